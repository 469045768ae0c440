// SPDX-License-Identifier: GPL-2.0
/* Reports a prefix table's statistics. */
#include <linux/bitops.h>
#include <linux/math.h>
#include <linux/time64.h>

#include "prefix.h"

/* Returns the most probes for any address, if finding its node takes at most @to_find_node. */
static u32 most_probes(const struct prefix_trie *trie, u32 to_find_node)
{
	if (trie->rows)
		return DIV_ROUND_UP(trie->nr_prefixes * sizeof(*trie->rows), 64);
	return to_find_node + !!trie->records;
}

void uhash_prefix_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_prefix_state *st = container_of(entry, struct uhash_prefix_state, entry);
	const struct uhash_prefix_table *table;
	const struct prefix_trie *ipv4, *ipv6;
	u32 i, entries;

	mutex_lock(&st->mutex);
	table = prefix_current(st);
	ipv4 = &table->ipv4;
	ipv6 = &table->ipv6;
	entries = ipv4->nr_prefixes + ipv6->nr_prefixes;

	uhash_report_count(report, "entries", entries);
	uhash_report_count(report, "max_entries", entry->opts.max_entries);
	uhash_report_count(report, "ipv4_entries", ipv4->nr_prefixes);
	uhash_report_count(report, "ipv6_entries", ipv6->nr_prefixes);
	uhash_report_count(report, "nodes", ipv4->nr_nodes + ipv6->nr_nodes);
	uhash_report_count(report, "bytes", table->bytes + sizeof(*st));
	uhash_report_ratio(report, "bytes_per_entry", table->bytes + sizeof(*st), entries);
	uhash_report_count(report, "ipv4_probes", 1 + most_probes(ipv4, ipv4->nr_depths));
	uhash_report_count(report, "ipv4_probes_limit", PREFIX_MAX_PROBES);
	uhash_report_count(report, "ipv6_probes", most_probes(ipv6, fls64(ipv6->nr_depths)));
	uhash_report_count(report, "ipv6_probes_limit", PREFIX_MAX_PROBES);
	uhash_report_count(report, "build_us", div_u64(table->build_ns, NSEC_PER_USEC));
	uhash_report_count(report, "builds", st->builds);

	report->bin_name = "depth";
	report->count_name = "nodes";
	for (i = 0; i < PREFIX_DEPTHS; i++)
		report->measured[i] = table->nodes_at[i];
	mutex_unlock(&st->mutex);
}
