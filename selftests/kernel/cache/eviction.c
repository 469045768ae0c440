// SPDX-License-Identifier: GPL-2.0
/* Which entries a full cache gives up, and when. */
#include "records.h"

static u32 evicted(const struct ledger *ledger)
{
	return atomic_read(&ledger->ended[UHASH_CACHE_EVICTED]);
}

static struct ledger *new_evicting(u32 cap, u32 ids)
{
	return new_ledger(&(struct uhash_opts){ UHASH_F_EVICT, .max_entries = cap }, ids);
}

/*
 * False alarm: a busy entry is lost only from a bucket that has no other kind, and the chance
 * of that is below 10^-3 for each. So to lose 1% has a chance far below 10^-9.
 */
static void a_flood_spares_the_entries_in_use(void)
{
	const u32 scale = IS_ENABLED(CONFIG_KASAN) ? 8 : 1;
	const u32 cap = 65536 / scale, busy = 20000 / scale, period = 30000 / scale;
	const u32 flood = 480000 / scale;
	struct ledger *ledger = new_evicting(cap, busy);
	u32 i, id, lost = 0;

	if (!ledger)
		return;
	put_records(&ledger->cache, 0, busy, HOUR);
	for (i = 0; i < flood && !test_failed(); i++) {
		CHECK_OK(put_record(&ledger->cache, busy + i, HOUR));
		has_record(&ledger->cache, min(i % period, busy - 1));
		if (busy + i + 1 == cap)
			CHECK_EQ(evicted(ledger), 0);
		cond_resched();
	}
	for (id = 0; id < busy; id++)
		lost += ledger->endings[id].times;
	test_log("lost %u of %u", lost, busy);
	CHECK_RANGE(lost, 0, busy / 100);
	CHECK_EQ(record_cache_count(&ledger->cache), cap);
	CHECK_EQ(evicted(ledger), busy + flood - cap);
	CHECK_EQ(STAT(&ledger->cache, "evicted"), busy + flood - cap);
	CHECK_EQ(STAT(&ledger->cache, "floods"), 0);
	check_cache(&ledger->cache.base);
	record_cache_destroy(&ledger->cache);
}

/*
 * Where every entry has been used again, the idle ones go. It loses about 700 of the others,
 * and chance would lose 1,730. False alarm: the bound is 20 standard deviations from either.
 */
static void entries_in_use_outlast_idle_ones(void)
{
	struct ledger *ledger = new_evicting(8000, 2000);
	u32 id, lost = 0;

	if (!ledger)
		return;
	put_records(&ledger->cache, 0, 8000, HOUR);
	CHECK_OK(record_cache_sync(&ledger->cache));
	count_records(&ledger->cache, 0, 8000);
	for (id = 8000; id < 24000 && !test_failed(); id++) {
		CHECK_OK(put_record(&ledger->cache, id, HOUR));
		CHECK(has_record(&ledger->cache, id));
		count_records(&ledger->cache, id % 1000 * 2, id % 1000 * 2 + 2);
	}
	for (id = 0; id < 2000; id++)
		lost += ledger->endings[id].times;
	test_log("lost %u of 2000", lost);
	CHECK_RANGE(lost, 0, 1200);
	record_cache_destroy(&ledger->cache);
}

/* In one bucket, so that the order is certain. */
static void a_new_entry_gets_its_chance(void)
{
	struct ledger *ledger = new_evicting(UHASH_CACHE_LOAD, 1000);
	u32 id, at_once = 0;

	if (!ledger)
		return;
	put_records(&ledger->cache, 0, UHASH_CACHE_LOAD, HOUR);
	CHECK_OK(record_cache_sync(&ledger->cache));
	for (id = UHASH_CACHE_LOAD; id < 1000; id++) {
		CHECK_OK(put_record(&ledger->cache, id, HOUR));
		at_once += ledger->endings[id - 1].times;
		/* Nor does one stay for good. */
		CHECK(id < 2 * UHASH_CACHE_LOAD ||
		      ledger->endings[id - 2 * UHASH_CACHE_LOAD].times);
	}
	/* Only when all are aged together can the newest go. */
	CHECK_RANGE(at_once, 0, 1000 / UHASH_CACHE_LOAD);
	record_cache_destroy(&ledger->cache);
}

static void an_eviction_is_constant_work(void)
{
	struct ledger *ledger = new_evicting(20000, 0);
	u64 most = 0;
	u32 id;

	if (!ledger)
		return;
	put_records(&ledger->cache, 0, 20000, HOUR);
	CHECK_OK(record_cache_sync(&ledger->cache));
	/* The hardest case: every entry is in use, so the neighbours are searched too. */
	count_records(&ledger->cache, 0, 20000);
	for (id = 20000; id < 22000; id++) {
		u64 before = test_steps();

		CHECK_OK(put_record(&ledger->cache, id, HOUR));
		most = max(most, test_steps() - before);
		CHECK(has_record(&ledger->cache, id));
	}
	if (most)
		CHECK_RANGE(most, 1, 500);
	else
		test_skip("only the host build counts steps");
	record_cache_destroy(&ledger->cache);
}

static void a_lower_cap_evicts_the_unused_first(void)
{
	struct ledger *ledger = new_evicting(5000, 0);
	struct record_cache *cache;

	if (!ledger)
		return;
	cache = &ledger->cache;
	put_records(cache, 0, 5000, HOUR);
	CHECK_OK(record_cache_sync(cache));
	count_records(cache, 0, 300);
	CHECK_OK(record_cache_set_max_entries(cache, 1000));
	EVENTUALLY(STAT(cache, "buckets") == DIV_ROUND_UP(1000, UHASH_CACHE_LOAD));
	CHECK_EQ(record_cache_count(cache), 1000);
	CHECK_EQ(evicted(ledger), 4000);
	CHECK_EQ(count_records(cache, 0, 300), 300);

	CHECK_OK(record_cache_set_max_entries(cache, 2));
	CHECK_OK(record_cache_sync(cache));
	put_records(cache, 5000, 5100, HOUR);
	CHECK_EQ(record_cache_count(cache), 2);

	CHECK_OK(record_cache_set_max_entries(cache, 3000));
	put_records(cache, 6000, 8998, HOUR);
	CHECK_EQ(evicted(ledger), 5098);
	check_cache(&cache->base);
	record_cache_destroy(cache);
}

static void without_eviction_a_lower_cap_only_refuses(void)
{
	struct ledger *ledger = new_ledger(NULL, 0);
	struct record_cache *cache;
	u32 id;

	if (!ledger)
		return;
	cache = &ledger->cache;
	put_records(cache, 0, 100, HOUR);
	CHECK_OK(record_cache_set_max_entries(cache, 50));
	CHECK_OK(record_cache_sync(cache));
	for (id = 0; id <= 50; id++) {
		CHECK_EQ(put_record(cache, 100, HOUR), -E2BIG);
		CHECK_OK(drop_record(cache, id));
	}
	CHECK_OK(put_record(cache, 100, HOUR));
	CHECK_EQ(count_records(cache, 0, 101), 50);
	record_cache_destroy(cache);
}

TEST_SUITE(cache__eviction,
	   TEST_CASE(a_flood_spares_the_entries_in_use),
	   TEST_CASE(entries_in_use_outlast_idle_ones),
	   TEST_CASE(a_new_entry_gets_its_chance),
	   TEST_CASE(an_eviction_is_constant_work),
	   TEST_CASE(a_lower_cap_evicts_the_unused_first),
	   TEST_CASE(without_eviction_a_lower_cap_only_refuses));
