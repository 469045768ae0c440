/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The dynamic perfect table follows Dietzfelbinger, Karlin, Mehlhorn, Meyer auf
 * der Heide, Rohnert and Tarjan. A key's 64-bit signature chooses a bucket, and
 * each bucket is a small table with its own function, under which its keys do not
 * collide.
 *
 * A bucket with room for c keys has at least 2c(c - 1) slots, so a 2-universal
 * function separates them with probability 1/2 or more. An insert that collides
 * rebuilds the bucket with a new function, and one that finds it full doubles its
 * room. The whole table is rebuilt after a number of updates in proportion to its
 * size, or if its slots outgrow their budget.
 *
 * A writer either changes one slot in place, or builds a new bucket or table and
 * then swaps it in. So readers never see one that is half made.
 */
#ifndef _UHASH_DYNPERF_H
#define _UHASH_DYNPERF_H

#include <linux/jiffies.h>
#include <linux/lockdep.h>
#include <linux/mutex.h>
#include <linux/uhash/dynperf.h>
#include <linux/workqueue.h>

#include "../core/registry.h"

/*
 * A table may have this many slots for each bucket, on average. Even at its
 * fullest it is expected to have fewer than 3.
 */
#define UHASH_DYNPERF_SLOT_BUDGET	16

/* An open walk counts as under way for this long after its last step. */
#define UHASH_DYNPERF_WALK_GRACE	(2 * HZ)

struct uhash_dynperf_table {
	struct __uhash_dynperf_table hot;
	/* This changes exactly when the seed does, which tells a walk that it must end. */
	u64 generation;
	u64 slots;
	u32 built_for;		/* the number of entries at the last rebuild */
	u32 updates_left;	/* until the next rebuild */
	bool overdue;		/* a rebuild was due, and has been put off */
	struct rcu_work free_work;
};

struct uhash_dynperf_state {
	struct uhash_entry entry;
	struct uhash_dynperf *dynperf;
	struct uhash_params params;
	struct delayed_work reseed_work;
	struct delayed_work renew_work;
	atomic_t reseed_due;
	atomic_t walks;
	unsigned long walked_at;	/* when any walk last took a step, in jiffies */

	struct mutex mutex;	/* serialises updates, and guards the members below */
	u32 count;
	u64 rebuilds, reseeds, stalls, draws, build_ns;
	u64 bucket_builds, bucket_draws;
};

struct uhash_dynperf_item {
	void *obj;
	u64 sig;
};

static inline struct uhash_dynperf_state *uhash_dynperf_state_of(struct uhash_entry *entry)
{
	return container_of(entry, struct uhash_dynperf_state, entry);
}

#define uhash_dynperf_deref(st, p) \
	rcu_dereference_check(p, rcu_read_lock_any_held() || lockdep_is_held(&(st)->mutex))

static inline struct uhash_dynperf_table *uhash_dynperf_current(struct uhash_dynperf_state *st)
{
	return container_of(uhash_dynperf_deref(st, st->dynperf->table), struct uhash_dynperf_table,
			    hot);
}

static inline u32 uhash_bucket_slots(const struct __uhash_dynperf_bucket *bucket)
{
	return bucket ? 1U << (64 - bucket->shift) : 0;
}

static inline u64 uhash_dynperf_slot_limit(const struct uhash_dynperf_table *table)
{
	/* The constant lets even the smallest table have one large bucket. */
	return (u64)UHASH_DYNPERF_SLOT_BUDGET * table->hot.nr_buckets + 512;
}

static inline u64 uhash_dynperf_sig(const struct uhash_dynperf_state *st,
				    const struct uhash_dynperf_table *table, const void *obj)
{
	struct uhash_key key = __uhash_key_of(&st->params, obj);

	return uhash_sig64(&table->hot.seed, key.data, key.len);
}

/* build.c */
int uhash_dynperf_extend(struct uhash_dynperf_state *st, u32 index, struct uhash_dynperf_item item);

enum uhash_rebuild {
	UHASH_REBUILD_RESEED,
	UHASH_REBUILD_KEEP_SEED,
	/* Keep the seed, and use four times the buckets, for keys that a walk left crowded. */
	UHASH_REBUILD_SPREAD,
};

int uhash_dynperf_rebuild(struct uhash_dynperf_state *st, void *newcomer, enum uhash_rebuild how);
void uhash_dynperf_table_free(struct uhash_dynperf_table *table);

/* inspect.c */
void uhash_dynperf_note_walk(struct uhash_dynperf_state *st);
bool uhash_dynperf_walking(const struct uhash_dynperf_state *st);
void uhash_dynperf_report(struct uhash_entry *entry, struct uhash_report *report);
int uhash_dynperf_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		       void (*emit)(struct uhash_key key, void *arg), void *arg);

#endif /* _UHASH_DYNPERF_H */
