/* SPDX-License-Identifier: GPL-2.0 */
/* The options --prefix, --port and --protocol, which choose among flows. */
#ifndef UHASHCTL_FILTER_H
#define UHASHCTL_FILTER_H

#include "common.h"

struct filter_options {
	const char *prefix, *port, *protocol;
};

#define OPTIONS_FILTER(filter) \
	OPTION_VALUE("prefix", "PREFIX", &(filter)->prefix, \
		     "only flows from or to this address or prefix"), \
	OPTION_VALUE("port", "PORT", &(filter)->port, "only flows from or to this port"), \
	OPTION_VALUE("protocol", "PROTOCOL", &(filter)->protocol, \
		     "only flows of this protocol, by name or number")

struct filter {
	struct filter_options given;	/* a member below counts only if its option was given */
	struct prefix prefix;
	uint16_t port;
	uint16_t protocol;
};

/* Exits if one of the values is invalid. */
struct filter parse_filter(const struct filter_options *given);
bool filter_passes(const struct filter *filter, const struct flow_key *key);

#endif /* UHASHCTL_FILTER_H */
