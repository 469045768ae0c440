// SPDX-License-Identifier: GPL-2.0
/* The cache sizes itself, survives a lack of memory, and defends itself against floods. */
#include "records.h"

#define MANY	(5000 * TEST_SCALE)

static void drop_records(struct record_cache *cache, u32 from, u32 to)
{
	for (; from < to && CHECK_OK(drop_record(cache, from)); from++)
		cond_resched();
}

/* What the allocator gives for the state and the table, with room for the small arrays. */
static size_t empty_footprint(void)
{
	return kmalloc_size_roundup(sizeof(struct uhash_cache_state)) +
	       kmalloc_size_roundup(sizeof(struct uhash_cache_table)) + 128;
}

static void it_grows_and_shrinks_by_itself(void)
{
	struct ledger *ledger = new_ledger(NULL, 0);
	struct record_cache *cache;
	u64 empty;

	if (!ledger)
		return;
	cache = &ledger->cache;
	empty = STAT(cache, "bytes");
	/* Debugging makes locks several times as large. */
	if (!IS_ENABLED(CONFIG_DEBUG_LOCK_ALLOC))
		CHECK_RANGE(empty_footprint(), empty, 2000);
	put_records(cache, 0, MANY, HOUR);
	EVENTUALLY(STAT(cache, "load") <= UHASH_CACHE_LOAD * UHASH_MILLI);
	CHECK_RANGE(STAT(cache, "load"), UHASH_CACHE_LOAD * UHASH_MILLI / 2 - 100,
		    UHASH_CACHE_LOAD * UHASH_MILLI);
	drop_records(cache, 100, MANY);
	EVENTUALLY(STAT(cache, "buckets") < 40);
	CHECK_EQ(count_records(cache, 0, MANY), 100);
	pass_time(&cache->base, HOUR);
	EVENTUALLY(STAT(cache, "bytes") == empty);
	record_cache_destroy(cache);
}

static void a_hint_is_kept_and_a_cap_is_not_passed(void)
{
	struct ledger *ledger = new_ledger(&(struct uhash_opts){ 0, 0, 1400, 2100 }, 0);
	struct record_cache *cache;

	if (!ledger)
		return;
	cache = &ledger->cache;
	put_records(cache, 0, 1400, HOUR);
	CHECK_OK(record_cache_sync(cache));
	CHECK_EQ(STAT(cache, "grows"), 0);
	put_records(cache, 1400, 2100, HOUR);
	CHECK_OK(record_cache_sync(cache));
	CHECK_EQ(STAT(cache, "buckets"), 2100 / UHASH_CACHE_LOAD);
	drop_records(cache, 0, 2100);
	CHECK_OK(record_cache_sync(cache));
	CHECK_EQ(STAT(cache, "buckets"), 1400 / UHASH_CACHE_LOAD);
	record_cache_destroy(cache);
}

static void a_burst_that_outruns_the_worker_loses_nothing(void)
{
	struct ledger *ledger = new_ledger(&(struct uhash_opts){ UHASH_F_EVICT, 0, 0, MANY }, 0);
	struct record_cache *cache;

	if (!ledger)
		return;
	cache = &ledger->cache;
	hold_cache_worker(&cache->base);
	put_records(cache, 0, MANY, HOUR);
	CHECK_EQ(count_records(cache, 0, MANY), MANY);
	put_records(cache, MANY, MANY + 100, HOUR);
	release_cache_worker(&cache->base);
	CHECK_OK(record_cache_sync(cache));
	CHECK_EQ(count_records(cache, 0, MANY + 100), MANY);
	/* Chance explains a full bucket in a table that is too small. */
	CHECK_EQ(STAT(cache, "floods"), 0);
	check_cache(&cache->base);
	record_cache_destroy(cache);
}

/* A cache's whole life. Whatever fails, the entries that went in are there, and end once. */
static void live_through_failures(bool with_callback)
{
	const struct uhash_opts opts = { UHASH_F_EVICT, .max_entries = 40 };
	struct ledger *ledger = TEST_NEW(struct ledger, 1);
	struct record_cache *cache = &ledger->cache;
	u32 id, entries = 0, made = 0, ended = 0;
	int err;

	err = record_cache_init(cache, "faults", &opts, with_callback ? note_ending : NULL);
	if (err) {
		CHECK_EQ(err, -ENOMEM);
		return;
	}
	for (id = 0; id < 60; id++) {
		err = put_record(cache, id, HOUR);
		CHECK(!err || err == -ENOMEM);
		CHECK_EQ(has_record(cache, id), !err);
		made += !err;
		if (id == 50)
			record_cache_reseed(cache);
		if (id % 25 == 5) {
			err = record_cache_sync(cache);
			CHECK(!err || err == -ENOMEM);
			check_cache(&cache->base);
		}
	}
	entries = count_records(cache, 0, 60);
	CHECK_EQ(record_cache_count(cache), entries);
	CHECK_EQ(STAT(cache, "evicted"), made - entries);
	record_cache_destroy(cache);
	for (id = 0; id < REASONS; id++)
		ended += atomic_read(&ledger->ended[id]);
	CHECK_EQ(ended, with_callback ? made : 0);
}

static void each_allocation_fails_in_turn(void)
{
	u32 nth, mode;

	if (!test_can_fail_allocations())
		return;
	for (mode = 0; mode < 4; mode++) {
		nth = 0;
		do {
			test_fail_allocation(++nth, mode & 1);
			live_through_failures(mode & 2);
		} while (test_heal_allocations() && !test_failed());
		CHECK_RANGE(nth, 30, 1000);
	}
}

/* Leaves a migration that has moved some buckets, and has not had the memory for the rest. */
static bool stall(struct record_cache *cache)
{
	struct uhash_cache_state *st = cache->base.state;
	u32 nth;

	/* The new table takes four allocations, and the spare nodes fifteen. */
	for (nth = 30; nth > 20; nth--) {
		CHECK_OK(record_cache_sync(cache));
		test_fail_allocation(nth, true);
		record_cache_reseed(cache);
		if (record_cache_sync(cache))
			break;
		test_heal_allocations();
	}
	hold_cache_worker(&cache->base);
	nth = uhash_cache_root(st)->migrated;
	release_cache_worker(&cache->base);
	return CHECK(nth);
}

static void it_works_in_a_stalled_migration(void)
{
	const struct uhash_opts opts = { UHASH_F_EVICT, .max_entries = 4200 };
	struct record_cache_walk *walk = TEST_NEW(struct record_cache_walk, 1);
	struct record_cache *cache;
	struct ledger *ledger;
	u32 id;

	if (!test_can_fail_allocations())
		return;
	ledger = new_ledger(&opts, 0);
	if (!ledger)
		return;
	cache = &ledger->cache;
	put_records(cache, 0, 2100, HOUR);
	put_records(cache, 2100, 4200, 3 * HOUR);
	if (stall(cache)) {
		CHECK_EQ(count_records(cache, 0, 4200), 4200);
		record_cache_walk_start(cache, walk);
		CHECK(!record_cache_walk_next(walk));
		CHECK_EQ(record_cache_walk_stop(walk), -ENOMEM);
		/* An eviction needs no memory. */
		put_records(cache, 4200, 4500, HOUR);
		check_cache(&cache->base);
		pass_time(&cache->base, 2 * HOUR);
		id = count_records(cache, 0, 4500);
		CHECK_RANGE(id, 1800, 2100);
		EVENTUALLY(record_cache_count(cache) == id);
	}
	test_heal_allocations();
	EVENTUALLY(!STAT(cache, "migrating"));
	check_cache(&cache->base);
	record_cache_destroy(cache);
}

/* False alarm: a fresh function puts more than 60 keys in a bucket with a chance below 10^-16. */
static void a_flood_reseeds_and_a_second_brings_siphash(void)
{
	struct ledger *ledger = new_ledger(&(struct uhash_opts){ .size_hint = 4000 }, 0);
	struct record_cache *cache;
	u32 round, id;

	if (!ledger)
		return;
	cache = &ledger->cache;
	for (round = 1; round <= 2; round++) {
		spoil_cache_seed(cache);
		hold_cache_worker(&cache->base);
		put_records(cache, 0, 4000, HOUR);
		/* All keys have one hash. The tree keeps a lookup short even so. */
		for (id = 0; id < 4000; id++) {
			u64 before = test_steps();

			CHECK(has_record(cache, id));
			CHECK_RANGE(test_steps() - before, 0, 200);
		}
		release_cache_worker(&cache->base);
		EVENTUALLY(STAT(cache, "reseeds") == round);
		CHECK_OK(record_cache_sync(cache));
		CHECK_EQ(STAT(cache, "floods"), round);
		CHECK_EQ(STAT(cache, "recent_floods"), 1);
		CHECK_RANGE(STAT(cache, "longest_chain"), 1, STAT(cache, "longest_chain_limit"));
		CHECK(!strcmp(test_text(cache->base.state, "hash"),
			      round == 1 ? "universal" : "siphash"));
		check_cache(&cache->base);
		drop_records(cache, 0, 4000);
	}
	record_cache_destroy(cache);
}

/* The figures of an honest cache, beside the theory's: these are ten deviations apart. */
static void collisions_are_as_the_theory_says(void)
{
	struct ledger *ledger = new_ledger(&(struct uhash_opts){ UHASH_F_SIPHASH, 0, 0, 14000 }, 0);
	struct record_cache *cache;
	u64 expected;

	if (!ledger)
		return;
	cache = &ledger->cache;
	put_records(cache, 0, 14000, HOUR);
	CHECK_OK(record_cache_sync(cache));
	expected = div_u64(STAT(cache, "colliding_pairs_expected"), UHASH_MILLI);
	CHECK_EQ(expected, 97993);
	CHECK_RANGE(STAT(cache, "colliding_pairs"), expected - 3200, expected + 3200);
	CHECK_RANGE(STAT(cache, "overflow_entries"), 500, 1800);
	record_cache_destroy(cache);
}

TEST_SUITE(cache__size,
	   TEST_CASE(it_grows_and_shrinks_by_itself),
	   TEST_CASE(a_hint_is_kept_and_a_cap_is_not_passed),
	   TEST_CASE(a_burst_that_outruns_the_worker_loses_nothing),
	   TEST_CASE(each_allocation_fails_in_turn),
	   TEST_CASE(it_works_in_a_stalled_migration),
	   TEST_CASE(a_flood_reseeds_and_a_second_brings_siphash),
	   TEST_CASE(collisions_are_as_the_theory_says));
