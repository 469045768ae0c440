// SPDX-License-Identifier: GPL-2.0
/* Reading and restarting the sample. */
#include <linux/slab.h>
#include <linux/string.h>

#include "../family.h"

/* A dump copies the sample when it starts, so that all its messages describe one instant. */
struct listing {
	struct uhash_sample *sample;
	u32 sent;	/* messages sent so far; the first is the heading */
};

static struct listing *listing_of(struct netlink_callback *cb)
{
	static_assert(sizeof(struct listing) <= sizeof(cb->ctx));
	return (struct listing *)cb->ctx;
}

int uhash_flow_nl_sample_get_start(struct netlink_callback *cb)
{
	struct uhash_sample *sample = flow_sampler_export(&dump_net(cb)->table.sampler);

	listing_of(cb)->sample = sample;
	return PTR_ERR_OR_ZERO(sample);
}

int uhash_flow_nl_sample_get_done(struct netlink_callback *cb)
{
	kvfree(listing_of(cb)->sample);
	return 0;
}

static int put_heading(struct sk_buff *skb, const struct uhash_sample *sample)
{
	return nla_put_u64_64bit(skb, UHASH_FLOW_A_SAMPLE_SEED_ID, sample->seed_id,
				 UHASH_FLOW_A_SAMPLE_PAD) ?:
	       nla_put_u32(skb, UHASH_FLOW_A_SAMPLE_LEVEL, sample->level) ?:
	       nla_put_u32(skb, UHASH_FLOW_A_SAMPLE_COUNT, sample->count);
}

static int put_sampled(struct sk_buff *skb, const struct uhash_sample *sample, u32 i)
{
	struct nlattr *nest = nla_nest_start(skb, UHASH_FLOW_A_SAMPLE_FLOW);

	if (!nest || flow_put_key(skb, (const struct flow_key *)sample->keys + i))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return nla_put_u32(skb, UHASH_FLOW_A_SAMPLE_LEVEL, sample->levels[i]);
}

int uhash_flow_nl_sample_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct listing *l = listing_of(cb);

	for (; l->sent <= l->sample->count; l->sent++) {
		void *header = dump_put(skb, cb, UHASH_FLOW_CMD_SAMPLE_GET);
		bool whole = header && !(l->sent ? put_sampled(skb, l->sample, l->sent - 1) :
						   put_heading(skb, l->sample));

		if (!message_end(skb, header, whole))
			return skb->len;
	}
	return 0;
}

int uhash_flow_nl_sample_reset_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *seed = info->attrs[UHASH_FLOW_A_SAMPLE_SEED];

	flow_table_restart_sample(&request_net(info)->table, seed ? nla_data(seed) : NULL);
	return 0;
}
