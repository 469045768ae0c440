// SPDX-License-Identifier: GPL-2.0
/*
 * Builds a table from keys. A draw picks a random signature function and tries to
 * lay the keys out under it. When a draw succeeds, the slots are filled.
 *
 * The sliced and the compact layout are both found by heuristics. So after a few
 * failed draws of each the build turns to FKS, where a draw succeeds with
 * probability near 1/2 or better.
 */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/ktime.h>
#include <linux/string.h>

#include "slices.h"

#define LEVELS_DRAWS	8
#define COMPACT_DRAWS	16
#define FKS_DRAWS	64

u64 __uhash_fks_sig(const struct __uhash_perfect_table *hot, struct uhash_key key)
{
	return uhash_sig64(&hot->seed, key.data, key.len);
}
EXPORT_SYMBOL_GPL(__uhash_fks_sig);

u32 __uhash_fks_slot(const struct __uhash_perfect_table *hot, u64 sig)
{
	const struct uhash_fks *fks = container_of(hot, struct uhash_perfect_table, hot)->fks;

	return uhash_fks_place(fks, &fks->buckets[__uhash_reduce64(sig, hot->nr_buckets)], sig);
}
EXPORT_SYMBOL_GPL(__uhash_fks_slot);

static int solve_fks(const struct uhash_mem *mem, const struct uhash_keyset *set,
		     struct uhash_perfect_table *table)
{
	size_t size = struct_size(table->fks, buckets, set->nr_buckets);
	struct uhash_fks *fks = uhash_alloc(mem, size, GFP_KERNEL);
	unsigned long *taken = uhash_alloc_array(mem, BITS_TO_LONGS(uhash_fks_max_slots(set->n)),
						 sizeof(*taken));
	int err = fks && taken ? uhash_fks_solve(set, fks, taken) : -ENOMEM;

	kvfree(taken);
	if (err) {
		kvfree(fks);
		return err;
	}
	table->fks = fks;
	/* Empty buckets at the end lead to the slot after the last, so that slot must exist. */
	table->hot.nr_slots = fks->sum_squares + 1;
	table->bytes += size;
	return 0;
}

static int try_layout(const struct uhash_mem *mem, struct uhash_keyset *set,
		      struct uhash_perfect_table *table, bool fks, struct uhash_duplicate *dup)
{
	u32 draws = fks ? FKS_DRAWS : COMPACT_DRAWS;
	int err;

	uhash_keyset_free(set);
	set->quick = !fks && __uhash_has_quick_sig(set->params);
	table->hot.nr_buckets = fks ? set->n : uhash_compact_buckets(set->n);
	err = uhash_keyset_alloc(set, mem, table->hot.nr_buckets);
	if (err)
		return err;
	do {
		table->draws++;
		err = uhash_keyset_draw(set, &table->hot.seed, 64, dup);
		if (!err)
			err = fks ? solve_fks(mem, set, table) :
				    uhash_compact_solve(mem, set, table);
	} while (err == -EAGAIN && --draws);
	return err;
}

static int try_levels(const struct uhash_mem *mem, struct uhash_keyset *set,
		      struct uhash_perfect_table *table, struct uhash_duplicate *dup)
{
	int err;

	set->quick = __uhash_has_quick_sig(set->params);
	do {
		uhash_keyset_free(set);
		err = uhash_levels_solve(mem, set, table, dup);
	} while (++table->draws < LEVELS_DRAWS && err == -EAGAIN);
	return err;
}

/* Finds the bits that are equal in all the objects' addresses, where slots can keep a check. */
static int find_common_bits(const struct uhash_keyset *set, struct __uhash_perfect_table *hot)
{
	unsigned long first = (unsigned long)uhash_keyset_obj(set, 0), differ = 0;
	u32 i;

	/* kmemleak must recognise the pointers, as it may find no others to the objects. */
	if (IS_ENABLED(CONFIG_DEBUG_KMEMLEAK))
		return 0;
	for (i = 1; i < set->n; i++) {
		differ |= first ^ (unsigned long)uhash_keyset_obj(set, i);
		if (uhash_killed(i))
			return -EINTR;
	}
	hot->check_mask = ~differ;
	hot->common_bits = first & ~differ;
	return 0;
}

static int fill_slots(const struct uhash_mem *mem, const struct uhash_keyset *set,
		      struct uhash_perfect_table *table)
{
	struct __uhash_perfect_table *hot = &table->hot;
	unsigned long *slots;
	u32 i;

	if (find_common_bits(set, hot))
		return -EINTR;
	slots = uhash_alloc_array_uninit(mem, hot->nr_slots, sizeof(*slots));
	if (!slots)
		return -ENOMEM;
	hot->slots = slots;
	table->bytes += array_size(hot->nr_slots, sizeof(*slots));

	/* Free slots point to the first object, so that a lookup need not test for them. */
	table->filler_slot = __uhash_perfect_slot(hot, set->sigs[0]);
	for (i = 0; i < hot->nr_slots; i++) {
		slots[i] = (unsigned long)uhash_keyset_obj(set, 0);
		if (uhash_killed(i))
			return -EINTR;
	}
	for (i = 0; i < set->n; i++) {
		slots[__uhash_perfect_slot(hot, set->sigs[i])] =
			(unsigned long)uhash_keyset_obj(set, i) ^ (set->sigs[i] & hot->check_mask);
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

static int fill_entries(const struct uhash_mem *mem, const struct uhash_keyset *set,
			struct uhash_perfect_table *table)
{
	struct __uhash_perfect_table *hot = &table->hot;
	const struct uhash_params *params = set->params;
	void *memory;
	size_t size;
	u32 i;

	if (uhash_map_too_large(params, hot->nr_slots))
		return -E2BIG;
	size = hot->nr_slots * params->entry_size + __UHASH_MAP_ALIGN - 1;
	memory = uhash_alloc_uninit(mem, size, GFP_KERNEL);
	if (!memory)
		return -ENOMEM;
	table->skew = -(unsigned long)memory % __UHASH_MAP_ALIGN;
	hot->entries = memory + table->skew;
	table->bytes += size;

	/*
	 * Free slots repeat the first entry, so that a lookup need not test for
	 * them. The caller's entry is read only once, because it may belong to a
	 * dictionary and be changing.
	 */
	table->filler_slot = __uhash_perfect_slot(hot, set->sigs[0]);
	memcpy(hot->entries, uhash_keyset_obj(set, 0), params->entry_size);
	for (i = 1; i < hot->nr_slots; i++) {
		memcpy(__uhash_map_entry(hot, params, i), hot->entries, params->entry_size);
		if (uhash_killed(i))
			return -EINTR;
	}
	for (i = 1; i < set->n; i++) {
		memcpy(__uhash_map_entry(hot, params, __uhash_perfect_slot(hot, set->sigs[i])),
		       uhash_keyset_obj(set, i), params->entry_size);
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

static int fill_fks_numbers(const struct uhash_mem *mem, const struct uhash_keyset *set,
			    struct uhash_perfect_table *table)
{
	u32 i, *numbers = uhash_alloc_array(mem, table->hot.nr_slots, sizeof(*numbers));

	if (!numbers)
		return -ENOMEM;
	table->hot.numbers = numbers;
	table->bytes += array_size(table->hot.nr_slots, sizeof(*numbers));
	for (i = 0; i < set->n; i++) {
		numbers[__uhash_fks_slot(&table->hot, set->sigs[i])] = i;
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

static int fill(const struct uhash_mem *mem, struct uhash_keyset *set,
		struct uhash_perfect_table *table)
{
	u32 i;

	for (i = 0; i < set->nr_buckets; i++) {
		table->loads[uhash_histogram_bin(uhash_keyset_load(set, i))]++;
		table->pairs += uhash_pairs(uhash_keyset_load(set, i));
		if (uhash_killed(i))
			return -EINTR;
	}
	/* Freeing this before the slots are allocated lowers the build's peak memory. */
	kvfree(set->grouped);
	set->grouped = NULL;

	if (table->contents == UHASH_SLOTS_POINTERS)
		return fill_slots(mem, set, table);
	if (table->contents == UHASH_SLOTS_ENTRIES)
		return fill_entries(mem, set, table);
	return table->fks ? fill_fks_numbers(mem, set, table) : 0;
}

/*
 * Builds a table of the keys in @set, of which there must be at least one, with
 * memory from @mem. The random generator must be ready. Returns the table, or an
 * ERR_PTR() of -EEXIST with @dup filled in, -E2BIG, -EAGAIN, -EINTR or -ENOMEM.
 */
struct uhash_perfect_table *
uhash_perfect_construct(const struct uhash_mem *mem, struct uhash_keyset *set,
			enum uhash_slots contents, enum uhash_layout layout,
			struct uhash_duplicate *dup)
{
	struct uhash_perfect_table *table = uhash_alloc(mem, sizeof(*table), GFP_KERNEL);
	u64 start = ktime_get_ns();
	int err = -EAGAIN;

	if (!table)
		return ERR_PTR(-ENOMEM);
	table->hot.nr_keys = set->n;
	table->contents = contents;
	table->bytes = sizeof(*table);

	if (layout == UHASH_LAYOUT_SMALLEST && contents == UHASH_SLOTS_NUMBERS &&
	    set->n >= UHASH_SLICES_MIN_KEYS)
		err = try_levels(mem, set, table, dup);
	if (err == -EAGAIN && layout != UHASH_LAYOUT_FKS)
		err = try_layout(mem, set, table, false, dup);
	if (err == -EAGAIN)
		err = try_layout(mem, set, table, true, dup);
	if (!err)
		err = fill(mem, set, table);
	uhash_keyset_free(set);
	if (err) {
		uhash_perfect_table_free(table);
		return ERR_PTR(err);
	}
	table->build_ns = ktime_get_ns() - start;
	return table;
}

/* Frees a table that no reader can reach any more. @table may be NULL. */
void uhash_perfect_table_free(struct uhash_perfect_table *table)
{
	if (!table)
		return;
	/* A small compact index keeps its numbers behind its pilots. */
	if (table->contents == UHASH_SLOTS_POINTERS)
		kvfree(table->hot.slots);
	else if (table->contents == UHASH_SLOTS_ENTRIES)
		kvfree(table->hot.entries - table->skew);
	else if (table->hot.sliced)
		uhash_levels_free(table->hot.bumped);
	else if (table->fks)
		kvfree(table->hot.numbers);
	kvfree(table->hot.pilots);
	kvfree(table->fks);
	kvfree(table);
}
