/* SPDX-License-Identifier: GPL-2.0 */
/* The key that identifies a flow. Nothing here prints or exits, so that it can be fuzzed. */
#ifndef UHASHCTL_FLOWKEY_H
#define UHASHCTL_FLOWKEY_H

#include "lib/address.h"

/* A flow of IP fragments has this in place of a protocol. It is above every real number. */
#define PROTOCOL_FRAGMENT	256

struct flow_key {
	struct address source;
	struct address destination;
	uint16_t protocol;
	uint16_t source_port;
	uint16_t destination_port;
};

/* A flow key's parts as text. */
struct flow_names {
	char protocol[8];
	char source[INET6_ADDRSTRLEN];
	char destination[INET6_ADDRSTRLEN];
};

bool parse_protocol(const char *text, uint16_t *protocol);

/* Cuts the next blank-separated field off *@line and returns it, or "" if there is none. */
const char *next_field(char **line);
/* Parses five fields off *@line: protocol, source, source port, destination, destination port. */
bool parse_flow_key(char **line, struct flow_key *key);
void name_flow(const struct flow_key *key, struct flow_names *names);
int compare_flow_keys(const struct flow_key *a, const struct flow_key *b);

#endif /* UHASHCTL_FLOWKEY_H */
