// SPDX-License-Identifier: GPL-2.0
/* Encodes flow records as IPFIX messages, as RFC 7011 defines them. */
#include <string.h>
#include <time.h>

#include "ipfix.h"

#define VERSION			10
#define SET_HEADER_SIZE		4
#define TEMPLATE_SET		2
#define TEMPLATE_IPV4		256
#define TEMPLATE_IPV6		257
/* With the IPv6 and UDP headers this makes 1,280 bytes, which every IPv6 path carries. */
#define MAX_MESSAGE		1232
/*
 * The templates are repeated after this many messages or this much time, whichever comes
 * first, for a collector that starts late.
 */
#define TEMPLATE_MESSAGES	32
#define TEMPLATE_MS		5000

/* IANA's information elements. */
enum element {
	OCTET_DELTA_COUNT = 1,
	PACKET_DELTA_COUNT = 2,
	PROTOCOL_IDENTIFIER = 4,
	SOURCE_TRANSPORT_PORT = 7,
	SOURCE_IPV4_ADDRESS = 8,
	DESTINATION_TRANSPORT_PORT = 11,
	DESTINATION_IPV4_ADDRESS = 12,
	SOURCE_IPV6_ADDRESS = 27,
	DESTINATION_IPV6_ADDRESS = 28,
	FLOW_END_REASON = 136,
	FLOW_START_MILLISECONDS = 152,
	FLOW_END_MILLISECONDS = 153,
};

/* These fields follow the two addresses in a record. */
static const struct {
	uint16_t element, size;
} fields[] = {
	{ SOURCE_TRANSPORT_PORT, 2 }, { DESTINATION_TRANSPORT_PORT, 2 }, { PROTOCOL_IDENTIFIER, 1 },
	{ FLOW_END_REASON, 1 }, { PACKET_DELTA_COUNT, 8 }, { OCTET_DELTA_COUNT, 8 },
	{ FLOW_START_MILLISECONDS, 8 }, { FLOW_END_MILLISECONDS, 8 },
};

static struct {
	uint8_t bytes[MAX_MESSAGE];
	size_t len;
	size_t set_start;
	uint16_t set;		/* the ID of the set that is being filled, or 0 */
	uint32_t domain;
	uint32_t records;	/* the records in all messages so far, including this one */
	unsigned int messages_to_templates;
	uint64_t templates_due_ms;
} out;

static void put_at(size_t at, uint64_t value, size_t size)
{
	for (; size--; value >>= 8)
		out.bytes[at + size] = value;
}

static void put(uint64_t value, size_t size)
{
	put_at(out.len, value, size);
	out.len += size;
}

static void put_address(const struct address *address)
{
	memcpy(out.bytes + out.len, address->bytes, address_size(address));
	out.len += address_size(address);
}

/* Ends the set that is being filled, and starts one with the ID @set unless that is 0. */
static void switch_set(uint16_t set)
{
	if (out.set)
		put_at(out.set_start + 2, out.len - out.set_start, 2);
	out.set = set;
	out.set_start = out.len;
	if (set)
		put((uint32_t)set << 16, SET_HEADER_SIZE);
}

static void put_pair(uint16_t first, uint16_t second)
{
	put(first, 2);
	put(second, 2);
}

static void put_template(uint16_t id, enum element source, enum element destination, int size)
{
	size_t i;

	put_pair(id, 2 + ARRAY_SIZE(fields));
	put_pair(source, size);
	put_pair(destination, size);
	for (i = 0; i < ARRAY_SIZE(fields); i++)
		put_pair(fields[i].element, fields[i].size);
}

static void start_message(void)
{
	/* ipfix_flush() fills in the header's length and export time. */
	put_pair(VERSION, 0);
	put(0, 4);
	put(out.records, 4);
	put(out.domain, 4);
	if (!out.messages_to_templates || monotonic_ms() >= out.templates_due_ms) {
		switch_set(TEMPLATE_SET);
		put_template(TEMPLATE_IPV4, SOURCE_IPV4_ADDRESS, DESTINATION_IPV4_ADDRESS, 4);
		put_template(TEMPLATE_IPV6, SOURCE_IPV6_ADDRESS, DESTINATION_IPV6_ADDRESS, 16);
		out.messages_to_templates = TEMPLATE_MESSAGES;
		out.templates_due_ms = monotonic_ms() + TEMPLATE_MS;
	}
	out.messages_to_templates--;
}

void ipfix_flush(void)
{
	if (!out.len)
		return;
	switch_set(0);
	put_at(2, out.len, 2);
	put_at(4, time(NULL), 4);
	if (!collector_send(out.bytes, out.len))
		out.messages_to_templates = 0;
	out.len = 0;
}

/* Sends the templates at once, so that a wrong destination shows early. */
void ipfix_start(uint32_t domain)
{
	out.domain = domain;
	start_message();
	ipfix_flush();
	out.messages_to_templates = 0;
}

void ipfix_add(const struct flow *delta, enum ipfix_reason reason)
{
	const struct flow_key *key = &delta->key;
	const uint64_t values[ARRAY_SIZE(fields)] = {
		key->source_port, key->destination_port,
		key->protocol == PROTOCOL_FRAGMENT ? IPPROTO_FRAGMENT : key->protocol,
		reason, delta->packets, delta->bytes, delta->start_ms, delta->end_ms,
	};
	uint16_t set = key->source.version == 4 ? TEMPLATE_IPV4 : TEMPLATE_IPV6;
	size_t i, size = 2 * address_size(&key->source);

	for (i = 0; i < ARRAY_SIZE(fields); i++)
		size += fields[i].size;
	if (out.len + SET_HEADER_SIZE + size > MAX_MESSAGE)
		ipfix_flush();
	if (!out.len)
		start_message();
	if (out.set != set)
		switch_set(set);
	put_address(&key->source);
	put_address(&key->destination);
	for (i = 0; i < ARRAY_SIZE(fields); i++)
		put(values[i], fields[i].size);
	out.records++;
}
