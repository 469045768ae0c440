// SPDX-License-Identifier: GPL-2.0
/*
 * The layout of Fredman, Komlos and Szemeredi, on distinct 64-bit signatures.
 *
 * n keys fall into n buckets, and a bucket with k keys gets k^2 slots. The
 * squares sum to less than 2n in expectation, so to at most 4n with probability
 * above 1/2. A bucket then tries functions until one has no collision; each
 * works with probability above 1/2.
 *
 * The functions come from one list, drawn independently of the first level, so
 * that a bucket stores a byte and not a seed. Each bucket still sees independent
 * draws, and some bucket exhausts the list with probability below n / 2^33.
 */
#include <linux/bitmap.h>
#include <linux/random.h>

#include "fks.h"

static int lay_out(const struct uhash_keyset *set, struct uhash_fks *fks)
{
	u64 slots = 0;
	u32 i;

	for (i = 0; i < set->nr_buckets; i++) {
		u32 load = uhash_keyset_load(set, i);

		fks->buckets[i] = (struct uhash_fks_bucket){ .first_slot = slots, .load = load };
		slots += (u64)load * load;
		if (slots > uhash_fks_max_slots(set->n))
			return -EAGAIN;
		if (uhash_killed(i))
			return -EINTR;
	}
	fks->sum_squares = slots;
	return 0;
}

static bool separates(const struct uhash_fks *fks, const struct uhash_fks_bucket *bucket,
		      const u64 *sigs, unsigned long *taken)
{
	u32 i;

	bitmap_clear(taken, bucket->first_slot, bucket->load * bucket->load);
	for (i = 0; i < bucket->load; i++)
		if (__test_and_set_bit(uhash_fks_place(fks, bucket, sigs[i]), taken))
			return false;
	return true;
}

/* Returns 0, -EAGAIN if the first level must be drawn again, or -EINTR. */
int uhash_fks_solve(const struct uhash_keyset *set, struct uhash_fks *fks, unsigned long *taken)
{
	int err = lay_out(set, fks);
	u32 i;

	if (err)
		return err;
	get_random_bytes(fks->functions, sizeof(fks->functions));
	for (i = 0; i < set->nr_buckets; i++) {
		struct uhash_fks_bucket *bucket = &fks->buckets[i];

		if (uhash_killed(i))
			return -EINTR;
		if (bucket->load < 2)
			continue;
		while (!separates(fks, bucket, set->grouped + set->starts[i], taken))
			if (++bucket->function == UHASH_FKS_FUNCTIONS)
				return -EAGAIN;
		fks->shared_buckets++;
		fks->bucket_draws += bucket->function + 1;
	}
	return 0;
}
