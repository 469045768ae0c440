// SPDX-License-Identifier: GPL-2.0
/*
 * Computes the signatures of a set of keys, and sorts them into buckets by their
 * top bits. Equal signatures then share a bucket, so one linear pass finds them.
 */
#include <linux/string.h>
#include <linux/uhash/perfect.h>

#include "keyset.h"
#include "random.h"

void uhash_sig64_fill(struct uhash_sig64_seed *seed)
{
	uhash_seed_fill(&seed->half[0]);
	uhash_seed_fill(&seed->half[1]);
}

void uhash_keyset_free(struct uhash_keyset *set)
{
	kvfree(set->sigs);
	kvfree(set->grouped);
	kvfree(set->starts);
	set->sigs = NULL;
	set->grouped = NULL;
	set->starts = NULL;
}

/* Allocates the set's arrays. The caller frees the set, even after an error. */
int uhash_keyset_alloc(struct uhash_keyset *set, const struct uhash_mem *mem, u32 nr_buckets)
{
	set->nr_buckets = nr_buckets;
	set->sigs = uhash_alloc_array_uninit(mem, set->n, sizeof(*set->sigs));
	set->grouped = uhash_alloc_array_uninit(mem, set->n, sizeof(*set->grouped));
	set->starts = uhash_alloc_array_uninit(mem, nr_buckets + 1, sizeof(*set->starts));
	return set->sigs && set->grouped && set->starts ? 0 : -ENOMEM;
}

static int sign(struct uhash_keyset *set, const struct uhash_sig64_seed *seed, u64 mask)
{
	u32 i;

	for (i = 0; i < set->n; i++) {
		struct uhash_key key = uhash_keyset_key(set, i);

		set->sigs[i] = mask & uhash_keyset_sign(set, seed, key);
		if (uhash_killed_at_key(key, i))
			return -EINTR;
	}
	return 0;
}

/* Sorts the signatures into set->grouped by counting, and fills each bucket from its end. */
static int group(struct uhash_keyset *set)
{
	u32 i, end = 0, buckets = set->nr_buckets, *starts = set->starts;
	const u64 *sigs = set->sigs;

	memset(starts, 0, array_size(buckets + 1, sizeof(*starts)));
	for (i = 0; i < set->n; i++) {
		starts[__uhash_reduce64(sigs[i], buckets)]++;
		if (uhash_killed(i))
			return -EINTR;
	}
	for (i = 0; i <= buckets; i++) {
		end += starts[i];
		starts[i] = end;
	}
	for (i = 0; i < set->n; i++) {
		set->grouped[--starts[__uhash_reduce64(sigs[i], buckets)]] = sigs[i];
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

/*
 * Finds out why the signature @sig occurs twice, by comparing the first two keys
 * that have it. Returns -EEXIST with @dup if they are equal, -EAGAIN if they
 * differ, or -EINTR. @seed is needed only if the set keeps no signatures.
 */
int uhash_keyset_explain(const struct uhash_keyset *set, const struct uhash_sig64_seed *seed,
			 u64 sig, struct uhash_duplicate *dup)
{
	u32 i, found = 0, at[2] = {};

	for (i = 0; i < set->n && found < 2; i++) {
		struct uhash_key key = set->sigs ? (struct uhash_key){} : uhash_keyset_key(set, i);

		if (sig == (set->sigs ? set->sigs[i] : uhash_keyset_sign(set, seed, key)))
			at[found++] = i;
		if (uhash_killed_at_key(key, i))
			return -EINTR;
	}
	if (found < 2 || !__uhash_has_key(set->params, uhash_keyset_obj(set, at[0]),
					  uhash_keyset_key(set, at[1])))
		return -EAGAIN;
	if (dup)
		*dup = (struct uhash_duplicate){ .first = at[0], .second = at[1] };
	return -EEXIST;
}

/*
 * Looks for equal signatures by comparing all pairs in each bucket. That takes
 * linear time, because only duplicates make a bucket large, and the first of them
 * ends the search.
 */
static int check(const struct uhash_keyset *set, struct uhash_duplicate *dup)
{
	u32 bucket, i, j;

	for (bucket = 0; bucket < set->nr_buckets; bucket++) {
		const u64 *sigs = set->grouped + set->starts[bucket];

		for (i = 1; i < uhash_keyset_load(set, bucket); i++)
			for (j = 0; j < i; j++)
				if (unlikely(sigs[i] == sigs[j]))
					return uhash_keyset_explain(set, NULL, sigs[i], dup);
		if (uhash_killed(bucket))
			return -EINTR;
	}
	return 0;
}

/*
 * Draws @seed once, cuts the signatures to their top @bits bits, and groups them.
 * Returns 0 if they all differ, -EAGAIN if two different keys have the same one,
 * -EEXIST with @dup if two keys are equal, or -EINTR.
 */
int uhash_keyset_draw(struct uhash_keyset *set, struct uhash_sig64_seed *seed, u32 bits,
		      struct uhash_duplicate *dup)
{
	uhash_sig64_fill(seed);
	return sign(set, seed, U64_MAX << (64 - bits)) ?: group(set) ?: check(set, dup);
}
