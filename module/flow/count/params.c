// SPDX-License-Identifier: GPL-2.0
/* The module parameters of the flow table, which apply to every namespace. */
#include <linux/cache.h>
#include <linux/moduleparam.h>

#include "count.h"

/* A week, in seconds. Idle times are differences of 32-bit jiffies, which must not wrap. */
#define MAX_TIMEOUT	(7 * 24 * 60 * 60)

unsigned int flow_max_flows __read_mostly = 262144;
unsigned int flow_timeout __read_mostly = 300;
unsigned int flow_sample_size = UHASH_SAMPLER_DEFAULT_ENTRIES;

static int set_max_flows(const char *value, const struct kernel_param *kp)
{
	return param_set_uint_minmax(value, kp, 1, UHASH_DICT_MAX_ENTRIES);
}

static int set_timeout(const char *value, const struct kernel_param *kp)
{
	return param_set_uint_minmax(value, kp, 1, MAX_TIMEOUT);
}

static int set_sample_size(const char *value, const struct kernel_param *kp)
{
	return param_set_uint_minmax(value, kp, 1, UHASH_SAMPLER_MAX_ENTRIES);
}

module_param_call(max_flows, set_max_flows, param_get_uint, &flow_max_flows, 0644);
MODULE_PARM_DESC(max_flows, "Most flows in each network namespace (1 to 268435456)");
module_param_call(timeout, set_timeout, param_get_uint, &flow_timeout, 0644);
MODULE_PARM_DESC(timeout, "Seconds after which an idle flow expires (1 to 604800)");
module_param_call(sample_size, set_sample_size, param_get_uint, &flow_sample_size, 0444);
MODULE_PARM_DESC(sample_size, "Most flows in each network namespace's sample (1 to 65536)");
