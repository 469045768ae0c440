// SPDX-License-Identifier: GPL-2.0
/* Lists the flows over netlink, and announces those that end. */
#include <linux/sched.h>
#include <linux/skbuff.h>
#include <linux/slab.h>
#include <asm/byteorder.h>

#include "../family.h"

int flow_put_key(struct sk_buff *skb, const struct flow_key *key)
{
	if (!key->fragment && nla_put_u8(skb, UHASH_FLOW_A_FLOW_PROTOCOL, key->protocol))
		return -EMSGSIZE;
	return put_address(skb, UHASH_FLOW_A_FLOW_SOURCE, key->version, &key->saddr) ?:
	       put_address(skb, UHASH_FLOW_A_FLOW_DESTINATION, key->version, &key->daddr) ?:
	       nla_put_u16(skb, UHASH_FLOW_A_FLOW_SOURCE_PORT, ntohs(key->sport)) ?:
	       nla_put_u16(skb, UHASH_FLOW_A_FLOW_DESTINATION_PORT, ntohs(key->dport));
}

static int put_number(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, UHASH_FLOW_A_FLOW_PAD);
}

static int put_flow(struct sk_buff *skb, const struct flow *flow)
{
	struct flow_record record;

	flow_read(flow, &record);
	return flow_put_key(skb, &record.key) ?:
	       put_number(skb, UHASH_FLOW_A_FLOW_PACKETS, record.packets) ?:
	       put_number(skb, UHASH_FLOW_A_FLOW_BYTES, record.bytes) ?:
	       put_number(skb, UHASH_FLOW_A_FLOW_START, record.start) ?:
	       put_number(skb, UHASH_FLOW_A_FLOW_END, record.end) ?:
	       nla_put_u32(skb, UHASH_FLOW_A_FLOW_IDLE, record.idle) ?:
	       put_number(skb, UHASH_FLOW_A_FLOW_ID, record.id);
}

/* A dump keeps its walk here. The walk is paused between calls, and NULL once it is closed. */
static struct flow_dict_walk **walk_of(struct netlink_callback *cb)
{
	return (struct flow_dict_walk **)cb->ctx;
}

int uhash_flow_nl_flow_get_start(struct netlink_callback *cb)
{
	struct flow_dict_walk *walk = kmalloc(sizeof(*walk), GFP_KERNEL_ACCOUNT);

	if (!walk)
		return -ENOMEM;
	flow_table_open_walk(&dump_net(cb)->table, walk);
	*walk_of(cb) = walk;
	return 0;
}

int uhash_flow_nl_flow_get_done(struct netlink_callback *cb)
{
	struct flow_dict_walk *walk = *walk_of(cb);
	int err;

	if (!walk)
		return 0;
	err = flow_table_close_walk(walk);
	kfree(walk);
	*walk_of(cb) = NULL;
	return err;
}

int uhash_flow_nl_flow_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct flow_dict_walk *walk = *walk_of(cb);
	const struct flow *flow;
	int err;

	flow_dict_walk_resume(walk);
	while ((flow = flow_dict_walk_next(walk))) {
		void *header = dump_put(skb, cb, UHASH_FLOW_CMD_FLOW_GET);

		if (!message_end(skb, header, header && !put_flow(skb, flow))) {
			flow_dict_walk_back(walk);
			break;
		}
	}
	flow_dict_walk_pause(walk);
	if (flow)
		return skb->len;
	err = uhash_flow_nl_flow_get_done(cb);
	if (err)
		NL_SET_ERR_MSG(cb->extack, "the flow table is getting a new seed; try again");
	return err;
}

/* Returns whether any namespace has a listener, because netlink does not record which one. */
bool flow_has_listeners(const struct flow_table *table)
{
	return genl_has_listeners(&flow_family, table->net, UHASH_FLOW_NLGRP_FLOWS) > 0;
}

/* Adds a flow-end message for each flow until @skb is full, and returns how many it added. */
static u32 put_ends(struct sk_buff *skb, struct flow *const *flows, u32 count, u64 sequence)
{
	u32 i;

	for (i = 0; i < count; i++) {
		void *header = genlmsg_put(skb, 0, 0, &flow_family, 0, UHASH_FLOW_CMD_FLOW_END);

		if (!message_end(skb, header, header && !put_flow(skb, flows[i]) &&
				 !put_number(skb, UHASH_FLOW_A_FLOW_SEQUENCE, sequence + i)))
			break;
	}
	return i;
}

/*
 * Announces that @flows have ended, numbering them from @sequence. It packs many
 * into each datagram, and never waits for a slow listener.
 */
void flow_announce(struct flow_table *table, struct flow *const *flows, u32 count, u64 sequence)
{
	u32 done, n;

	for (done = 0; done < count && flow_has_listeners(table); done += n) {
		struct sk_buff *skb = alloc_skb(NLMSG_GOODSIZE, GFP_KERNEL);

		if (!skb) {
			atomic64_add(count - done, &table->events_missed);
			return;
		}
		n = put_ends(skb, flows + done, count - done, sequence + done);
		if (genlmsg_multicast_netns(&flow_family, table->net, skb, 0,
					    UHASH_FLOW_NLGRP_FLOWS, GFP_KERNEL) == -ENOBUFS)
			atomic64_add(n, &table->events_missed);
		cond_resched();
	}
}
