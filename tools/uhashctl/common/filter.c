// SPDX-License-Identifier: GPL-2.0
/* Chooses flows by --prefix, --port and --protocol. */
#include "filter.h"

struct filter parse_filter(const struct filter_options *given)
{
	struct filter filter = { .given = *given };
	const char *problem = given->prefix ? parse_prefix(given->prefix, &filter.prefix) : NULL;

	if (problem)
		die(STATUS_BAD_INPUT, "--prefix: '%s' %s", given->prefix, problem);
	if (given->port)
		filter.port = number_option("port", given->port, 0, UINT16_MAX);
	if (given->protocol && !parse_protocol(given->protocol, &filter.protocol))
		die(STATUS_BAD_INPUT, "--protocol takes a name such as tcp, or a number up to 255, not '%s'",
		    given->protocol);
	return filter;
}

bool filter_passes(const struct filter *filter, const struct flow_key *key)
{
	return (!filter->given.prefix || prefix_contains(&filter->prefix, &key->source) ||
		prefix_contains(&filter->prefix, &key->destination)) &&
	       (!filter->given.port || key->source_port == filter->port ||
		key->destination_port == filter->port) &&
	       (!filter->given.protocol || key->protocol == filter->protocol);
}
