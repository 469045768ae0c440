/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Building one immutable table from a set of keys. The builder knows nothing of
 * the registry or of RCU, so its caller decides how to publish the result.
 * perfect.c swaps it into a public table, and a prefix table holds it as a part.
 */
#ifndef _UHASH_PERFECT_BUILD_H
#define _UHASH_PERFECT_BUILD_H

#include <linux/uhash/perfect.h>

#include "../core/report.h"
#include "../hash/keyset.h"
#include "fks.h"

/* The slots hold pointers in a static table, numbers in an index, and entries in a map. */
enum uhash_slots { UHASH_SLOTS_POINTERS, UHASH_SLOTS_NUMBERS, UHASH_SLOTS_ENTRIES };

/* The layout that a build tries first. If its draws keep failing, the build tries the next. */
enum uhash_layout {
	UHASH_LAYOUT_SMALLEST,	/* two levels for a large index, and otherwise compact */
	UHASH_LAYOUT_COMPACT,
	UHASH_LAYOUT_FKS,
};

struct uhash_perfect_table {
	struct __uhash_perfect_table hot;	/* the part that lookups read */
	struct uhash_fks *fks;			/* NULL in the other layouts */
	enum uhash_slots contents;
	/* Free slots repeat one member, the filler. This is the filler's own slot. */
	u32 filler_slot;
	/* A map's entries start this many bytes into their allocation, to be aligned. */
	u32 skew;
	/* The number of the build, by which a walk notices that the table was replaced. */
	u64 generation;

	/* The rest is only reported. */
	u64 bytes;
	u64 build_ns;
	u64 pairs;
	u32 draws;
	u32 evictions;
	u32 loads[UHASH_HISTOGRAM_BINS];
};

/* Returns whether a map's slots would need more than the kernel allocates in one piece. */
static inline bool uhash_map_too_large(const struct uhash_params *params, u64 nr_slots)
{
	return nr_slots * params->entry_size > INT_MAX - __UHASH_MAP_ALIGN;
}

/* build.c */
struct uhash_perfect_table *
uhash_perfect_construct(const struct uhash_mem *mem, struct uhash_keyset *set,
			enum uhash_slots contents, enum uhash_layout layout,
			struct uhash_duplicate *dup);
void uhash_perfect_table_free(struct uhash_perfect_table *table);

/* compact.c */
u32 uhash_compact_buckets(u32 n);
int uhash_compact_solve(const struct uhash_mem *mem, const struct uhash_keyset *set,
			struct uhash_perfect_table *table);

#endif /* _UHASH_PERFECT_BUILD_H */
