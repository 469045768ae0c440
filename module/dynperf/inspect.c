// SPDX-License-Identifier: GPL-2.0
/*
 * Walks over a dynamic perfect table, and reports its statistics. A walk goes in
 * order of signature. No two keys have the same signature, and a rebuild keeps the
 * signatures unless it needs a new seed, so a walk can go on across rebuilds.
 */
#include <linux/export.h>
#include <linux/ktime.h>
#include <linux/sched.h>

#include "dynperf.h"

void uhash_dynperf_note_walk(struct uhash_dynperf_state *st)
{
	unsigned long now = jiffies;

	if (READ_ONCE(st->walked_at) != now)
		WRITE_ONCE(st->walked_at, now);
}

/* Returns whether a walk is open and has taken a step recently. */
bool uhash_dynperf_walking(const struct uhash_dynperf_state *st)
{
	unsigned long last = READ_ONCE(st->walked_at);

	return atomic_read(&st->walks) &&
	       time_in_range(jiffies, last - 1, last + UHASH_DYNPERF_WALK_GRACE);
}

static struct uhash_walk new_walk(struct uhash_dynperf_state *st)
{
	return (struct uhash_walk){
		.table = st,
		.generation = uhash_dynperf_current(st)->generation,
	};
}

/**
 * uhash_dynperf_walk_start() - Open a walk over all entries.
 * @dynperf: The table. It must outlive the walk.
 * @walk: The walk, to be closed by uhash_walk_stop().
 *
 * A walk yields each entry that is present throughout exactly once, across rebuilds,
 * unless the table needs a new seed. Pause the walk to update the table. Once a
 * walk has removed most entries the table needs a new seed, and takes one as soon
 * as the walk has paused for two seconds.
 *
 * Context: Any context. Returns with the RCU read lock held.
 * Return: Nothing.
 */
void uhash_dynperf_walk_start(struct uhash_dynperf *dynperf, struct uhash_walk *walk)
	__acquires(RCU)
{
	rcu_read_lock();
	*walk = new_walk(dynperf->state);
	walk->open = &dynperf->state->walks;
	uhash_dynperf_note_walk(dynperf->state);
	atomic_inc(walk->open);
}
EXPORT_SYMBOL_GPL(uhash_dynperf_walk_start);

/* Returns the item with the least signature that is at least @from; its object may be NULL. */
static struct uhash_dynperf_item least_from(struct uhash_dynperf_state *st,
					    const struct uhash_dynperf_table *table, u64 from)
{
	struct uhash_dynperf_item best = {}, item;
	u32 i, slot;

	for (i = __uhash_dynperf_index(&table->hot, from); !best.obj && i < table->hot.nr_buckets;
	     i++) {
		const struct __uhash_dynperf_bucket *bucket =
			uhash_dynperf_deref(st, table->hot.buckets[i]);

		for (slot = 0; slot < uhash_bucket_slots(bucket); slot++) {
			item.obj = uhash_dynperf_deref(st, bucket->slots[slot]);
			if (!item.obj)
				continue;
			item.sig = uhash_dynperf_sig(st, table, item.obj);
			/*
			 * The last test skips an object that was just removed and given
			 * another key.
			 */
			if (item.sig >= from && (!best.obj || item.sig < best.sig) &&
			    __uhash_dynperf_index(&table->hot, item.sig) == i)
				best = item;
		}
	}
	return best;
}

/**
 * uhash_dynperf_walk_next() - Yield the next entry.
 * @walk: An open walk that is not paused.
 *
 * Context: Any context, with the walk's RCU read lock.
 * Return: The object, valid until the walk pauses or stops, or NULL at the end
 * or after an error.
 */
void *uhash_dynperf_walk_next(struct uhash_walk *walk)
{
	struct uhash_dynperf_state *st = walk->table;
	const struct uhash_dynperf_table *table = uhash_dynperf_current(st);
	struct uhash_dynperf_item next;

	if (!walk->status && table->generation != walk->generation)
		walk->status = -ESTALE;
	if (walk->status)
		return NULL;
	if (walk->open)
		uhash_dynperf_note_walk(st);
	next = least_from(st, table, walk->position);
	walk->position = next.sig + 1;
	walk->status = !next.obj || !walk->position;
	return next.obj;
}
EXPORT_SYMBOL_GPL(uhash_dynperf_walk_next);

int uhash_dynperf_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		       void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	struct uhash_dynperf_state *st = uhash_dynperf_state_of(entry);
	int ret;

	/* The owner may free an object as soon as its removal has returned. */
	mutex_lock(&st->mutex);
	ret = uhash_dump_step(new_walk(st), uhash_dynperf_walk_next, &st->params, pos, emit, arg);
	mutex_unlock(&st->mutex);
	return ret;
}

void uhash_dynperf_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_dynperf_state *st = uhash_dynperf_state_of(entry);
	const struct uhash_dynperf_table *table;
	u64 bytes, pairs = 0;
	u32 i, buckets;

	mutex_lock(&st->mutex);
	table = uhash_dynperf_current(st);
	buckets = table->hot.nr_buckets;
	bytes = sizeof(*st) + sizeof(*table) + (buckets + table->slots) * sizeof(void *);
	for (i = 0; i < buckets; i++) {
		const struct __uhash_dynperf_bucket *bucket =
			uhash_dynperf_deref(st, table->hot.buckets[i]);

		uhash_report_load(report, bucket ? bucket->count : 0);
		if (bucket) {
			pairs += uhash_pairs(bucket->count);
			bytes += sizeof(*bucket);
		}
		if (i % 1024 == 0)
			cond_resched();
	}

	uhash_report_count(report, "entries", st->count);
	uhash_report_count(report, "max_entries", entry->opts.max_entries);
	uhash_report_count(report, "keys", st->count);
	uhash_report_count(report, "buckets", buckets);
	uhash_report_count(report, "slots", table->slots);
	uhash_report_count(report, "slots_limit", uhash_dynperf_slot_limit(table));
	uhash_report_count(report, "bytes", bytes);
	uhash_report_ratio(report, "bits_per_key", 8 * bytes, st->count);
	uhash_report_count(report, "colliding_pairs", pairs);
	uhash_report_ratio(report, "colliding_pairs_expected", uhash_pairs(st->count), buckets);
	uhash_report_ratio(report, "bucket_draws", st->bucket_draws, st->bucket_builds);
	uhash_report_count(report, "draws", st->draws);
	uhash_report_count(report, "build_us", div_u64(st->build_ns, NSEC_PER_USEC));
	uhash_report_count(report, "builds", st->rebuilds);
	uhash_report_count(report, "reseeds", st->reseeds);
	uhash_report_count(report, "stalls", st->stalls);
	uhash_report_expect_loads(report, st->count, buckets);
	mutex_unlock(&st->mutex);
}
