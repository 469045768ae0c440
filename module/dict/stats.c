// SPDX-License-Identifier: GPL-2.0
/* A dictionary's figures, measured by reading every chain, beside the theory's. */
#include <linux/sched.h>

#include "chain.h"

struct census {
	u64 pairs;
	u64 bytes;
	u32 keys;
	u32 chains;
	u32 overflow_lines;
	u32 forks;
	u32 longest;
};

static void count_chain(const struct __uhash_line *line, struct census *c,
			struct uhash_report *report)
{
	u32 length = uhash_chain_count(line, &c->overflow_lines);

	c->chains++;
	c->keys += length;
	c->pairs += uhash_pairs(length);
	c->longest = max(c->longest, length);
	uhash_report_load(report, length);
}

/* Takes no chain's lock: the mutex keeps all lines from being freed. */
static void count_tables(const struct uhash_dict_table *root, struct census *c,
			 struct uhash_report *report)
{
	const struct uhash_dict_table *table;
	u32 i;

	uhash_for_each_table(table, root) {
		c->forks += table != root;
		c->bytes += sizeof(*table) + (table->mask + 1ULL) * sizeof(struct __uhash_line);
		for (i = 0; i <= table->mask; i++) {
			if (!uhash_chain_forward(&table->hot.lines[i]))
				count_chain(&table->hot.lines[i], c, report);
			if (i % 1024 == 0)
				cond_resched();
		}
	}
}

void uhash_dict_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_dict_state *st = uhash_dict_state_of(entry);
	const struct uhash_dict_table *root;
	struct census c = {};
	u32 spare, buckets;
	u64 pairs;

	mutex_lock(&st->mutex);
	root = uhash_dict_root(st);
	count_tables(root, &c, report);
	count_tables(st->future, &c, report);
	buckets = root->mask + 1;
	spare = READ_ONCE(st->spare.count) + st->stash.count;
	pairs = uhash_pairs(c.keys);

	uhash_report_text(report, "hash", root->hot.siphash ? "siphash" : "universal");
	uhash_report_count(report, "entries", atomic_read(&st->entries));
	uhash_report_count(report, "max_entries", READ_ONCE(st->max_entries));
	uhash_report_count(report, "keys", c.keys);
	uhash_report_count(report, "buckets", c.chains);
	uhash_report_count(report, "bytes", c.bytes + sizeof(*st) +
			   (u64)(c.overflow_lines + spare) * sizeof(struct __uhash_line));
	uhash_report_ratio(report, "load", c.keys, c.chains);

	/* Limits go by the root alone, whose load no fork's exceeds. */
	uhash_report_count(report, "colliding_pairs", c.pairs);
	uhash_report_ratio(report, "colliding_pairs_expected", pairs, c.chains);
	uhash_report_count(report, "colliding_pairs_limit", 4 * div_u64(pairs, buckets) + 1024);
	uhash_report_ratio(report, "hit_chain", c.keys + 2 * c.pairs, c.keys);
	uhash_report_ratio(report, "hit_chain_expected", c.keys ? c.chains + c.keys - 1 : 0,
			   c.chains);
	uhash_report_count(report, "longest_chain", c.longest);
	uhash_report_count(report, "longest_chain_limit", uhash_flood_length(c.keys, root));
	uhash_report_count(report, "recent_floods", uhash_dict_recent_flood(st));
	uhash_report_count(report, "recent_floods_limit", 0);

	uhash_report_count(report, "overflow_lines", c.overflow_lines);
	uhash_report_count(report, "spare_lines", spare);
	uhash_report_count(report, "forks", c.forks);
	uhash_report_count(report, "forks_made", READ_ONCE(st->forks_made));
	uhash_report_count(report, "migrating", !!st->future);
	uhash_report_count(report, "grows", st->grows);
	uhash_report_count(report, "shrinks", st->shrinks);
	uhash_report_count(report, "reseeds", st->reseeds);
	uhash_report_count(report, "floods", st->floods);
	uhash_report_count(report, "stalls", st->stalls);
	mutex_unlock(&st->mutex);

	uhash_report_expect_loads(report, c.keys, c.chains);
}
