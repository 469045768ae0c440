/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_FKS_H
#define _UHASH_FKS_H

#include "../hash/keyset.h"

#define UHASH_FKS_FUNCTIONS	32

struct uhash_fks_bucket {
	u32 first_slot;
	u16 load;	/* its keys, at most 2 sqrt(n); it has load^2 slots */
	u8 function;
};

/* A second-level function: pair-multiply-shift on the two halves of a signature. */
struct uhash_fks_function {
	u64 pair[2];
	u64 add;
};

struct uhash_fks {
	struct uhash_fks_function functions[UHASH_FKS_FUNCTIONS];
	u32 sum_squares;
	u32 shared_buckets;	/* buckets with two keys or more */
	u32 bucket_draws;	/* functions that those buckets tried, in all */
	struct uhash_fks_bucket buckets[];
};

int uhash_fks_solve(const struct uhash_keyset *set, struct uhash_fks *fks, unsigned long *taken);

/* Returns the most slots that uhash_fks_solve() accepts. Its @taken needs a bit for each. */
static inline u32 uhash_fks_max_slots(u32 n)
{
	return 4 * n;
}

/*
 * Returns the slot of @sig. An empty bucket has no slots, so it leads to the next
 * bucket's first slot, or to the slot after the last.
 */
static inline u32 uhash_fks_place(const struct uhash_fks *fks,
				  const struct uhash_fks_bucket *bucket, u64 sig)
{
	const struct uhash_fks_function *f = &fks->functions[bucket->function];
	u32 hash = (__uhash_pair(f->pair, sig, sig >> 32) + f->add) >> 32;

	return bucket->first_slot + __uhash_reduce(hash, bucket->load * bucket->load);
}

#endif /* _UHASH_FKS_H */
