// SPDX-License-Identifier: GPL-2.0
/*
 * Creates, grows and destroys a flat table, and clears its tombstones, which mark
 * the slots of removed entries.
 *
 * Entries fill at most 13/16 of the slots. Before they and the tombstones fill
 * 7/8, an insert clears the tombstones in place, which needs no memory. So probes
 * stay bounded under any churn, and some slot is always empty.
 */
#include <linux/export.h>
#include <linux/math.h>
#include <linux/sched.h>

#include "../hash/random.h"
#include "flat.h"

#define MIN_BITS	4

static u32 capacity(u32 slots)
{
	return slots / 16 * 13;
}

static u32 bits_for(u32 n)
{
	u32 bits = MIN_BITS;

	while (capacity(BIT(bits)) < n)
		bits++;
	return bits;
}

/* Inserts call __uhash_flat_make_room() when they reach either limit. */
static void set_room(struct uhash_flat *flat)
{
	u32 slots = flat->mask + 1;

	flat->capacity = min(capacity(slots), flat->max_entries);
	flat->room = flat->count + DIV_ROUND_UP(slots - flat->count, 4);
}

/* Resets the counters that depend on where the entries are, before the entries move or go. */
static void forget_places(struct uhash_flat *flat)
{
	u32 i;

	WRITE_ONCE(flat->tombstones, 0);
	WRITE_ONCE(flat->probe_sum, 0);
	for (i = 0; i < __UHASH_FLAT_BINS; i++)
		WRITE_ONCE(flat->probe_bins[i], 0);
}

/* Copies an entry. One of 8 to 16 bytes, the common case, is not worth a call to memcpy(). */
static __always_inline void copy_entry(void *to, const void *from, u32 size)
{
	if (size < 8 || size > 16) {
		memcpy(to, from, size);
		return;
	}
	put_unaligned(get_unaligned((const u64 *)from), (u64 *)to);
	put_unaligned(get_unaligned((const u64 *)(from + size - 8)), (u64 *)(to + size - 8));
}

static __always_inline void move_all(struct uhash_flat *flat, const struct uhash_params *params,
				     const struct uhash_flat_array *old, bool may_sleep)
{
	u32 slot;

	for (slot = 0; slot <= old->mask; slot += 8) {
		u64 used = get_unaligned_le64(old->tags + slot) & __UHASH_BYTE_ONES << 7;

		for (; used; used &= used - 1) {
			const void *entry =
				__uhash_flat_entry(old->map, params, slot + __ffs64(used) / 8);
			struct __uhash_probe at = __uhash_probe_start(flat, params,
								      entry + params->key_offset);

			/*
			 * Tags are read singly here, as a word would stall on the tag
			 * just stored.
			 */
			while (flat->tags[at.slot] != __UHASH_FLAT_EMPTY)
				__uhash_probe_next(&at, params->probing, flat->mask);
			copy_entry(__uhash_flat_entry(flat->map, params, at.slot), entry,
				   params->entry_size);
			__uhash_flat_mark(flat, &at, 1);
		}
		if (may_sleep && slot % 4096 == 0)
			cond_resched();
	}
}

static void draw_map(struct __uhash_flat_map *map)
{
	u32 top;

	get_random_bytes(map->tabulation, sizeof(map->tabulation));
	for (top = 0; top < ARRAY_SIZE(map->tag_words); top++)
		map->tag_words[top] = __uhash_flat_tag(top) * __UHASH_BYTE_ONES;
}

/* Moves the entries to the larger @array, which the table then owns. */
void uhash_flat_adopt(struct uhash_flat *flat, struct uhash_flat_array *array, bool may_sleep)
{
	struct uhash_flat_state *st = flat->state;
	struct uhash_flat_array *old = rcu_dereference_protected(st->array, true);

	if (old)
		*array->map = *old->map;
	else
		draw_map(array->map);

	raw_write_seqcount_begin(&st->layout);
	flat->tags = array->tags;
	flat->map = array->map;
	flat->mask = array->mask;
	forget_places(flat);
	if (old)
		move_all(flat, &st->params, old, may_sleep);
	set_room(flat);
	rcu_assign_pointer(st->array, array);
	WRITE_ONCE(st->grows, st->grows + !!old);
	raw_write_seqcount_end(&st->layout);
	if (old)
		uhash_flat_array_retire(old);
}

u32 uhash_flat_slots_for(u32 n)
{
	return BIT(bits_for(n));
}

static int resize(struct uhash_flat *flat, u32 bits, gfp_t gfp)
{
	struct uhash_flat_array *array = uhash_flat_array_alloc(flat->state, BIT(bits), gfp);

	if (IS_ERR(array))
		return PTR_ERR(array);
	uhash_flat_adopt(flat, array, gfpflags_allow_blocking(gfp));
	return 0;
}

/*
 * Moves the entry in @slot to the first slot of its probe sequence that holds no
 * settled entry. If another entry was waiting there, that one takes @slot.
 */
static void settle(struct uhash_flat *flat, const struct uhash_params *params, u32 slot)
{
	u8 *to, *entry = __uhash_flat_entry(flat->map, params, slot);
	struct __uhash_probe at = __uhash_probe_start(flat, params, entry + params->key_offset);
	u32 i;

	while (flat->tags[at.slot] >= __UHASH_FLAT_USED)
		__uhash_probe_next(&at, params->probing, flat->mask);
	if (at.slot != slot) {
		to = __uhash_flat_entry(flat->map, params, at.slot);
		for (i = 0; i < params->entry_size; i++)
			swap(entry[i], to[i]);
		WRITE_ONCE(flat->tags[slot], flat->tags[at.slot]);
	}
	__uhash_flat_mark(flat, &at, 1);
}

/*
 * Clears the tombstones in place. All entries are first marked as moving, and are
 * then settled one by one. An entry's probe sequence passes only settled entries
 * before it reaches its slot, and those never move again, so a lookup will find
 * it.
 */
static void purge(struct uhash_flat *flat, bool may_sleep)
{
	struct uhash_flat_state *st = flat->state;
	u32 slot;

	raw_write_seqcount_begin(&st->layout);
	forget_places(flat);
	for (slot = 0; slot <= flat->mask; slot++)
		WRITE_ONCE(flat->tags[slot], flat->tags[slot] >= __UHASH_FLAT_USED ?
					     __UHASH_FLAT_MOVING : __UHASH_FLAT_EMPTY);
	for (slot = 0; slot <= flat->mask; slot++) {
		while (flat->tags[slot] == __UHASH_FLAT_MOVING)
			settle(flat, &st->params, slot);
		if (may_sleep && slot % 4096 == 0)
			cond_resched();
	}
	WRITE_ONCE(st->purges, st->purges + 1);
	raw_write_seqcount_end(&st->layout);
}

/* Grows the table or clears its tombstones, so that one more entry fits. Returns 0 or an errno. */
int __uhash_flat_make_room(struct uhash_flat *flat, gfp_t gfp)
{
	if (flat->count == flat->max_entries)
		return -E2BIG;
	if (flat->count >= capacity(flat->mask + 1))
		return resize(flat, bits_for(flat->count + 1), gfp);
	if (flat->tombstones && flat->tombstones >= (flat->mask + 1 - flat->count) / 8)
		purge(flat, gfpflags_allow_blocking(gfp));
	set_room(flat);
	return 0;
}
EXPORT_SYMBOL_GPL(__uhash_flat_make_room);

/**
 * uhash_flat_reserve() - Allocate now what some number of entries will need.
 * @flat: The table.
 * @n: The total number of entries, those present included.
 * @gfp: For the allocation.
 *
 * From then on the table allocates nothing while it has at most @n entries.
 *
 * Context: Any context that @gfp allows, with no other call running.
 * Return: 0, -E2BIG if @n is above the entry cap or would take 2 GiB, or -ENOMEM.
 */
int uhash_flat_reserve(struct uhash_flat *flat, u32 n, gfp_t gfp)
{
	if (n > flat->max_entries)
		return -E2BIG;
	return n > capacity(flat->mask + 1) ? resize(flat, bits_for(n), gfp) : 0;
}
EXPORT_SYMBOL_GPL(uhash_flat_reserve);

/**
 * uhash_flat_clear() - Remove all entries, and keep the memory.
 * @flat: The table.
 *
 * Context: Any context, with no other call running.
 * Return: Nothing.
 */
void uhash_flat_clear(struct uhash_flat *flat)
{
	raw_write_seqcount_begin(&flat->seq);
	memset(flat->tags, __UHASH_FLAT_EMPTY, flat->mask + 1);
	forget_places(flat);
	WRITE_ONCE(flat->count, 0);
	raw_write_seqcount_end(&flat->seq);
	set_room(flat);
}
EXPORT_SYMBOL_GPL(uhash_flat_clear);

static const struct uhash_kind flat_kind = {
	.name		= "flat",
	.sized		= true,
	.max_entries	= UHASH_FLAT_MAX_ENTRIES,
	.report		= uhash_flat_report,
	.dump		= uhash_flat_dump,
};

static int draw_steps(struct uhash_flat *flat)
{
	size_t size = uhash_flat_steps_size(&flat->state->params);
	void *steps;

	if (!size)
		return 0;
	steps = uhash_alloc(&flat->state->entry.mem, size, GFP_KERNEL);
	if (!steps)
		return -ENOMEM;
	get_random_bytes(steps, size);
	flat->steps = steps;
	return 0;
}

static bool params_valid(const struct uhash_params *params)
{
	return params->key_len && !params->get_key && !params->gather_key && !params->multi &&
	       params->entry_size <= UHASH_FLAT_MAX_ENTRY_SIZE &&
	       (u64)params->key_offset + params->key_len <= params->entry_size &&
	       params->probing <= UHASH_PROBE_DOUBLE;
}

/*
 * Creates a table as uhash_flat_init() does. With @bare, the table must have no
 * name, and has no slots until its first uhash_flat_reserve(). Until then it can
 * only be counted, stepped through and destroyed.
 */
int uhash_flat_create(struct uhash_flat *flat, const struct uhash_params *params, const char *name,
		      const struct uhash_opts *opts, bool bare)
{
	static u8 no_tags[] = { __UHASH_FLAT_EMPTY };
	struct uhash_flat_state *st;
	int err;

	if (!params_valid(params))
		return -EINVAL;
	st = uhash_entry_create(&flat_kind, sizeof(*st), name, opts);
	if (IS_ERR(st))
		return PTR_ERR(st);
	st->flat = flat;
	st->params = *params;

	memset(flat, 0, sizeof(*flat));
	flat->state = st;
	flat->max_entries = st->entry.opts.max_entries;
	seqcount_init(&flat->seq);
	seqcount_init(&st->layout);
	flat->tags = no_tags;
	err = draw_steps(flat);
	if (!err && !bare)
		err = resize(flat, bits_for(st->entry.opts.size_hint), GFP_KERNEL);
	if (err) {
		kvfree(flat->steps);
		uhash_entry_free(&st->entry);
		flat->state = NULL;
		return err;
	}
	flat->multiplier = get_random_u64() | 1;
	uhash_seed_fill(&flat->seed);
	uhash_register(&st->entry);
	return 0;
}

/**
 * uhash_flat_init() - Create an empty flat table, with a hash function of its own.
 * @flat: The table.
 * @params: Its parameters.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults. With the size hint equal to the entry
 *	cap the capacity is fixed, and the table never allocates again.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: As for uhash_dict_init(), with the limits %UHASH_FLAT_MAX_ENTRIES and 2 GiB.
 */
int uhash_flat_init(struct uhash_flat *flat, const struct uhash_params *params, const char *name,
		    const struct uhash_opts *opts)
{
	return uhash_flat_create(flat, params, name, opts, false);
}
EXPORT_SYMBOL_GPL(uhash_flat_init);

/**
 * uhash_flat_destroy() - Free a flat table and its entries.
 * @flat: The table. One that is all zeroes, or already destroyed, is left alone.
 *
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_flat_destroy(struct uhash_flat *flat)
{
	struct uhash_flat_state *st = flat->state;

	if (!st)
		return;
	uhash_unregister(&st->entry);
	if (flat->map)
		uhash_flat_array_free(rcu_dereference_protected(st->array, true), true);
	kvfree(flat->steps);
	uhash_entry_free(&st->entry);
	memzero_explicit(flat, sizeof(*flat));
}
EXPORT_SYMBOL_GPL(uhash_flat_destroy);
