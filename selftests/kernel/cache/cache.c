// SPDX-License-Identifier: GPL-2.0
/* The cache against a model, and its calls one by one. */
#include "records.h"

#define BATCH	40

/* What the cache should have for a key. Time is in hours, which the test makes pass. */
struct shadow {
	bool present;
	u32 value, expires;	/* 0 for never */
	u32 endings;		/* that have been accounted for */
	u32 walked;
};

struct model {
	struct ledger *ledger;
	struct shadow *shadows;
	u32 ids, cap, now, entries;
	u32 evictions;
	bool evicts;
};

static bool is_live(const struct model *m, u32 id)
{
	const struct shadow *shadow = &m->shadows[id];

	return shadow->present && (!shadow->expires || shadow->expires > m->now);
}

/* Checks the ending that @id has had since the last call, if any, and that it is for @why. */
static bool take_ending(struct model *m, u32 id, enum uhash_reason why)
{
	const struct ending *ending = &m->ledger->endings[id];
	struct shadow *shadow = &m->shadows[id];

	if (ending->times == shadow->endings)
		return false;
	CHECK(shadow->present);
	CHECK_EQ(ending->times, ++shadow->endings);
	CHECK_EQ(ending->value, shadow->value);
	CHECK_EQ(ending->why, is_live(m, id) ? why : UHASH_CACHE_EXPIRED);
	shadow->present = false;
	m->entries--;
	return true;
}

static u32 take_endings(struct model *m, enum uhash_reason why)
{
	u32 id, ended = 0;

	for (id = 0; id < m->ids; id++)
		ended += take_ending(m, id, why);
	return ended;
}

static unsigned long draw_timeout(struct model *m, u32 id)
{
	u32 hours = test_below(5);

	if (!test_below(4))
		return UHASH_CACHE_KEEP;
	m->shadows[id].expires = hours ? m->now + hours : 0;
	/* Half an hour short, so that real time does not matter. */
	return hours ? hours * HOUR - HOUR / 2 : UHASH_CACHE_FOREVER;
}

/* Checks the result of creating an entry for @id, which had no live one. */
static bool created(struct model *m, u32 id, int err)
{
	bool full;

	take_ending(m, id, UHASH_CACHE_EXPIRED);
	full = m->entries >= m->cap;
	if (full && m->evicts && !err) {
		CHECK_EQ(take_endings(m, UHASH_CACHE_EVICTED), 1);
		m->evictions++;
	} else {
		CHECK_EQ(err, full ? -E2BIG : 0);
	}
	if (!err) {
		m->shadows[id].present = true;
		m->entries++;
	}
	return !err;
}

static void insert(struct model *m, u32 id)
{
	struct record record = make_record(id, test_random());
	struct shadow *shadow = &m->shadows[id];
	u32 hours = test_below(4);
	int err = record_cache_insert(&m->ledger->cache, &record,
				      hours ? hours * HOUR - HOUR / 2 : UHASH_CACHE_FOREVER);

	if (is_live(m, id)) {
		CHECK_EQ(err, -EEXIST);
	} else if (created(m, id, err)) {
		shadow->value = record.value;
		shadow->expires = hours ? m->now + hours : 0;
	}
}

static void change(struct model *m, u32 id, bool create)
{
	struct record_cache *cache = &m->ledger->cache;
	const struct record blank = { .key = item_key(id) };
	struct shadow *shadow = &m->shadows[id];
	struct record *record = create ? record_cache_lock_or_create(cache, &blank.key) :
					 record_cache_lock(cache, &blank.key);

	if (is_live(m, id)) {
		if (!CHECK(record && !IS_ERR(record)))
			return;
		CHECK_EQ(record->value, shadow->value);
		if (shadow->expires)
			CHECK_EQ(record_cache_time_left(cache, record) / HOUR,
				 shadow->expires - m->now - 1);
		else
			CHECK_EQ(record_cache_time_left(cache, record), UHASH_CACHE_FOREVER);
	} else {
		if (create ? !created(m, id, PTR_ERR_OR_ZERO(record)) : CHECK(!record))
			return;
		CHECK(!memcmp(record, &blank, sizeof(blank)));
		shadow->expires = 0;
	}
	shadow->value = test_random();
	*record = make_record(id, shadow->value);
	record_cache_unlock(cache, record, draw_timeout(m, id));
}

static void take_out(struct model *m, u32 id)
{
	bool present = m->shadows[id].present;

	CHECK_EQ(drop_record(&m->ledger->cache, id), is_live(m, id) ? 0 : -ENOENT);
	CHECK_EQ(take_ending(m, id, UHASH_CACHE_REMOVED), present);
}

static void check_found(struct model *m, u32 id, bool found, const struct record *record)
{
	struct record want = make_record(id, m->shadows[id].value);

	if (CHECK_EQ(found, is_live(m, id)) && found)
		CHECK(!memcmp(record, &want, sizeof(want)));
}

static void look_up(struct model *m, u32 id)
{
	struct record record = { .value = 77, .key = item_key(id) };
	bool found = record_cache_lookup(&m->ledger->cache, &record.key, &record);

	check_found(m, id, found, &record);
	CHECK(found || record.value == 77);
}

static void look_up_batch(struct model *m)
{
	struct record *records = TEST_NEW(struct record, BATCH);
	struct item_key *keys = TEST_NEW(struct item_key, BATCH);
	u32 i, n = test_below(BATCH + 1), hits;
	bool found[BATCH];

	for (i = 0; i < n; i++)
		keys[i] = item_key(test_below(m->ids));
	hits = record_cache_lookup_batch(&m->ledger->cache, keys, n, records, found);
	for (i = 0; i < n; hits -= found[i++])
		check_found(m, keys[i].word[2], found[i], &records[i]);
	CHECK_EQ(hits, 0);
}

static void walk_all(struct model *m)
{
	struct record_cache_walk *walk = TEST_NEW(struct record_cache_walk, 1);
	const struct record *record;
	u32 id;

	record_cache_walk_start(&m->ledger->cache, walk);
	while ((record = record_cache_walk_next(walk))) {
		check_found(m, record_id(record), true, record);
		m->shadows[record_id(record)].walked++;
	}
	CHECK_OK(record_cache_walk_stop(walk));
	for (id = 0; id < m->ids; m->shadows[id++].walked = 0)
		CHECK_EQ(m->shadows[id].walked, is_live(m, id));
}

/* The worker is held in between, so that entries end only where the model looks for it. */
static void let_worker_run(struct model *m)
{
	struct record_cache *cache = &m->ledger->cache;
	u32 id;

	release_cache_worker(&cache->base);
	if (!test_below(4))
		record_cache_reseed(cache);
	CHECK_OK(record_cache_sync(cache));
	take_endings(m, UHASH_CACHE_EXPIRED);
	for (id = 0; id < m->ids; id++)
		CHECK_EQ(m->shadows[id].present, is_live(m, id));
	CHECK_EQ(record_cache_count(cache), m->entries);
	check_cache(&cache->base);
	walk_all(m);
	hold_cache_worker(&cache->base);
}

static void run_model(u32 ids, struct uhash_opts opts)
{
	struct model m = {
		.ledger = new_ledger(&opts, ids),
		.shadows = TEST_NEW(struct shadow, ids),
		.ids = ids,
		.cap = opts.max_entries ?: U32_MAX,
		.evicts = opts.flags & UHASH_F_EVICT,
	};
	u32 i, fill = 90;

	if (!m.ledger)
		return;
	/* The 32-bit clock wraps within the first hours. */
	pass_time(&m.ledger->cache.base, -jiffies - 3 * HOUR);
	hold_cache_worker(&m.ledger->cache.base);
	for (i = 0; i < (test_native ? 40000 : 3000 * TEST_SCALE) && !test_failed(); i++) {
		u32 id = test_below(ids), what = test_below(4);

		if (!test_below(2 * ids + 50))
			fill = 5 + 45 * test_below(3);
		if (!test_below(ids + 200)) {
			pass_time(&m.ledger->cache.base, HOUR);
			m.now++;
		}
		if (!test_below(ids / 2 + 200))
			let_worker_run(&m);
		if (!test_below(200))
			look_up_batch(&m);
		if (what == 0)
			look_up(&m, id);
		else if (test_below(100) >= fill)
			take_out(&m, id);
		else if (what == 1)
			insert(&m, id);
		else
			change(&m, id, what == 2);
		cond_resched();
	}
	let_worker_run(&m);
	release_cache_worker(&m.ledger->cache.base);
	CHECK_EQ(STAT(&m.ledger->cache, "expired"),
		 atomic_read(&m.ledger->ended[UHASH_CACHE_EXPIRED]));
	CHECK_RANGE(STAT(&m.ledger->cache, "evicted"), 0, m.evictions);
	CHECK_EQ(STAT(&m.ledger->cache, "evicted"),
		 atomic_read(&m.ledger->ended[UHASH_CACHE_EVICTED]));
	record_cache_destroy(&m.ledger->cache);
	take_endings(&m, UHASH_CACHE_DESTROYED);
	CHECK_EQ(m.entries, 0);
}

static void keeps_to_the_model(void)
{
	run_model(5, (struct uhash_opts){});
	run_model(60, (struct uhash_opts){ .size_hint = 10 });
	run_model(1500, (struct uhash_opts){});
	run_model(300, (struct uhash_opts){ UHASH_F_SIPHASH });
}

static void keeps_to_the_model_at_its_cap(void)
{
	run_model(4, (struct uhash_opts){ UHASH_F_EVICT, .max_entries = 1 });
	run_model(400, (struct uhash_opts){ .max_entries = 100 });
	run_model(400, (struct uhash_opts){ UHASH_F_EVICT, .max_entries = 56 });
}

static void bad_arguments_are_refused(void)
{
	static const struct uhash_params bad[] = {
		{ .entry_size = 8 },
		{ .key_len = 4 },
		{ .key_len = 4, .entry_size = UHASH_CACHE_MAX_ENTRY_SIZE + 1 },
		{ .key_offset = 5, .key_len = 4, .entry_size = 8 },
		{ .key_offset = U32_MAX, .key_len = 4, .entry_size = 8 },
		{ .key_len = 4, .entry_size = 8, .multi = true },
	};
	u32 i, limit = uhash_cache_limit(&record_cache__params);
	struct record_cache cache = {};
	struct item_dict dict;

	for (i = 0; i < ARRAY_SIZE(bad); i++)
		CHECK_EQ(uhash_cache_init(&cache.base, &bad[i], NULL, NULL, NULL), -EINVAL);
	CHECK_EQ(record_cache_init(&cache, "", NULL, NULL), -EINVAL);
	CHECK_EQ(record_cache_init(&cache, NULL, &(struct uhash_opts){ UHASH_F_FKS }, NULL),
		 -EINVAL);
	CHECK_EQ(item_dict_init(&dict, NULL, &(struct uhash_opts){ UHASH_F_EVICT }), -EINVAL);
	CHECK_EQ(record_cache_init(&cache, NULL, &(struct uhash_opts){ .max_entries = limit + 1 },
				   NULL), -E2BIG);
	CHECK_EQ(record_cache_init(&cache, NULL, &(struct uhash_opts){ .size_hint = limit + 1 },
				   NULL), -E2BIG);
	CHECK_EQ(record_cache_init(&cache, NULL, &(struct uhash_opts){ 0, 0, 11, 10 }, NULL),
		 -E2BIG);
	record_cache_destroy(&cache);

	if (!CHECK_OK(record_cache_init(&cache, NULL, &(struct uhash_opts){ 0, 0, 0, 9 }, NULL)))
		return;
	CHECK_EQ(record_cache_set_max_entries(&cache, limit + 1), -E2BIG);
	CHECK_EQ(STAT(&cache, "max_entries"), 9);
	CHECK_OK(record_cache_set_max_entries(&cache, 0));
	CHECK_EQ(STAT(&cache, "max_entries"), limit);
	record_cache_destroy(&cache);
	record_cache_destroy(&cache);
}

struct largest {
	u8 before[UHASH_CACHE_MAX_ENTRY_SIZE - 3];
	u8 key[3];
};

struct smallest {
	u8 key;
};

DEFINE_UHASH_CACHE(largest_cache, struct largest, key);
DEFINE_UHASH_CACHE(smallest_cache, struct smallest, key);

static void entries_of_the_extreme_sizes(void)
{
	struct largest *entries = TEST_NEW(struct largest, 257), *got = &entries[256];
	struct smallest_cache small = {};
	struct largest_cache large = {};
	u32 i;

	if (!CHECK_OK(largest_cache_init(&large, NULL, NULL, NULL)) ||
	    !CHECK_OK(smallest_cache_init(&small, NULL, NULL, NULL)))
		goto out;
	test_random_bytes(entries, 256 * sizeof(*entries));
	for (i = 0; i < 256; i++) {
		entries[i].key[2] = i;
		CHECK_OK(largest_cache_insert(&large, &entries[i], HOUR));
		CHECK_OK(smallest_cache_insert(&small, &(struct smallest){ i }, HOUR));
	}
	CHECK_OK(largest_cache_sync(&large));
	CHECK_OK(smallest_cache_sync(&small));
	for (i = 0; i < 256; i++) {
		struct smallest one = { i };

		CHECK(largest_cache_lookup(&large, &entries[i].key, got));
		CHECK(!memcmp(got, &entries[i], sizeof(*got)));
		CHECK(smallest_cache_lookup(&small, &one.key, &one) && one.key == i);
	}
	check_cache(&large.base);
	check_cache(&small.base);
out:
	largest_cache_destroy(&large);
	smallest_cache_destroy(&small);
}

/* Ends the entry of the other key of a pair, in the same cache. */
static void end_partner(struct record_cache *cache, const struct record *record,
			enum uhash_reason why)
{
	note_ending(cache, record, why);
	if (why != UHASH_CACHE_DESTROYED)
		drop_record(cache, record_id(record) ^ 1);
}

static void the_callback_may_use_the_cache(void)
{
	const struct uhash_opts opts = { UHASH_F_EVICT, .max_entries = 200 };
	struct ledger *ledger = TEST_NEW(struct ledger, 1);
	struct record_cache *cache = &ledger->cache;
	u32 id, left;

	if (!CHECK_OK(record_cache_init(cache, NULL, &opts, end_partner)))
		return;
	for (id = 0; id < 200; id++)
		CHECK_OK(put_record(cache, id, id % 4 ? UHASH_CACHE_FOREVER : HOUR));
	CHECK_OK(record_cache_sync(cache));
	CHECK_OK(put_record(cache, 1000, UHASH_CACHE_FOREVER));
	CHECK_EQ(record_cache_count(cache), 199);
	pass_time(&cache->base, HOUR);
	CHECK_OK(record_cache_sync(cache));
	for (id = 0; id < 200; id += 2) {
		CHECK_EQ(has_record(cache, id), has_record(cache, id + 1));
		CHECK(id % 4 || !has_record(cache, id));
	}
	CHECK_RANGE(record_cache_count(cache), 99, 101);
	check_cache(&cache->base);

	/* Even for an expired entry, the reason must tell that the cache is out of bounds. */
	left = record_cache_count(cache);
	CHECK_OK(put_record(cache, 2000, HOUR));
	CHECK_OK(put_record(cache, 2001, UHASH_CACHE_FOREVER));
	CHECK_OK(record_cache_sync(cache));
	hold_cache_worker(&cache->base);
	cache->base.state->next_sweep += HOUR;
	release_cache_worker(&cache->base);
	pass_time(&cache->base, HOUR);
	record_cache_destroy(cache);
	CHECK_EQ(atomic_read(&ledger->ended[UHASH_CACHE_DESTROYED]), left + 2);
}

static void a_cloned_vm_reseeds(void)
{
	struct ledger *ledger = new_ledger(NULL, 0);

	if (!ledger)
		return;
	put_records(&ledger->cache, 0, 1000, HOUR);
	if (test_clone_vm())
		EVENTUALLY(STAT(&ledger->cache, "reseeds") == 1);
	else
		test_skip("needs CONFIG_VMGENID=m");
	CHECK_EQ(count_records(&ledger->cache, 0, 1000), 1000);
	record_cache_destroy(&ledger->cache);
}

TEST_SUITE(cache,
	   TEST_CASE(keeps_to_the_model),
	   TEST_CASE(keeps_to_the_model_at_its_cap),
	   TEST_CASE(bad_arguments_are_refused),
	   TEST_CASE(entries_of_the_extreme_sizes),
	   TEST_CASE(the_callback_may_use_the_cache),
	   TEST_CASE(a_cloned_vm_reseeds));
