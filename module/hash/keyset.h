/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A keyset holds a caller's keys and their signatures during a build. To sign a
 * key is to compute its signature. If two signatures are equal, the keyset tells a
 * collision, which another seed cures, from a duplicate key.
 */
#ifndef _UHASH_KEYSET_H
#define _UHASH_KEYSET_H

#include <linux/sched.h>
#include <linux/sched/signal.h>
#include <linux/uhash/perfect.h>

#include "../core/alloc.h"

struct uhash_keyset {
	const struct uhash_params *params;
	u32 n;
	/* This is an array of objects of @size bytes or, if @size is 0, of pointers to them. */
	const void *array;
	size_t size;
	bool quick;	/* sign with __uhash_quick_sig() */

	/* uhash_keyset_alloc() sets up the rest. */
	u64 *sigs;	/* in the keys' order; NULL while a large index is built */
	u64 *grouped;	/* sorted by bucket: b's run from starts[b] up to starts[b + 1] */
	u32 *starts;
	u32 nr_buckets;
};

int uhash_keyset_alloc(struct uhash_keyset *set, const struct uhash_mem *mem, u32 nr_buckets);
void uhash_keyset_free(struct uhash_keyset *set);
int uhash_keyset_draw(struct uhash_keyset *set, struct uhash_sig64_seed *seed, u32 bits,
		      struct uhash_duplicate *dup);
int uhash_keyset_explain(const struct uhash_keyset *set, const struct uhash_sig64_seed *seed,
			 u64 sig, struct uhash_duplicate *dup);
void uhash_sig64_fill(struct uhash_sig64_seed *seed);

static inline const void *uhash_keyset_obj(const struct uhash_keyset *set, u32 i)
{
	return set->size ? set->array + i * set->size : ((void *const *)set->array)[i];
}

static inline struct uhash_key uhash_keyset_key(const struct uhash_keyset *set, u32 i)
{
	return __uhash_key_of(set->params, uhash_keyset_obj(set, i));
}

static __always_inline u64
uhash_keyset_sign(const struct uhash_keyset *set, const struct uhash_sig64_seed *seed,
		  struct uhash_key key)
{
	return set->quick ? __uhash_quick_sig(seed, key.data, key.len) :
			    uhash_sig64(seed, key.data, key.len);
}

static inline u32 uhash_keyset_load(const struct uhash_keyset *set, u32 bucket)
{
	return set->starts[bucket + 1] - set->starts[bucket];
}

/*
 * A long loop calls this at each step @i. Now and then it yields the CPU, and
 * returns true if the task has been killed.
 */
static inline bool uhash_killed(u32 i)
{
	if (likely(i % 1024))
		return false;
	cond_resched();
	return fatal_signal_pending(current);
}

/* This is uhash_killed() for a step that signed @key. It always checks after a long key. */
static inline bool uhash_killed_at_key(struct uhash_key key, u32 i)
{
	return uhash_killed(key.len > 1024 ? 0 : i);
}

#endif /* _UHASH_KEYSET_H */
