// SPDX-License-Identifier: GPL-2.0
/*
 * The first level of a large index, after PHast (Beling and Sanders, 2025) and
 * PHastR (Vigna, 2026).
 *
 * There are as many slots as keys. A bucket's keys stay within a slice of 1024
 * slots, which starts four or five slots after that of the bucket before. So one
 * sweep over the buckets fills the slots from the bottom, and works on only a few
 * cache lines at a time.
 *
 * A signature gives each key four offsets in the slice, and so a bucket has four
 * patterns of offsets. The pilot picks a pattern and a turn, which rotates the
 * pattern within the slice by 0 to 63 strides. A turn is open if it meets no slot
 * that is taken. A bucket with no open turn gets the pilot 0, which bumps its
 * keys to the second level.
 */
#include <linux/bitops.h>

#include "slices.h"

#define PATTERNS	4
#define TURNS		(__UHASH_SLICE / __UHASH_STRIDE)
#define MAX_LOAD	24

static_assert(TURNS == 64 && PATTERNS * TURNS == 256);

/*
 * The values in delays[] and stride_cost[] come from a search for the fewest
 * bumped keys. Any other values would also give a correct index.
 *
 * Small buckets fit into the gaps that larger ones leave. So a bucket of k keys
 * is not placed until the sweep is delays[k - 1] buckets further on.
 */
static const u16 delays[] = { 261, 153, 93, 79, 44, 28, 21, 0 };

/*
 * The cost of putting a key i strides into its slice, which is 120 ln(1 + i /
 * 8.75). Low slots are cheapest, because the sweep will soon leave them out of
 * reach.
 */
static const u8 stride_cost[TURNS] = {
	  0,  13,  25,  35,  45,  54,  63,  71,  78,  85,  91,  98, 104, 109, 115, 120,
	125, 130, 134, 139, 143, 147, 151, 155, 158, 162, 165, 169, 172, 175, 179, 182,
	185, 188, 190, 193, 196, 198, 201, 204, 206, 209, 211, 213, 216, 218, 220, 222,
	224, 226, 229, 231, 233, 234, 236, 238, 240, 242, 244, 246, 247, 249, 251, 252,
};

struct sweep {
	const struct uhash_keyset *set;
	u64 *taken;

	/* The rest describes the bucket that is being placed. */
	u32 load;
	u32 base;
	u16 offsets[PATTERNS][MAX_LOAD];
	/* For each pattern, the turns that meet no taken slot. */
	u64 open[PATTERNS];
};

/* Returns a word whose bit t says whether turn t sends the key at @offset to a taken slot. */
static __always_inline u64 blocked_turns(const u64 *taken, u32 base, u32 offset)
{
	u32 lowest = base + offset % __UHASH_STRIDE, bit = uhash_slices_bit(lowest);
	const u64 *word = taken + uhash_slices_word(lowest);

	return ror64(word[0] >> bit | word[__UHASH_STRIDE] << 1 << (63 - bit),
		     offset / __UHASH_STRIDE);
}

/* Computes a bucket's offsets under each pattern, and the turns that are open for all its keys. */
static void take_up(struct sweep *s, const u64 *sigs, u32 load)
{
	u32 i, pattern;

	s->load = load;
	/*
	 * Turn 0 of pattern 0 is never open, because the pilot 0 means that the
	 * bucket was bumped.
	 */
	for (pattern = 0; pattern < PATTERNS; pattern++)
		s->open[pattern] = pattern ? U64_MAX : U64_MAX - 1;
	for (i = 0; i < load; i++) {
		u64 fraction = sigs[i] * s->set->nr_buckets;

		for (pattern = 0; pattern < PATTERNS; pattern++) {
			u32 offset = __uhash_slice_offset(fraction, pattern);

			s->offsets[pattern][i] = offset;
			s->open[pattern] &= ~blocked_turns(s->taken, s->base, offset);
		}
	}
}

/*
 * Returns the open turns that could be the cheapest. The cost rises with each
 * turn until a key wraps round to the start of the slice, so only the first open
 * turn after each wrap is worth trying.
 */
static u64 candidates(const struct sweep *s, u32 pattern)
{
	u64 turns = 0, open = s->open[pattern];
	u32 i;

	if (!(open & (open - 1)))
		return open;
	for (i = 0; i < s->load; i++) {
		u32 wrap = (TURNS - s->offsets[pattern][i] / __UHASH_STRIDE) % TURNS;

		turns |= BIT_ULL((wrap + __ffs64(ror64(open, wrap))) % TURNS);
	}
	return turns;
}

/* Returns the pilot of the cheapest open turn, or 0 if no turn is open. */
static u32 cheapest_pilot(const struct sweep *s)
{
	u32 pattern, i, best = U32_MAX << 8;

	for (pattern = 0; pattern < PATTERNS; pattern++) {
		const u16 *offsets = s->offsets[pattern];
		u64 turns;

		for (turns = candidates(s, pattern); turns; turns &= turns - 1) {
			u32 turn = __ffs64(turns), cost = 0;

			for (i = 0; i < s->load; i++)
				cost += stride_cost[(offsets[i] / __UHASH_STRIDE + turn) % TURNS];
			best = min(best, cost << 8 | (turn * PATTERNS + pattern));
		}
	}
	return best & 0xff;
}

/* Toggles the slot that @pilot gives key @i, and returns whether that slot is now taken. */
static __always_inline bool flip(struct sweep *s, u32 pilot, u32 i)
{
	u32 offset = s->offsets[pilot % PATTERNS][i] + pilot / PATTERNS * __UHASH_STRIDE;
	u32 slot = s->base + offset % __UHASH_SLICE;
	u64 *word = &s->taken[uhash_slices_word(slot)], bit = BIT_ULL(uhash_slices_bit(slot));

	*word ^= bit;
	return *word & bit;
}

/* Takes the bucket's slots. Returns false, and changes nothing, if two of its own keys collide. */
static bool occupy(struct sweep *s, u32 pilot)
{
	bool apart = true;
	u32 i;

	for (i = 0; i < s->load; i++)
		apart &= flip(s, pilot, i);
	for (i = 0; !apart && i < s->load; i++)
		flip(s, pilot, i);
	return apart;
}

static u32 place(struct sweep *s, u32 bucket)
{
	u32 pilot, load = uhash_keyset_load(s->set, bucket);

	if (load > MAX_LOAD)
		return 0;
	s->base = __uhash_slice_base(bucket);
	take_up(s, s->set->grouped + s->set->starts[bucket], load);
	/* Keys that collide in one turn do so in nearly all, so the whole pattern is given up. */
	while ((pilot = cheapest_pilot(s)) && !occupy(s, pilot))
		s->open[pilot % PATTERNS] = 0;
	return pilot;
}

/* Places all buckets, filling in @pilots and the zeroed bitmap @taken. Returns 0 or -EINTR. */
int uhash_slices_place(const struct uhash_keyset *set, u8 *pilots, u64 *taken)
{
	struct sweep s = { .set = set, .taken = taken };
	/* A ring with a byte for each coming step. Bit i is set if a bucket of delays[i] is due. */
	u8 due[512] = {};
	u32 step;

	static_assert(ARRAY_SIZE(delays) <= 8);
	for (step = 0; step < set->nr_buckets + delays[0]; step++) {
		u8 *now = &due[step % ARRAY_SIZE(due)];

		if (step < set->nr_buckets) {
			u32 size = min_t(u32, uhash_keyset_load(set, step), ARRAY_SIZE(delays));

			/* Only absent keys reach an empty bucket, so any pilot will do. */
			if (size)
				due[(step + delays[size - 1]) % ARRAY_SIZE(due)] |= BIT(size - 1);
			else
				pilots[step] = 1;
		}
		for (; *now; *now &= *now - 1) {
			u32 bucket = step - delays[__ffs(*now)];

			pilots[bucket] = place(&s, bucket);
		}
		if (uhash_killed(step))
			return -EINTR;
	}
	return 0;
}
