/* SPDX-License-Identifier: GPL-2.0 */
/* The stages of a large index's build. */
#ifndef _UHASH_SLICES_H
#define _UHASH_SLICES_H

#include "build.h"

/* With fewer keys, the fixed costs of the sliced layout outweigh what it saves. */
#define UHASH_SLICES_MIN_KEYS	50000

/*
 * These three functions describe the bitmap of the slots that are taken. Each run
 * of __UHASH_SLICE slots has one word for each remainder modulo __UHASH_STRIDE.
 * So the slots that a key can reach in whole strides are adjacent bits.
 */
static inline size_t uhash_slices_words(u32 n)
{
	return (n / __UHASH_SLICE + 2) * __UHASH_STRIDE;
}

static inline u32 uhash_slices_word(u32 slot)
{
	return slot / __UHASH_SLICE * __UHASH_STRIDE + slot % __UHASH_STRIDE;
}

static inline u32 uhash_slices_bit(u32 slot)
{
	return slot % __UHASH_SLICE / __UHASH_STRIDE;
}

/* partition.c */
int uhash_partition(struct uhash_keyset *set, const struct uhash_mem *mem,
		    const struct uhash_sig64_seed *seed, u32 *crowd);

/* slices.c */
int uhash_slices_place(const struct uhash_keyset *set, u8 *pilots, u64 *taken);

/* levels.c */
int uhash_levels_solve(const struct uhash_mem *mem, struct uhash_keyset *set,
		       struct uhash_perfect_table *table, struct uhash_duplicate *dup);
void uhash_levels_free(const struct __uhash_bumped *bumped);

/* The second level, which numbers the keys of the buckets that found no place in the first. */
struct __uhash_bumped {
	/* This is a compact index of those keys' signatures. */
	struct uhash_perfect_table *index;
	/* Its number i leads to the free slot bases[i >> shift] + offsets[i]. */
	u32 shift;
	u32 *bases;
	u16 offsets[];
};

#endif /* _UHASH_SLICES_H */
