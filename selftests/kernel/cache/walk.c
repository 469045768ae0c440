// SPDX-License-Identifier: GPL-2.0
/* Walks over a cache that changes between their steps. */
#include "records.h"

#define KEPT	1000

struct tour {
	struct record_cache cache;
	struct record_cache_walk walk;
	u8 seen[20 * KEPT];
};

static struct tour *start_tour(bool one_hash)
{
	struct tour *tour = TEST_NEW(struct tour, 1);

	if (!CHECK_OK(record_cache_init(&tour->cache, NULL, NULL, NULL)))
		return NULL;
	/* The open walk holds off the reseed that would answer this flood. */
	if (one_hash)
		spoil_cache_seed(&tour->cache);
	record_cache_walk_start(&tour->cache, &tour->walk);
	put_records(&tour->cache, 0, one_hash ? 50 : KEPT, HOUR);
	return tour;
}

static const struct record *step(struct tour *tour)
{
	const struct record *record = record_cache_walk_next(&tour->walk);

	if (record && record_whole(record)) {
		CHECK(!tour->seen[record_id(record)]++);
		CHECK_RANGE(record_cache_time_left(&tour->cache, record), HOUR / 2, HOUR);
	}
	return record;
}

static void end_tour(struct tour *tour, u32 kept)
{
	CHECK(!record_cache_walk_next(&tour->walk));
	CHECK_OK(record_cache_walk_stop(&tour->walk));
	while (kept--)
		CHECK_EQ(tour->seen[kept], 1);
}

static void a_walk_is_exact_while_the_cache_grows(void)
{
	struct tour *tour = start_tour(false);
	u32 next = KEPT;

	if (!tour)
		return;
	while (step(tour) && !test_failed()) {
		if (next < ARRAY_SIZE(tour->seen) && !test_below(50)) {
			put_records(&tour->cache, next, next + 250, HOUR);
			next += 250;
			CHECK_OK(record_cache_sync(&tour->cache));
		}
	}
	end_tour(tour, KEPT);
	record_cache_destroy(&tour->cache);
}

static void keys_with_one_hash_are_walked_once(void)
{
	struct tour *tour = start_tour(true);
	const struct record *record;

	if (!tour)
		return;
	/* Each removal moves an entry from the tree to a slot. */
	while ((record = step(tour)))
		if (test_below(2))
			CHECK_OK(record_cache_remove(&tour->cache, &record->key));
	end_tour(tour, 50);
	record_cache_destroy(&tour->cache);
}

/* What is left has neighbouring hashes, and must not look like a flood in the smaller table. */
static void a_shrink_waits_for_a_walk_that_removes(void)
{
	struct tour *tour = start_tour(false);
	const struct record *record;

	if (!tour)
		return;
	CHECK_OK(record_cache_sync(&tour->cache));
	while ((record = step(tour))) {
		if (record_cache_count(&tour->cache) > KEPT / 12)
			CHECK_OK(record_cache_remove(&tour->cache, &record->key));
		CHECK_OK(record_cache_sync(&tour->cache));
	}
	CHECK_EQ(STAT(&tour->cache, "shrinks"), 0);
	end_tour(tour, KEPT);
	EVENTUALLY(STAT(&tour->cache, "shrinks"));
	CHECK_RANGE(STAT(&tour->cache, "longest_chain"), 1, 35);
	CHECK_EQ(STAT(&tour->cache, "floods"), 0);
	record_cache_destroy(&tour->cache);
}

static void a_walk_that_outstays_a_reseed_says_so(void)
{
	struct tour *tour = start_tour(false);
	u64 start = get_jiffies_64();

	if (!tour)
		return;
	CHECK(step(tour));
	record_cache_reseed(&tour->cache);
	CHECK_OK(record_cache_sync(&tour->cache));
	CHECK(get_jiffies_64() - start >= 2 * HZ);
	CHECK(!step(tour));
	CHECK_EQ(record_cache_walk_stop(&tour->walk), -ESTALE);
	record_cache_destroy(&tour->cache);
}

static void new_walks_do_not_put_a_reseed_off(void)
{
	struct record_cache_walk *later = TEST_NEW(struct record_cache_walk, 1);
	struct tour *tour = start_tour(false);

	if (!tour)
		return;
	record_cache_reseed(&tour->cache);
	record_cache_walk_start(&tour->cache, later);
	CHECK_EQ(STAT(&tour->cache, "reseeds"), 1);
	CHECK(record_cache_walk_next(later));
	CHECK_OK(record_cache_walk_stop(later));
	CHECK(!step(tour));
	CHECK_EQ(record_cache_walk_stop(&tour->walk), -ESTALE);
	record_cache_destroy(&tour->cache);
}

TEST_SUITE(cache__walk,
	   TEST_CASE(new_walks_do_not_put_a_reseed_off),
	   TEST_CASE(a_walk_is_exact_while_the_cache_grows),
	   TEST_CASE(keys_with_one_hash_are_walked_once),
	   TEST_CASE(a_shrink_waits_for_a_walk_that_removes),
	   TEST_CASE(a_walk_that_outstays_a_reseed_says_so));
