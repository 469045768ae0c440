// SPDX-License-Identifier: GPL-2.0
/* Converts protocols and flow keys to and from text. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "flowkey.h"
#include "lib/util.h"

/* /etc/protocols is not used, so that the output is the same on every host. */
static const char *const protocol_names[PROTOCOL_FRAGMENT + 1] = {
	[1] = "icmp", [2] = "igmp", [6] = "tcp", [17] = "udp", [33] = "dccp", [47] = "gre",
	[50] = "esp", [51] = "ah", [58] = "icmpv6", [132] = "sctp", [136] = "udplite",
	[PROTOCOL_FRAGMENT] = "frag",
};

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
