/* SPDX-License-Identifier: GPL-2.0 */
/* The flow table's settings and counters, which flows, check and metrics all report. */
#ifndef UHASHCTL_COUNTERS_H
#define UHASHCTL_COUNTERS_H

#include "netlink.h"

struct counter {
	const char *name;
	bool total;
	const char *text;
};

/* By attribute; some have no name. */
extern const struct counter flow_counters[UHASH_FLOW_A_STATS_MAX + 1];

json_t *read_counters(void);
/* NULL if the module is not loaded, or with a warning if it refuses. */
json_t *try_read_counters(void);
void warn_of_trouble(const json_t *counters);

#endif /* UHASHCTL_COUNTERS_H */
