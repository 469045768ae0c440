/* SPDX-License-Identifier: GPL-2.0 */
/* The options --prefix, --port and --protocol, which choose among flows. */
#ifndef UHASHCTL_FILTER_H
#define UHASHCTL_FILTER_H

#include "common.h"

struct filter {
	struct prefix prefix;
	uint16_t port;
	uint16_t protocol;
};

struct filter parse_filter(void);
bool filter_passes(const struct filter *filter, const struct flow_key *key);

#endif /* UHASHCTL_FILTER_H */
