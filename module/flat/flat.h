/* SPDX-License-Identifier: GPL-2.0 */
/* The flat table's private state. */
#ifndef _UHASH_FLAT_H
#define _UHASH_FLAT_H

#include <linux/log2.h>
#include <linux/rcupdate.h>
#include <linux/uhash/flat.h>
#include <linux/workqueue.h>

#include "../core/registry.h"

/*
 * Owns a table's slots and tags. struct uhash_flat has its own copies of these
 * pointers for lookups, and debugfs reaches the memory through this struct, under
 * RCU.
 */
struct uhash_flat_array {
	struct rcu_work free_work;
	u8 *tags;
	u32 mask;
	u32 nr_segments;
	struct __uhash_flat_map *map;
};

struct uhash_flat_state {
	struct uhash_entry entry;
	struct uhash_flat *flat;
	struct uhash_params params;
	struct uhash_flat_array __rcu *array;
	/* This is odd while a resize or a purge moves entries, which flat->seq does not cover. */
	seqcount_t layout;
	u32 grows;
	u32 purges;
};

static inline struct uhash_flat_state *uhash_flat_state_of(struct uhash_entry *entry)
{
	return container_of(entry, struct uhash_flat_state, entry);
}

static inline size_t uhash_flat_steps_size(const struct uhash_params *params)
{
	return params->probing == UHASH_PROBE_DOUBLE ? sizeof(u32[4][256]) : 0;
}

static inline u64 uhash_flat_bytes(const struct uhash_flat_state *st, u32 slots)
{
	return (u64)slots * (st->params.entry_size + 1) + sizeof(*st) +
	       roundup_pow_of_two(sizeof(struct __uhash_flat_map)) +
	       uhash_flat_steps_size(&st->params);
}

/* flat.c */
int uhash_flat_create(struct uhash_flat *flat, const struct uhash_params *params, const char *name,
		      const struct uhash_opts *opts, bool bare);
u32 uhash_flat_slots_for(u32 n);
void uhash_flat_adopt(struct uhash_flat *flat, struct uhash_flat_array *array, bool may_sleep);

/* array.c */
struct uhash_flat_array *uhash_flat_array_alloc(struct uhash_flat_state *st, u32 slots, gfp_t gfp);
void uhash_flat_array_free(struct uhash_flat_array *array, bool may_sleep);
void uhash_flat_array_retire(struct uhash_flat_array *array);

/* inspect.c */
void uhash_flat_report(struct uhash_entry *entry, struct uhash_report *report);
int uhash_flat_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		    void (*emit)(struct uhash_key key, void *arg), void *arg);

#endif /* _UHASH_FLAT_H */
