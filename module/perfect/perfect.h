/* SPDX-License-Identifier: GPL-2.0 */
/* The static perfect table's private state. */
#ifndef _UHASH_PERFECT_H
#define _UHASH_PERFECT_H

#include <linux/lockdep.h>
#include <linux/mutex.h>

#include "../core/registry.h"
#include "build.h"

struct uhash_perfect_state {
	struct uhash_entry entry;
	struct uhash_perfect *perfect;
	struct uhash_params params;
	enum uhash_slots slots;
	struct mutex mutex;	/* guards changes of perfect->table, and @builds */
	u64 builds;
	/* Lookups use this table while there are no keys, so that they need no test for NULL. */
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

/* perfect.c */
int uhash_perfect_create(struct uhash_perfect *perfect, enum uhash_slots slots,
			 const struct uhash_params *params, const char *name,
			 const struct uhash_opts *opts);

/* inspect.c */
void *uhash_perfect_member(const struct uhash_perfect_state *st,
			   const struct uhash_perfect_table *table, u32 slot);
void uhash_perfect_report(struct uhash_entry *entry, struct uhash_report *report);
int uhash_perfect_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		       void (*emit)(struct uhash_key key, void *arg), void *arg);

#endif /* _UHASH_PERFECT_H */
