/* SPDX-License-Identifier: GPL-2.0 */
/* The sampler's private state. */
#ifndef _UHASH_SAMPLE_H
#define _UHASH_SAMPLE_H

#include <linux/spinlock.h>
#include <linux/uhash/flat.h>
#include <linux/uhash/sample.h>
#include <linux/workqueue.h>

#include "../core/registry.h"

#define UHASH_SAMPLER_MAX_LEVEL	32

struct uhash_sampler_state {
	struct uhash_entry entry;
	struct uhash_sampler *sampler;
	struct uhash_params params;	/* the parameters of @keys */
	struct work_struct grow_work;

	spinlock_t lock;	/* guards the members below, and writes to *@sampler */
	struct uhash_flat keys;	/* with UHASH_F_ON_DEMAND, it has no slots at first */
	u32 level;
	u64 seed_id;
};

static inline struct uhash_sampler_state *uhash_sampler_state_of(struct uhash_entry *entry)
{
	return container_of(entry, struct uhash_sampler_state, entry);
}

/* sampler.c */
int uhash_sampler_grow(struct uhash_sampler_state *st);
/* The caller of these three holds st->lock. */
u32 uhash_sampler_level_of(const struct uhash_sampler_state *st, const void *key);
void uhash_sampler_raise(struct uhash_sampler_state *st, u32 level);
void uhash_sampler_put(struct uhash_sampler_state *st, const void *key);

/* estimate.c */
void uhash_sampler_report(struct uhash_entry *entry, struct uhash_report *report);

#endif /* _UHASH_SAMPLE_H */
