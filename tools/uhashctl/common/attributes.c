// SPDX-License-Identifier: GPL-2.0
/* Converts values to and from netlink attributes. */
#include <string.h>

#include "netlink.h"

/* Attributes above @max are ignored, since a newer module may send some that are unknown here. */
static void parse(const void *payload, size_t len, const struct nlattr **table, int max)
{
	const struct nlattr *attr;

	memset(table, 0, (max + 1) * sizeof(*table));
	for (attr = payload; mnl_attr_ok(attr, payload + len - (void *)attr);
	     attr = mnl_attr_next(attr))
		if (mnl_attr_get_type(attr) <= max)
			table[mnl_attr_get_type(attr)] = attr;
}

void nl_parse(const struct nlmsghdr *message, const struct nlattr **table, int max)
{
	parse(mnl_nlmsg_get_payload_offset(message, GENL_HDRLEN),
	      mnl_nlmsg_get_payload_len(message) - GENL_HDRLEN, table, max);
}

void nl_parse_nest(const struct nlattr *nest, const struct nlattr **table, int max)
{
	parse(mnl_attr_get_payload(nest), mnl_attr_get_payload_len(nest), table, max);
}

static void __noreturn bad_reply(void)
{
	die(STATUS_SYSTEM, "cannot understand the module's reply; use the uhashctl that came with it");
}

uint64_t nl_number(const struct nlattr *attr)
{
	if (!attr)
		return 0;
	switch (mnl_attr_get_payload_len(attr)) {
	case 1:
		return mnl_attr_get_u8(attr);
	case 2:
		return mnl_attr_get_u16(attr);
	case 4:
		return mnl_attr_get_u32(attr);
	case 8:
		return mnl_attr_get_u64(attr);
	}
	bad_reply();
}

static struct address nl_address(const struct nlattr *attr)
{
	size_t len = attr ? mnl_attr_get_payload_len(attr) : 0;
	struct address address = { .version = len == 4 ? 4 : 6 };

	if (len != address_size(&address))
		bad_reply();
	memcpy(address.bytes, mnl_attr_get_payload(attr), len);
	return address;
}

struct prefix nl_prefix(const struct nlattr **entry)
{
	struct prefix prefix = { .address = nl_address(entry[UHASH_FLOW_A_ENTRY_ADDRESS]) };
	const struct nlattr *length = entry[UHASH_FLOW_A_ENTRY_LENGTH];

	prefix.length = length ? nl_number(length) : 8 * address_size(&prefix.address);
	return prefix;
}

struct flow_key nl_flow_key(const struct nlattr **flow)
{
	const struct nlattr *protocol = flow[UHASH_FLOW_A_FLOW_PROTOCOL];

	return (struct flow_key){
		.source = nl_address(flow[UHASH_FLOW_A_FLOW_SOURCE]),
		.destination = nl_address(flow[UHASH_FLOW_A_FLOW_DESTINATION]),
		.protocol = protocol ? (uint8_t)nl_number(protocol) : PROTOCOL_FRAGMENT,
		.source_port = nl_number(flow[UHASH_FLOW_A_FLOW_SOURCE_PORT]),
		.destination_port = nl_number(flow[UHASH_FLOW_A_FLOW_DESTINATION_PORT]),
	};
}

void nl_put_prefix(struct nlmsghdr *request, const struct prefix *prefix)
{
	size_t size = address_size(&prefix->address);

	mnl_attr_put(request, UHASH_FLOW_A_ENTRY_ADDRESS, size, prefix->address.bytes);
	if (prefix->length != 8 * size)
		mnl_attr_put_u8(request, UHASH_FLOW_A_ENTRY_LENGTH, prefix->length);
}
