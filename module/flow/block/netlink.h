/* SPDX-License-Identifier: GPL-2.0 */
/* What the netlink handlers of this folder share. */
#ifndef _UHASH_FLOW_BLOCK_NETLINK_H
#define _UHASH_FLOW_BLOCK_NETLINK_H

#include "../family.h"

static inline struct block *request_block(struct genl_info *info)
{
	return &request_net(info)->block;
}

/* netlink_cidr.c */
int block_parse_cidr(struct nlattr *const *attrs, struct uhash_cidr *cidr,
		     struct netlink_ext_ack *extack);
int block_put_cidr(struct sk_buff *skb, const struct uhash_cidr *cidr);

#endif /* _UHASH_FLOW_BLOCK_NETLINK_H */
