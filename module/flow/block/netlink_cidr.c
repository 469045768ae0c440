// SPDX-License-Identifier: GPL-2.0
/* A prefix as netlink attributes. The list, the bans and the exceptions all use this form. */
#include "netlink.h"

/*
 * Reads a prefix from @attrs, which have passed their policy. The array must have
 * an element for the length, even if that is NULL. Returns 0, or -EINVAL with a
 * message.
 */
int block_parse_cidr(struct nlattr *const *attrs, struct uhash_cidr *cidr,
		     struct netlink_ext_ack *extack)
{
	const struct nlattr *address = attrs[UHASH_FLOW_A_ENTRY_ADDRESS];
	const struct nlattr *length = attrs[UHASH_FLOW_A_ENTRY_LENGTH];

	if (!address) {
		NL_SET_ERR_MSG(extack, "an address is needed");
		return -EINVAL;
	}
	if (nla_len(address) != 4 && nla_len(address) != 16) {
		NL_SET_ERR_MSG_ATTR(extack, address, "an address has 4 or 16 bytes");
		return -EINVAL;
	}
	nla_memcpy(cidr->addr, address, sizeof(cidr->addr));
	cidr->version = nla_len(address) == 4 ? 4 : 6;
	cidr->length = length ? nla_get_u8(length) : 8 * nla_len(address);
	if (!cidr_is_valid(cidr)) {
		NL_SET_ERR_MSG_ATTR(extack, length,
				    "the length is too great, or bits are set beyond it");
		return -EINVAL;
	}
	return 0;
}

int block_put_cidr(struct sk_buff *skb, const struct uhash_cidr *cidr)
{
	return put_address(skb, UHASH_FLOW_A_ENTRY_ADDRESS, cidr->version, cidr->addr) ?:
	       nla_put_u8(skb, UHASH_FLOW_A_ENTRY_LENGTH, cidr->length);
}
