// SPDX-License-Identifier: GPL-2.0
/* A namespace's counters, and telling the operator of packets that go untracked. */
#define pr_fmt(fmt) "uhash_flow: " fmt

#include <linux/cpumask.h>
#include <linux/net.h>
#include <linux/printk.h>
#include <net/net_namespace.h>

#include "../flow.h"

/* Trouble counts as recent for this long, and is logged no more often. */
#define TROUBLE_MEMORY	(600 * HZ)

static bool within(const atomic64_t *when, u64 span)
{
	u64 then = atomic64_read(when);

	return then && time_before64(get_jiffies_64(), then + span);
}

/* Returns whether to log it. A flood writes the shared line only once a second. */
static bool note(const struct flow_net *fn, struct flow_trouble *trouble)
{
	if (within(&trouble->last, HZ))
		return false;
	atomic64_set(&trouble->last, get_jiffies_64());
	/* There can be any number of other namespaces, which must not drown the first. */
	if (within(&trouble->logged, TROUBLE_MEMORY) ||
	    (!net_eq(fn->net, &init_net) && !net_ratelimit()))
		return false;
	atomic64_set(&trouble->logged, get_jiffies_64());
	return true;
}

/* For @packets that got no flow because of @err, which is -E2BIG or -ENOMEM. */
void flow_untracked(struct flow_net *fn, int err, u32 packets)
{
	flow_count(fn, err == -E2BIG ? FLOW_AT_CAP : FLOW_NO_MEMORY, packets);
	if (err == -E2BIG && note(fn, &fn->full))
		pr_warn("network namespace %u has %u flows, so new ones go untracked; raise max_flows or lower timeout\n",
			fn->net->ns.inum, READ_ONCE(flow_max_flows));
	if (err != -E2BIG && note(fn, &fn->no_memory))
		pr_warn("network namespace %u has no memory for new flows, which go untracked\n",
			fn->net->ns.inum);
}

static u64 total(const struct flow_net *fn, enum flow_counter counter)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		sum += local64_read(&per_cpu_ptr(fn->counters, cpu)->value[counter]);
	return sum;
}

void flow_stats(struct flow_net *fn, u64 values[UHASH_FLOW_A_STATS_MAX + 1])
{
	u64 no_memory = total(fn, FLOW_NO_MEMORY);

	values[UHASH_FLOW_A_STATS_FLOWS] = flow_dict_count(&fn->flows);
	values[UHASH_FLOW_A_STATS_MAX_FLOWS] = READ_ONCE(flow_max_flows);
	values[UHASH_FLOW_A_STATS_TIMEOUT] = READ_ONCE(flow_timeout);
	values[UHASH_FLOW_A_STATS_PREFIXES] = block_table_count(&fn->block.list.table);
	values[UHASH_FLOW_A_STATS_PACKETS] = total(fn, FLOW_PACKETS);
	values[UHASH_FLOW_A_STATS_BLOCKED_PACKETS] = total(fn, FLOW_BLOCKED);
	values[UHASH_FLOW_A_STATS_UNTRACKED_PACKETS] = total(fn, FLOW_AT_CAP) + no_memory;
	values[UHASH_FLOW_A_STATS_TRUNCATED_PACKETS] = total(fn, FLOW_TRUNCATED);
	values[UHASH_FLOW_A_STATS_FLOWS_CREATED] = total(fn, FLOW_CREATED);
	values[UHASH_FLOW_A_STATS_FLOWS_EXPIRED] = atomic64_read(&fn->expired);
	values[UHASH_FLOW_A_STATS_NO_MEMORY_PACKETS] = no_memory;
	values[UHASH_FLOW_A_STATS_EVENTS_MISSED] = atomic64_read(&fn->events_missed);
	values[UHASH_FLOW_A_STATS_BANS] = rules_count(&fn->block.rules[RULE_BAN]);
	values[UHASH_FLOW_A_STATS_EXCEPTIONS] = rules_count(&fn->block.rules[RULE_ALLOW]);
	values[UHASH_FLOW_A_STATS_RECENTLY_FULL] = within(&fn->full.last, TROUBLE_MEMORY);
	values[UHASH_FLOW_A_STATS_RECENTLY_NO_MEMORY] = within(&fn->no_memory.last, TROUBLE_MEMORY);
}
