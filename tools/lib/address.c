// SPDX-License-Identifier: GPL-2.0
/* Addresses, prefixes, protocols and flow keys, to and from text. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "address.h"
#include "util.h"

/* Fixed, unlike /etc/protocols, so that the output is the same on every host. */
static const char *const protocol_names[PROTOCOL_FRAGMENT + 1] = {
	[1] = "icmp", [2] = "igmp", [6] = "tcp", [17] = "udp", [33] = "dccp", [47] = "gre",
	[50] = "esp", [51] = "ah", [58] = "icmpv6", [132] = "sctp", [136] = "udplite",
	[PROTOCOL_FRAGMENT] = "frag",
};

static int family_of(const struct address *address)
{
	return address->version == 6 ? AF_INET6 : AF_INET;
}

bool parse_address(const char *text, struct address *address)
{
	*address = (struct address){ .version = strchr(text, ':') ? 6 : 4 };
	return inet_pton(family_of(address), text, address->bytes) == 1;
}

const char *format_address(const struct address *address, char text[INET6_ADDRSTRLEN])
{
	return inet_ntop(family_of(address), address->bytes, text, INET6_ADDRSTRLEN);
}

static struct address masked(struct address address, unsigned int length)
{
	unsigned int i;

	for (i = length / 8; i < sizeof(address.bytes); i++)
		address.bytes[i] &= i == length / 8 ? 0xff00 >> length % 8 : 0;
	return address;
}

bool prefix_contains(const struct prefix *prefix, const struct address *address)
{
	struct address network = masked(*address, prefix->length);

	return !memcmp(&network, &prefix->address, sizeof(network));
}

struct prefix prefix_around(const struct address *address, unsigned int length)
{
	return (struct prefix){ masked(*address, length), length };
}

static bool has_leading_zero(const char *text)
{
	const char *p;

	if (!strchr(text, '.') || text[strspn(text, "0123456789.")])
		return false;
	for (p = text; *p; p++)
		if (*p == '0' && (p == text || p[-1] == '.') && p[1] && p[1] != '.')
			return true;
	return false;
}

void prefix_unmap(struct prefix *prefix)
{
	static const struct prefix mapped = { { 6, { [10] = 0xff, 0xff } }, 96 };
	struct address address = { .version = 4 };

	if (prefix->length < mapped.length || !prefix_contains(&mapped, &prefix->address))
		return;
	memcpy(address.bytes, prefix->address.bytes + 12, 4);
	*prefix = (struct prefix){ address, prefix->length - mapped.length };
}

const char *parse_prefix(const char *text, struct prefix *prefix)
{
	size_t len = strcspn(text, "/");
	char address[INET6_ADDRSTRLEN];
	uint64_t length;

	snprintf(address, sizeof(address), "%.*s", (int)len, text);
	if (len >= sizeof(address) || !parse_address(address, &prefix->address))
		return has_leading_zero(address) ? LEADING_ZERO : NO_ADDRESS;

	length = prefix->address.version == 6 ? 128 : 32;
	if (text[len] && !parse_number(text + len + 1, length, &length))
		return BAD_LENGTH;
	prefix->length = length;
	if (!prefix_contains(prefix, &prefix->address))
		return HOST_BITS;
	prefix_unmap(prefix);
	return NULL;
}

static char *put_byte(char *to, uint8_t value, char after)
{
	if (value >= 100)
		*to++ = '0' + value / 100;
	if (value >= 10)
		*to++ = '0' + value / 10 % 10;
	*to++ = '0' + value % 10;
	*to++ = after;
	return to;
}

/* printf(), which inet_ntop() uses too, would take a third of the time to load a list. */
const char *format_prefix(const struct prefix *prefix, char text[PREFIX_TEXT_SIZE])
{
	char *end = text;
	int i;

	if (prefix->address.version == 4) {
		for (i = 0; i < 4; i++)
			end = put_byte(end, prefix->address.bytes[i], i < 3 ? '.' : '/');
	} else {
		end += strlen(format_address(&prefix->address, text));
		*end++ = '/';
	}
	put_byte(end, prefix->length, '\0');
	return text;
}

bool parse_protocol(const char *text, uint16_t *protocol)
{
	uint64_t number;

	if (parse_number(text, 255, &number)) {
		*protocol = number;
		return true;
	}
	for (*protocol = 0; *protocol < ARRAY_SIZE(protocol_names); ++*protocol)
		if (protocol_names[*protocol] && !strcasecmp(text, protocol_names[*protocol]))
			return true;
	return false;
}

void name_flow(const struct flow_key *key, struct flow_names *names)
{
	if (protocol_names[key->protocol])
		strcpy(names->protocol, protocol_names[key->protocol]);
	else
		sprintf(names->protocol, "%u", key->protocol);
	format_address(&key->source, names->source);
	format_address(&key->destination, names->destination);
}

const char *next_field(char **line)
{
	if (!*line)
		return "";
	*line += strspn(*line, " \t");
	return strsep(line, " \t");
}

static bool parse_endpoint(char **line, struct address *address, uint16_t *port)
{
	uint64_t number;

	if (!parse_address(next_field(line), address) ||
	    !parse_number(next_field(line), UINT16_MAX, &number))
		return false;
	*port = number;
	return true;
}

bool parse_flow_key(char **line, struct flow_key *key)
{
	return parse_protocol(next_field(line), &key->protocol) &&
	       parse_endpoint(line, &key->source, &key->source_port) &&
	       parse_endpoint(line, &key->destination, &key->destination_port) &&
	       key->source.version == key->destination.version;
}

int compare_flow_keys(const struct flow_key *a, const struct flow_key *b)
{
	return memcmp(&a->source, &b->source, sizeof(a->source)) ?:
	       memcmp(&a->destination, &b->destination, sizeof(a->destination)) ?:
	       a->protocol - b->protocol ?:
	       a->source_port - b->source_port ?:
	       a->destination_port - b->destination_port;
}
