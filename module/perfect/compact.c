// SPDX-License-Identifier: GPL-2.0
/*
 * The compact layout, after PtrHash (Groot Koerkamp, 2025).
 *
 * Keys fall into buckets of three on average; a bucket's load is its number of
 * keys. Largest first, each bucket takes the first of 256 pilots that sends all
 * its keys to free slots. If there is none, it takes the pilot that does the
 * least harm and evicts the buckets in its way, which are then placed again.
 * Nothing proves that this ends, so the evictions are limited.
 *
 * There are 0.9% more slots than the n keys. A small index maps the slots from n
 * up back to the free ones below n, and so takes 8 / 3 + 32 / 112 = 2.95 bits a
 * key.
 */
#include <linux/align.h>
#include <linux/bitmap.h>

#include "build.h"

#define PILOTS		256
#define MAX_LOAD	32
#define MAX_HOMELESS	256
/* The last few buckets that evicted others cannot be evicted, or two might swap for ever. */
#define RECENT		8

struct search {
	const struct uhash_keyset *set;
	u32 nr_slots;
	u8 *pilots;
	u32 *order;
	/*
	 * For each slot: whether it is taken, the load of the bucket that took
	 * it, and that bucket. They are separate arrays so that the hottest loops
	 * read the least.
	 */
	unsigned long *taken;
	u8 *owner_load;
	u32 *owner;

	/* This is a stack of the buckets that are waiting to be placed. */
	u32 homeless[MAX_HOMELESS];
	u32 nr_homeless;
	u32 recent[RECENT];
	u32 evictions;
};

/* The constant terms give small sets the slack that they need. */
u32 uhash_compact_buckets(u32 n)
{
	return n / 3 + 4;
}

static u32 compact_slots(u32 n)
{
	return n + n / 112 + 4;
}

static const u64 *sigs_of(const struct search *s, u32 bucket)
{
	return s->set->grouped + s->set->starts[bucket];
}

/* Sets @slots to where @pilot sends a bucket's keys. Returns false if two of them collide. */
static bool spread(const struct search *s, const u64 *sigs, u32 load, u32 pilot, u32 *slots)
{
	u32 i, j;

	for (i = 0; i < load; i++) {
		slots[i] = __uhash_pilot_slot(sigs[i], pilot, s->nr_slots);
		for (j = 0; j < i; j++)
			if (slots[j] == slots[i])
				return false;
	}
	return true;
}

/* Bit 0 of the result says whether @pilot sends @sig to a slot that is taken. */
static __always_inline unsigned long clash(const struct search *s, u64 sig, u32 pilot)
{
	size_t slot = __uhash_pilot_slot(sig, pilot, s->nr_slots);

	return s->taken[slot / BITS_PER_LONG] >> slot % BITS_PER_LONG;
}

/* This tests all of a bucket's keys before it branches, as a branch on each would mispredict. */
static __always_inline u32 scan(const struct search *s, const u64 *sigs, u32 load, u32 pilot)
{
	for (; pilot < PILOTS; pilot++) {
		unsigned long busy = load % 2 ? clash(s, sigs[0], pilot) : 0;
		u32 i;

		for (i = load % 2; i < load; i += 2)
			busy |= clash(s, sigs[i], pilot) | clash(s, sigs[i + 1], pilot);
		if (!(busy & 1))
			break;
	}
	return pilot;
}

/* Returns the first pilot from @pilot up whose slots are all free, or PILOTS if there is none. */
static u32 next_free(const struct search *s, const u64 *sigs, u32 load, u32 pilot)
{
	/*
	 * Small buckets are placed last, into a nearly full table, and take most
	 * of the time. So each small load gets its own unrolled copy of the loop.
	 */
	if (load == 1)
		return scan(s, sigs, 1, pilot);
	if (load == 2)
		return scan(s, sigs, 2, pilot);
	if (load == 3)
		return scan(s, sigs, 3, pilot);
	return scan(s, sigs, load, pilot);
}

static bool evicts_recent(const struct search *s, const u32 *slots, u32 load)
{
	u32 i, j;

	for (i = 0; i < load; i++)
		for (j = 0; j < RECENT; j++)
			if (s->owner_load[slots[i]] && s->owner[slots[i]] == s->recent[j])
				return true;
	return false;
}

/* Returns the pilot whose evicted buckets are easiest to place again, or PILOTS if none will do. */
static u32 least_harm(const struct search *s, const u64 *sigs, u32 load)
{
	u32 slots[MAX_LOAD], best = PILOTS, best_cost = U32_MAX, turn, i;

	/*
	 * Few placed buckets are smaller than this one, so evicting one of its
	 * size is good enough.
	 */
	for (turn = 0; turn < PILOTS && best_cost > load * load; turn++) {
		/*
		 * Starting at another pilot each time breaks ties differently,
		 * which ends cycles.
		 */
		u32 pilot = (turn + s->evictions * 157) % PILOTS, cost = 0;

		for (i = 0; i < load; i++) {
			u32 victim = s->owner_load[__uhash_pilot_slot(sigs[i], pilot, s->nr_slots)];

			cost += victim * victim;
		}
		if (cost < best_cost && spread(s, sigs, load, pilot, slots) &&
		    !evicts_recent(s, slots, load)) {
			best = pilot;
			best_cost = cost;
		}
	}
	return best;
}

static void evict(struct search *s, u32 bucket)
{
	const u64 *sigs = sigs_of(s, bucket);
	u32 i;

	for (i = 0; i < uhash_keyset_load(s->set, bucket); i++) {
		u32 slot = __uhash_pilot_slot(sigs[i], s->pilots[bucket], s->nr_slots);

		__clear_bit(slot, s->taken);
		s->owner_load[slot] = 0;
	}
	s->homeless[s->nr_homeless++] = bucket;
}

static bool place(struct search *s, u32 bucket)
{
	u32 slots[MAX_LOAD], load = uhash_keyset_load(s->set, bucket), pilot = 0, i;
	const u64 *sigs = sigs_of(s, bucket);

	for (;; pilot++) {
		pilot = next_free(s, sigs, load, pilot);
		if (pilot == PILOTS || spread(s, sigs, load, pilot, slots))
			break;
	}
	if (pilot == PILOTS) {
		pilot = least_harm(s, sigs, load);
		if (pilot == PILOTS || s->nr_homeless + load > MAX_HOMELESS)
			return false;
		spread(s, sigs, load, pilot, slots);
		for (i = 0; i < load; i++)
			if (s->owner_load[slots[i]])
				evict(s, s->owner[slots[i]]);
		s->recent[s->evictions++ % RECENT] = bucket;
	}

	s->pilots[bucket] = pilot;
	for (i = 0; i < load; i++) {
		__set_bit(slots[i], s->taken);
		s->owner_load[slots[i]] = load;
		s->owner[slots[i]] = bucket;
	}
	return true;
}

/* Lists the buckets in s->order, largest first. */
static int sort_buckets(struct search *s)
{
	const struct uhash_keyset *set = s->set;
	u32 next[MAX_LOAD + 1] = {}, i, sum = 0;

	for (i = 0; i < set->nr_buckets; i++) {
		if (uhash_keyset_load(set, i) > MAX_LOAD)
			return -EAGAIN;
		next[MAX_LOAD - uhash_keyset_load(set, i)]++;
	}
	for (i = 0; i <= MAX_LOAD; i++) {
		sum += next[i];
		next[i] = sum - next[i];
	}
	for (i = 0; i < set->nr_buckets; i++) {
		s->order[next[MAX_LOAD - uhash_keyset_load(set, i)]++] = i;
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

static int place_all(struct search *s)
{
	/* A large set needs about n / 100 evictions, so this limit is generous. */
	u32 i, limit = s->set->n / 8 + 256, steps = 0;

	memset32(s->recent, U32_MAX, RECENT);
	for (i = 0; i < s->set->nr_buckets; i++) {
		if (i + 8 < s->set->nr_buckets)
			__builtin_prefetch(sigs_of(s, s->order[i + 8]));
		s->homeless[s->nr_homeless++] = s->order[i];
		do {
			if (!place(s, s->homeless[--s->nr_homeless]) || s->evictions > limit)
				return -EAGAIN;
			if (uhash_killed(steps++))
				return -EINTR;
		} while (s->nr_homeless);
	}
	return 0;
}

/* Gives each taken slot from n up the number of a free slot below n. There are just as many. */
static void map_back(const struct search *s, u32 *numbers)
{
	u32 n = s->set->n, slot, hole = 0;

	for (slot = n; slot < s->nr_slots; slot++) {
		if (!test_bit(slot, s->taken))
			continue;
		hole = find_next_zero_bit(s->taken, n, hole);
		numbers[slot - n] = hole++;
	}
}

static int search(struct search *s, const struct uhash_mem *mem, u32 *numbers)
{
	int err = -ENOMEM;

	s->order = uhash_alloc_array_uninit(mem, s->set->nr_buckets, sizeof(*s->order));
	s->taken = uhash_alloc_array(mem, BITS_TO_LONGS(s->nr_slots), sizeof(*s->taken));
	s->owner_load = uhash_alloc_array(mem, s->nr_slots, sizeof(*s->owner_load));
	s->owner = uhash_alloc_array_uninit(mem, s->nr_slots, sizeof(*s->owner));
	if (s->order && s->taken && s->owner_load && s->owner)
		err = sort_buckets(s) ?: place_all(s);
	if (!err && numbers)
		map_back(s, numbers);
	kvfree(s->order);
	kvfree(s->taken);
	kvfree(s->owner_load);
	kvfree(s->owner);
	return err;
}

/*
 * Finds the pilots for the signatures in @set, and for an index also the numbers,
 * and stores them in @table. Returns 0, -EAGAIN if this draw has failed, -EINTR
 * or -ENOMEM.
 */
int uhash_compact_solve(const struct uhash_mem *mem, const struct uhash_keyset *set,
			struct uhash_perfect_table *table)
{
	u32 nr_slots = compact_slots(set->n);
	size_t numbers_at = ALIGN(set->nr_buckets, sizeof(u32));
	bool is_index = table->contents == UHASH_SLOTS_NUMBERS;
	size_t size = numbers_at + (is_index ? (nr_slots - set->n) * sizeof(u32) : 0);
	struct search *s = uhash_alloc(mem, sizeof(*s), GFP_KERNEL);
	void *pilots = uhash_alloc(mem, size, GFP_KERNEL);
	u32 *numbers = pilots && is_index ? pilots + numbers_at : NULL;
	int err = -ENOMEM;

	if (s && pilots) {
		s->set = set;
		s->nr_slots = nr_slots;
		s->pilots = pilots;
		err = search(s, mem, numbers);
	}
	if (err) {
		kvfree(pilots);
	} else {
		table->hot.pilots = pilots;
		table->hot.numbers = numbers;
		table->hot.nr_slots = nr_slots;
		table->bytes += size;
		table->evictions = s->evictions;
	}
	kvfree(s);
	return err;
}
