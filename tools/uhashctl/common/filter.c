// SPDX-License-Identifier: GPL-2.0
/* Choosing flows by --prefix, --port and --protocol. */
#include "filter.h"

struct filter parse_filter(void)
{
	struct filter filter = {};
	const char *problem = options.prefix ? parse_prefix(options.prefix, &filter.prefix) : NULL;

	if (problem)
		die(STATUS_BAD_INPUT, "--prefix: '%s' %s", options.prefix, problem);
	if (options.port)
		filter.port = number_option("port", options.port, 0, UINT16_MAX);
	if (options.protocol && !parse_protocol(options.protocol, &filter.protocol))
		die(STATUS_BAD_INPUT, "--protocol takes a name such as tcp, or a number up to 255, not '%s'",
		    options.protocol);
	return filter;
}

bool filter_passes(const struct filter *filter, const struct flow_key *key)
{
	return (!options.prefix || prefix_contains(&filter->prefix, &key->source) ||
		prefix_contains(&filter->prefix, &key->destination)) &&
	       (!options.port || key->source_port == filter->port ||
		key->destination_port == filter->port) &&
	       (!options.protocol || key->protocol == filter->protocol);
}
