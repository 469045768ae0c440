// SPDX-License-Identifier: GPL-2.0
/*
 * Sorts a large set's signatures into buckets with few cache misses. The first
 * pass deals them into parts, each a range of consecutive buckets, and the second
 * sorts each part while it is in the cache. Every part has the same room, so the
 * keys need not be counted first, and one array serves both passes.
 */
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "slices.h"

/* The signatures of a part take about 140 KB, which fits in the cache. */
#define PART_BUCKETS	4096

struct parts {
	struct uhash_keyset *set;
	u32 *sizes;
	u32 room;
};

/*
 * The parts start one part's room into the array. Sorting moves a part towards
 * the array's start, and this gap keeps it from overwriting itself.
 */
static u64 *part_at(const struct parts *parts, u32 part)
{
	return parts->set->grouped + (size_t)(part + 1) * parts->room;
}

static int deal(const struct parts *parts, const struct uhash_sig64_seed *seed, u32 *crowd)
{
	const struct uhash_keyset *set = parts->set;
	u32 i;

	for (i = 0; i < set->n; i++) {
		struct uhash_key key = uhash_keyset_key(set, i);
		u64 sig = uhash_keyset_sign(set, seed, key);
		u32 part = __uhash_reduce64(sig, set->nr_buckets) / PART_BUCKETS;

		if (unlikely(parts->sizes[part] == parts->room)) {
			memcpy(set->grouped, part_at(parts, part), parts->room * sizeof(sig));
			*crowd = parts->room;
			return 0;
		}
		part_at(parts, part)[parts->sizes[part]++] = sig;
		if (uhash_killed_at_key(key, i))
			return -EINTR;
	}
	return 0;
}

/* Counting-sorts one part into set->grouped from position @end on, filling buckets backwards. */
static void sort_part(const struct parts *parts, u32 part, u32 end)
{
	const struct uhash_keyset *set = parts->set;
	u32 buckets = set->nr_buckets, size = parts->sizes[part], *starts = set->starts;
	u32 i, first = part * PART_BUCKETS, last = min(first + PART_BUCKETS, buckets);
	const u64 *sigs = part_at(parts, part);

	memset(starts + first, 0, (last - first) * sizeof(*starts));
	for (i = 0; i < size; i++)
		starts[__uhash_reduce64(sigs[i], buckets)]++;
	for (i = first; i < last; i++) {
		end += starts[i];
		starts[i] = end;
	}
	for (i = 0; i < size; i++)
		set->grouped[--starts[__uhash_reduce64(sigs[i], buckets)]] = sigs[i];
}

/*
 * Allocates and fills set->grouped and set->starts, which the caller frees, also
 * after an error. Returns 0, -EINTR or -ENOMEM.
 *
 * *@crowd is normally 0. If a part overflows, which almost certainly means that
 * there are duplicates, nothing is sorted. set->grouped then starts with that
 * part's signatures, and *@crowd is their number.
 */
int uhash_partition(struct uhash_keyset *set, const struct uhash_mem *mem,
		    const struct uhash_sig64_seed *seed, u32 *crowd)
{
	u32 mean = div_u64((u64)set->n * PART_BUCKETS, set->nr_buckets);
	u32 nr_parts = DIV_ROUND_UP(set->nr_buckets, PART_BUCKETS), part, end = 0;
	/* A sixteenth more than the mean is a margin of eight standard deviations. */
	struct parts parts = { .set = set, .room = mean + mean / 16 };
	int err = -ENOMEM;

	*crowd = 0;
	set->grouped = uhash_alloc_array_uninit(mem, (nr_parts + 1) * parts.room, sizeof(u64));
	set->starts = uhash_alloc_array_uninit(mem, set->nr_buckets + 1, sizeof(u32));
	parts.sizes = uhash_alloc_array(mem, nr_parts, sizeof(u32));
	if (set->grouped && set->starts && parts.sizes) {
		set->starts[set->nr_buckets] = set->n;
		err = deal(&parts, seed, crowd);
	}
	for (part = 0; !err && !*crowd && part < nr_parts; part++) {
		sort_part(&parts, part, end);
		end += parts.sizes[part];
		if (uhash_killed(0))
			err = -EINTR;
	}
	kvfree(parts.sizes);
	return err;
}
