// SPDX-License-Identifier: GPL-2.0
/* Walks over a perfect table, and reports its statistics beside those that theory predicts. */
#include <linux/export.h>
#include <linux/time64.h>

#include "perfect.h"
#include "slices.h"

/* Returns the object or entry in @slot, or NULL if the slot is free and only repeats the filler. */
void *uhash_perfect_member(const struct uhash_perfect_state *st,
			   const struct uhash_perfect_table *table, u32 slot)
{
	const struct __uhash_perfect_table *hot = &table->hot;
	const struct uhash_params *params = &st->params;
	void *obj, *filler;
	bool same;

	if (st->slots == UHASH_SLOTS_ENTRIES) {
		obj = __uhash_map_entry(hot, params, slot);
		filler = __uhash_map_entry(hot, params, table->filler_slot);
		same = __uhash_has_key(params, obj, __uhash_key_of(params, filler));
	} else {
		obj = __uhash_perfect_obj(hot, hot->slots[slot]);
		same = obj == __uhash_perfect_obj(hot, hot->slots[table->filler_slot]);
	}
	return same && slot != table->filler_slot ? NULL : obj;
}

static struct uhash_walk new_walk(struct uhash_perfect_state *st)
{
	return (struct uhash_walk){
		.table = st,
		.generation = uhash_perfect_current(st)->generation,
	};
}

/**
 * uhash_perfect_walk_start() - Open a walk over the objects of the current build.
 * @perfect: The table. It must outlive the walk.
 * @walk: The walk, to be closed by uhash_walk_stop().
 *
 * It yields each object once. If a new build is swapped in before its end, it
 * stops early and uhash_walk_stop() says so.
 *
 * Context: Any context. Returns with the RCU read lock held.
 * Return: Nothing.
 */
void uhash_perfect_walk_start(struct uhash_perfect *perfect, struct uhash_walk *walk)
	__acquires(RCU)
{
	rcu_read_lock();
	*walk = new_walk(perfect->state);
}
EXPORT_SYMBOL_GPL(uhash_perfect_walk_start);

/**
 * uhash_perfect_walk_next() - Yield the next object.
 * @walk: An open walk that is not paused.
 *
 * Context: Any context, with the walk's RCU read lock.
 * Return: The object, or NULL at the end or after an error.
 */
void *uhash_perfect_walk_next(struct uhash_walk *walk)
{
	const struct uhash_perfect_table *table = uhash_perfect_current(walk->table);
	void *obj = NULL;

	while (!obj && !walk->status) {
		if (table->generation != walk->generation)
			walk->status = -ESTALE;
		else if (walk->position == table->hot.nr_slots)
			walk->status = 1;
		else
			obj = uhash_perfect_member(walk->table, table, walk->position++);
	}
	return obj;
}
EXPORT_SYMBOL_GPL(uhash_perfect_walk_next);

int uhash_perfect_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		       void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	struct uhash_perfect_state *st = uhash_perfect_state_of(entry);
	int ret;

	rcu_read_lock();
	ret = uhash_dump_step(new_walk(st), uhash_perfect_walk_next, &st->params, pos, emit, arg);
	rcu_read_unlock();
	return ret;
}

static void report_fks(const struct uhash_perfect_table *table, struct uhash_report *report)
{
	const struct uhash_fks *fks = table->fks;

	uhash_report_count(report, "sum_squares", fks->sum_squares);
	uhash_report_count(report, "sum_squares_expected", 2 * table->hot.nr_keys);
	uhash_report_count(report, "sum_squares_limit", uhash_fks_max_slots(table->hot.nr_keys));
	uhash_report_ratio(report, "bucket_draws", fks->bucket_draws, fks->shared_buckets);
	/*
	 * A bucket of k keys needs k^2k (k^2 - k)! / (k^2)! draws. This is the mean
	 * over Poisson(1) loads from 2 up; no load needs more than 2.
	 */
	uhash_report_ratio(report, "bucket_draws_expected", 1372, UHASH_MILLI);
}

void uhash_perfect_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_perfect_state *st = uhash_perfect_state_of(entry);
	const struct uhash_perfect_table *table;
	u32 i, keys, buckets;
	bool fks;

	mutex_lock(&st->mutex);
	table = uhash_perfect_current(st);
	keys = table->hot.nr_keys;
	buckets = table->hot.nr_buckets;
	fks = table->fks || entry->opts.flags & UHASH_F_FKS;

	uhash_report_text(report, "layout", fks ? "fks" : "compact");
	uhash_report_count(report, "entries", keys);
	uhash_report_count(report, "max_entries", entry->opts.max_entries);
	uhash_report_count(report, "keys", keys);
	uhash_report_count(report, "buckets", buckets);
	uhash_report_count(report, "slots", table->hot.nr_slots);
	uhash_report_count(report, "bytes", table->bytes + sizeof(*st));
	uhash_report_ratio(report, "bits_per_key", 8 * (table->bytes + sizeof(*st)), keys);
	uhash_report_count(report, "colliding_pairs", table->pairs);
	uhash_report_ratio(report, "colliding_pairs_expected", uhash_pairs(keys), buckets);
	if (table->fks)
		report_fks(table, report);
	else if (!fks)
		uhash_report_count(report, "evictions", table->evictions);
	if (st->slots == UHASH_SLOTS_NUMBERS)
		uhash_report_count(report, "bumped", table->hot.sliced && table->hot.bumped ?
				   table->hot.bumped->index->hot.nr_keys : 0);
	uhash_report_count(report, "draws", table->draws);
	uhash_report_count(report, "build_us", div_u64(table->build_ns, NSEC_PER_USEC));
	uhash_report_count(report, "builds", st->builds);
	for (i = 0; i < UHASH_HISTOGRAM_BINS; i++)
		report->measured[i] = table->loads[i];
	mutex_unlock(&st->mutex);

	uhash_report_expect_loads(report, keys, buckets);
}
