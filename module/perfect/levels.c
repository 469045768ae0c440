// SPDX-License-Identifier: GPL-2.0
/*
 * A large index has two levels. The first, in slices.c, spends one byte on a
 * bucket of 4.25 keys. It finds no place for 0.6% of the keys, which are then
 * said to be bumped, and it leaves as many slots free, the holes. The second
 * level is a compact index of the bumped keys' signatures, with a list that turns
 * its numbers into holes. That makes 8 / 4.25 + 0.006 * (3 + 17) = 2.0 bits a
 * key, with no third level.
 *
 * Equal signatures collide under every pilot, so they are always bumped, and only
 * the second level has to look for duplicates.
 */
#include <linux/align.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/limits.h>
#include <linux/overflow.h>

#include "slices.h"

#define MAX_SHIFT	5

static const struct uhash_params sig_params = { .key_len = sizeof(u64) };

u32 __uhash_index_bumped(const struct __uhash_perfect_table *hot, u64 sig)
{
	const struct __uhash_bumped *bumped = hot->bumped;
	const struct __uhash_perfect_table *index = &bumped->index->hot;
	struct uhash_key key = { &sig, sizeof(sig) };
	u32 i = __uhash_small_index_number(index, __uhash_perfect_sig(index, &sig_params, key));

	return bumped->bases[i >> bumped->shift] + bumped->offsets[i];
}
EXPORT_SYMBOL_GPL(__uhash_index_bumped);

/*
 * A draw that bumps more keys than this is repeated. The constant allows for the
 * two ends of the slots, where fewer slices overlap and about 750 keys are
 * bumped.
 */
static u32 bump_limit(u32 n)
{
	return n / 64 + 1500;
}

/* Moves the bumped signatures to the start of set->grouped. Returns their number or -EINTR. */
static int gather_bumped(struct uhash_keyset *set, const u8 *pilots)
{
	u32 bucket, i, count = 0;

	for (bucket = 0; bucket < set->nr_buckets; bucket++) {
		for (i = 0; !pilots[bucket] && i < uhash_keyset_load(set, bucket); i++)
			set->grouped[count++] = set->grouped[set->starts[bucket] + i];
		if (uhash_killed(bucket))
			return -EINTR;
	}
	return count;
}

/* Returns a compact index of the first @count signatures of set->grouped, or an ERR_PTR(). */
static struct uhash_perfect_table *
index_sigs(const struct uhash_mem *mem, const struct uhash_keyset *set,
	   const struct uhash_sig64_seed *seed, u32 count, struct uhash_duplicate *dup)
{
	struct uhash_keyset sigs = {
		.params = &sig_params, .array = set->grouped, .size = sizeof(u64), .n = count
	};
	struct uhash_perfect_table *index;
	struct uhash_duplicate equal;

	index = uhash_perfect_construct(mem, &sigs, UHASH_SLOTS_NUMBERS, UHASH_LAYOUT_COMPACT,
					&equal);
	if (PTR_ERR_OR_ZERO(index) == -EEXIST)
		return ERR_PTR(uhash_keyset_explain(set, seed, set->grouped[equal.first], dup));
	return index;
}

/*
 * Finds out why a draw has failed, by looking for duplicates among the first
 * @count signatures of set->grouped. Returns -EEXIST with @dup if there are any,
 * -EAGAIN if there are none, or another errno.
 */
static int give_up(const struct uhash_mem *mem, const struct uhash_keyset *set,
		   const struct uhash_sig64_seed *seed, u32 count, struct uhash_duplicate *dup)
{
	struct uhash_perfect_table *index = index_sigs(mem, set, seed, count, dup);

	if (IS_ERR(index))
		return PTR_ERR(index);
	uhash_perfect_table_free(index);
	return -EAGAIN;
}

/* Lists the free slots in @holes. There are exactly as many as there are bumped keys. */
static int list_holes(const u64 *taken, u32 n, u32 *holes)
{
	u32 slot;

	for (slot = 0; slot < n; slot++) {
		if (!(taken[uhash_slices_word(slot)] & BIT_ULL(uhash_slices_bit(slot))))
			*holes++ = slot;
		if (uhash_killed(slot))
			return -EINTR;
	}
	return 0;
}

/*
 * Each run of 2^shift holes is stored as one base and 16-bit offsets from it.
 * Returns the largest shift at which all offsets fit.
 */
static u32 widest_shift(const u32 *holes, u32 count)
{
	u32 i, shift = MAX_SHIFT;

	for (i = 0; i < count; i++)
		while (holes[i] - holes[i >> shift << shift] > U16_MAX)
			shift--;
	return shift;
}

static int pack_holes(const struct uhash_mem *mem, struct uhash_perfect_table *table,
		      struct uhash_perfect_table *index, const u32 *holes)
{
	u32 i, count = index->hot.nr_keys, shift = widest_shift(holes, count);
	struct __uhash_bumped *bumped;
	size_t bases_at = ALIGN(struct_size(bumped, offsets, count), sizeof(u32));
	size_t size = bases_at + ((count >> shift) + 1) * sizeof(u32);

	bumped = uhash_alloc(mem, size, GFP_KERNEL);
	if (!bumped)
		return -ENOMEM;
	bumped->index = index;
	bumped->shift = shift;
	bumped->bases = (void *)bumped + bases_at;
	for (i = 0; i < count; i++) {
		bumped->bases[i >> shift] = holes[i >> shift << shift];
		bumped->offsets[i] = holes[i] - bumped->bases[i >> shift];
	}
	table->hot.bumped = bumped;
	table->bytes += size + index->bytes;
	table->evictions = index->evictions;
	return 0;
}

static int second_level(const struct uhash_mem *mem, struct uhash_keyset *set,
			struct uhash_perfect_table *table, const u8 *pilots, const u64 *taken,
			struct uhash_duplicate *dup)
{
	/* The list of holes reuses the signatures' array, once the signatures have their index. */
	u32 *holes = (u32 *)set->grouped;
	int err, count = gather_bumped(set, pilots);
	struct uhash_perfect_table *index;

	if (count <= 0)
		return count;
	if (count > bump_limit(set->n))
		return give_up(mem, set, &table->hot.seed, bump_limit(set->n), dup);
	index = index_sigs(mem, set, &table->hot.seed, count, dup);
	if (IS_ERR(index))
		return PTR_ERR(index);
	err = list_holes(taken, set->n, holes) ?: pack_holes(mem, table, index, holes);
	if (err)
		uhash_perfect_table_free(index);
	return err;
}

/*
 * Makes one draw of a two-level index. Returns 0, -EAGAIN if the draw has failed,
 * -EEXIST with @dup, -EINTR or -ENOMEM. The caller frees @set in every case.
 */
int uhash_levels_solve(const struct uhash_mem *mem, struct uhash_keyset *set,
		       struct uhash_perfect_table *table, struct uhash_duplicate *dup)
{
	u8 *pilots;
	u64 *taken;
	u32 crowd;
	int err;

	/*
	 * The number of buckets is chosen so that the last slice ends within the
	 * n slots. It is odd, so that the low half of its product with a
	 * signature loses no bits.
	 */
	set->nr_buckets = (set->n - __UHASH_SLICE) * 4 / __uhash_slice_base(4) | 1;
	uhash_sig64_fill(&table->hot.seed);
	err = uhash_partition(set, mem, &table->hot.seed, &crowd);
	if (err || crowd)
		return err ?: give_up(mem, set, &table->hot.seed, crowd, dup);

	pilots = uhash_alloc_uninit(mem, set->nr_buckets, GFP_KERNEL);
	taken = uhash_alloc_array(mem, uhash_slices_words(set->n), sizeof(*taken));
	err = pilots && taken ? uhash_slices_place(set, pilots, taken) : -ENOMEM;
	if (!err)
		err = second_level(mem, set, table, pilots, taken, dup);
	kvfree(taken);
	if (err) {
		kvfree(pilots);
		return err;
	}
	table->hot.pilots = pilots;
	table->hot.nr_buckets = set->nr_buckets;
	table->hot.nr_slots = set->n;
	table->hot.sliced = true;
	table->bytes += set->nr_buckets;
	return 0;
}

void uhash_levels_free(const struct __uhash_bumped *bumped)
{
	if (bumped)
		uhash_perfect_table_free(bumped->index);
	kvfree(bumped);
}
