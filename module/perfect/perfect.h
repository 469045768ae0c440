/* SPDX-License-Identifier: GPL-2.0 */
/* The static perfect table's private state. */
#ifndef _UHASH_PERFECT_H
#define _UHASH_PERFECT_H

#include <linux/mutex.h>
#include <linux/uhash/perfect.h>

#include "../keyset.h"
#include "../registry.h"
#include "fks.h"

struct uhash_perfect_table {
	struct __uhash_perfect_table hot;
	struct uhash_fks *fks;
	/* The member whose pointer also fills the free slots has this one. */
	u32 filler_slot;
	u64 generation;

	u64 bytes;
	u64 build_ns;
	u64 pairs;
	u32 draws;
	u32 evictions;
	u32 loads[UHASH_HISTOGRAM_BINS];
};

struct uhash_perfect_state {
	struct uhash_entry entry;
	struct uhash_perfect *perfect;
	struct uhash_params params;
	bool is_index;
	struct mutex mutex;	/* guards changes of perfect->table, and @builds */
	u64 builds;
	struct uhash_perfect_table empty;
};

static inline struct uhash_perfect_state *uhash_perfect_state_of(struct uhash_entry *entry)
{
	return container_of(entry, struct uhash_perfect_state, entry);
}

static inline struct uhash_perfect_table *uhash_perfect_current(struct uhash_perfect_state *st)
{
	return container_of(rcu_dereference_check(st->perfect->table,
						  rcu_read_lock_any_held() ||
						  lockdep_is_held(&st->mutex)),
			    struct uhash_perfect_table, hot);
}

/* The object in @slot, or NULL. */
static inline void *uhash_perfect_member(const struct uhash_perfect_table *table, u32 slot)
{
	const struct __uhash_perfect_table *hot = &table->hot;
	void *obj = __uhash_perfect_obj(hot, hot->slots[slot]);

	if (slot != table->filler_slot &&
	    obj == __uhash_perfect_obj(hot, hot->slots[table->filler_slot]))
		return NULL;
	return obj;
}

/* build.c */
struct uhash_perfect_table *uhash_perfect_construct(struct uhash_perfect_state *st,
						    struct uhash_keyset *set,
						    struct uhash_duplicate *dup);
void uhash_perfect_table_free(struct uhash_perfect_state *st, struct uhash_perfect_table *table);

/* compact.c */
u32 uhash_compact_buckets(u32 n);
int uhash_compact_solve(struct uhash_perfect_state *st, const struct uhash_keyset *set,
			struct uhash_perfect_table *table);

/* inspect.c */
void uhash_perfect_report(struct uhash_entry *entry, struct uhash_report *report);
int uhash_perfect_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		       void (*emit)(struct uhash_key key, void *arg), void *arg);

#endif /* _UHASH_PERFECT_H */
