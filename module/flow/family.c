// SPDX-License-Identifier: GPL-2.0
/* The family's policies and operations, and what their handlers share. */
#include <linux/gfp.h>
#include <linux/module.h>
#include <linux/netlink.h>

#include "family.h"

/* NLA_POLICY_MAX() holds only 16 bits. Linux 6.1 does not take it const. */
static struct netlink_range_validation count_range = { .max = BLOCK_MAX_PREFIXES };

#define ADDRESS_POLICY	NLA_POLICY_RANGE(NLA_BINARY, 4, 16)
#define LENGTH_POLICY	NLA_POLICY_MAX(NLA_U8, 128)

static const struct nla_policy address_policy[] = {
	[UHASH_FLOW_A_ENTRY_ADDRESS] = ADDRESS_POLICY,
};

const struct nla_policy prefix_policy[UHASH_FLOW_A_ENTRY_LENGTH + 1] = {
	[UHASH_FLOW_A_ENTRY_ADDRESS] = ADDRESS_POLICY,
	[UHASH_FLOW_A_ENTRY_LENGTH] = LENGTH_POLICY,
};

static const struct nla_policy rule_policy[] = {
	[UHASH_FLOW_A_ENTRY_ADDRESS] = ADDRESS_POLICY,
	[UHASH_FLOW_A_ENTRY_LENGTH] = LENGTH_POLICY,
	[UHASH_FLOW_A_ENTRY_TIMEOUT] = NLA_POLICY_MIN(NLA_U32, 1),
	[UHASH_FLOW_A_ENTRY_EXCLUSIVE] = { .type = NLA_FLAG },
};

static const struct nla_policy begin_policy[] = {
	[UHASH_FLOW_A_LIST_COUNT] = NLA_POLICY_FULL_RANGE(NLA_U32, &count_range),
};

static const struct nla_policy add_policy[] = {
	[UHASH_FLOW_A_LIST_ENTRY] = NLA_POLICY_NESTED(prefix_policy),
};

static const struct nla_policy interfaces_policy[] = {
	[UHASH_FLOW_A_INTERFACES_NAME] = { .type = NLA_NUL_STRING, .len = IFNAMSIZ - 1 },
};

static const struct nla_policy reset_policy[] = {
	[UHASH_FLOW_A_SAMPLE_SEED] = NLA_POLICY_EXACT_LEN(sizeof(struct uhash_sampler_seed)),
};

/* An operation without a policy refuses all attributes. */
#define OP(name, ...)	{ .cmd = UHASH_FLOW_CMD_##name, .flags = GENL_UNS_ADMIN_PERM, __VA_ARGS__ }
#define TAKES(table)	.policy = (table), .maxattr = ARRAY_SIZE(table) - 1

static const struct genl_ops ops[] = {
	OP(STATS_GET, .doit = stats_get),
	OP(FLOW_GET, .start = flow_get_start, .dumpit = flow_get, .done = flow_get_done),
	OP(LIST_BEGIN, .doit = list_begin, TAKES(begin_policy)),
	OP(LIST_ADD, .doit = list_add_entries, TAKES(add_policy)),
	OP(LIST_COMMIT, .doit = list_commit),
	OP(LIST_GET, .dumpit = list_get),
	OP(BAN_ADD, .doit = rule_add, TAKES(rule_policy)),
	OP(BAN_DEL, .doit = rule_del, TAKES(prefix_policy)),
	OP(BAN_GET, .dumpit = rule_get),
	OP(BAN_FLUSH, .doit = rule_flush),
	OP(ALLOW_ADD, .doit = rule_add, TAKES(rule_policy)),
	OP(ALLOW_DEL, .doit = rule_del, TAKES(prefix_policy)),
	OP(ALLOW_GET, .dumpit = rule_get),
	OP(ALLOW_FLUSH, .doit = rule_flush),
	OP(INTERFACES_SET, .doit = interfaces_set, TAKES(interfaces_policy)),
	OP(INTERFACES_GET, .doit = interfaces_get),
	OP(ADDRESS_TEST, .doit = address_test, TAKES(address_policy)),
	OP(SAMPLE_GET, .start = sample_get_start, .dumpit = sample_get, .done = sample_get_done),
	OP(SAMPLE_RESET, .doit = sample_reset, TAKES(reset_policy)),
};

static const struct genl_multicast_group groups[] = {
	{ .name = UHASH_FLOW_MCGRP_FLOWS, .flags = __UHASH_MCAST_NET_ADMIN },
};

struct genl_family flow_family __ro_after_init = {
	.name		= UHASH_FLOW_FAMILY_NAME,
	.version	= UHASH_FLOW_FAMILY_VERSION,
	.module		= THIS_MODULE,
	.netnsok	= true,
	.parallel_ops	= true,
	.ops		= ops,
	.n_ops		= ARRAY_SIZE(ops),
	.mcgrps		= groups,
	.n_mcgrps	= ARRAY_SIZE(groups),
};

/* Answers with one message of at most @size bytes of attributes. */
int flow_reply(struct genl_info *info, size_t size, int (*fill)(struct sk_buff *skb, void *arg),
	       void *arg)
{
	struct sk_buff *skb = genlmsg_new(size, GFP_KERNEL);
	void *header;

	if (!skb)
		return -ENOMEM;
	header = genlmsg_put_reply(skb, info, &flow_family, 0, info->genlhdr->cmd);
	if (!message_end(skb, header, header && !fill(skb, arg))) {
		nlmsg_free(skb);
		return -EMSGSIZE;
	}
	return genlmsg_reply(skb, info);
}

/* Fills in every counter and setting of a namespace, indexed by its netlink attribute. */
void flow_stats(struct flow_net *fn, u64 values[UHASH_FLOW_A_STATS_MAX + 1])
{
	flow_table_stats(&fn->table, values);
	block_stats(&fn->block, values);
	values[UHASH_FLOW_A_STATS_PACKETS] = flow_total(fn->counters, FLOW_PACKETS);
	values[UHASH_FLOW_A_STATS_BLOCKED_PACKETS] = flow_total(fn->counters, FLOW_BLOCKED);
	values[UHASH_FLOW_A_STATS_TRUNCATED_PACKETS] = flow_total(fn->counters, FLOW_TRUNCATED);
}

static int put_stats(struct sk_buff *skb, void *fn)
{
	u64 values[UHASH_FLOW_A_STATS_MAX + 1];
	int type;

	flow_stats(fn, values);
	for (type = 1; type <= UHASH_FLOW_A_STATS_MAX; type++)
		if (type != UHASH_FLOW_A_STATS_PAD &&
		    nla_put_u64_64bit(skb, type, values[type], UHASH_FLOW_A_STATS_PAD))
			return -EMSGSIZE;
	return 0;
}

int stats_get(struct sk_buff *skb, struct genl_info *info)
{
	return flow_reply(info, UHASH_FLOW_A_STATS_MAX * nla_total_size_64bit(sizeof(u64)),
			  put_stats, request_net(info));
}

int __init flow_netlink_init(void)
{
	int err = block_netlink_init();

	if (err)
		return err;
	err = genl_register_family(&flow_family);
	if (err)
		block_netlink_exit();
	return err;
}

void flow_netlink_exit(void)
{
	genl_unregister_family(&flow_family);
	block_netlink_exit();
}
