// SPDX-License-Identifier: GPL-2.0
/*
 * Threads that count, read, remove and walk at once, while the cache expires, evicts, grows,
 * shrinks and reseeds. Whatever was added to an entry must reach the callback, once.
 */
#include "records.h"

#define THREADS		4
#define STABLE		200	/* never removed, and without a timeout */
#define IDS		3000

struct arena {
	struct record_cache cache;
	atomic_t balance[IDS];	/* added, less what has been handed over */
	atomic_t ended[REASONS];
	atomic_t updates, walks;
	u32 ids;		/* in use just now */
	bool evicts, stop;
};

struct actor {
	struct arena *arena;
	enum test_context context;
	u64 random;
	struct record_cache_walk walk;
	u8 seen[IDS];
};

static u32 pick(struct actor *actor, u32 bound)
{
	return __uhash_reduce(test_random_from(&actor->random), bound);
}

static void settle_up(struct record_cache *cache, const struct record *record,
		      enum uhash_reason why)
{
	struct arena *arena = container_of(cache, struct arena, cache);

	if (record_whole(record))
		atomic_sub(record->value, &arena->balance[record_id(record)]);
	atomic_inc(&arena->ended[why]);
}

static void add_one(struct actor *actor, u32 id)
{
	struct arena *arena = actor->arena;
	struct item_key key = item_key(id);
	struct record *record = record_cache_lock_or_create(&arena->cache, &key);

	if (IS_ERR(record)) {
		CHECK_EQ(PTR_ERR(record), -E2BIG);
		return;
	}
	if (record->value)
		record_whole(record);
	record->value++;
	atomic_inc(&arena->balance[id]);
	record->inverse = ~record->value;
	record->tail = id;
	record_cache_unlock(&arena->cache, record, id < STABLE || pick(actor, 4) ?
						   UHASH_CACHE_KEEP : pick(actor, HZ / 10));
}

static void act(void *arg)
{
	struct actor *actor = arg;
	struct arena *arena = actor->arena;
	u32 i;

	for (i = 0; i < 50; i++) {
		u32 id = pick(actor, READ_ONCE(arena->ids)), what = pick(actor, 8);
		struct record record = make_record(id, 1);

		if (what < 3)
			CHECK(has_record(&arena->cache, id) || id >= STABLE || arena->evicts);
		else if (what == 3)
			drop_record(&arena->cache, STABLE + pick(actor, IDS - STABLE));
		else if (what == 4 && !record_cache_insert(&arena->cache, &record, HOUR))
			atomic_inc(&arena->balance[id]);
		else
			add_one(actor, what == 5 ? STABLE - 1 + id % 2 : id);
	}
	atomic_add(i, &arena->updates);
}

static void keep_acting(void *arg)
{
	struct actor *actor = arg;

	while (!READ_ONCE(actor->arena->stop) && !test_failed()) {
		test_call(actor->context, act, actor);
		test_give_way();
	}
}

static void keep_walking(void *arg)
{
	struct actor *actor = arg;
	struct arena *arena = actor->arena;
	const struct record *record;
	u32 id;

	while (!READ_ONCE(arena->stop) && !test_failed()) {
		memset(actor->seen, 0, sizeof(actor->seen));
		record_cache_walk_start(&arena->cache, &actor->walk);
		while ((record = record_cache_walk_next(&actor->walk)) && record_whole(record))
			CHECK(!actor->seen[record_id(record)]++);
		if (!record_cache_walk_stop(&actor->walk)) {
			for (id = 0; id < STABLE && !arena->evicts; id++)
				CHECK(actor->seen[id]);
			atomic_inc(&arena->walks);
		}
		msleep(20);
	}
}

/* One tide: all keys come into use, and then most are removed. */
static void stir(struct arena *arena)
{
	struct record_cache *cache = &arena->cache;
	u32 id, updates = atomic_read(&arena->updates);

	WRITE_ONCE(arena->ids, IDS);
	CHECK_OK(record_cache_set_max_entries(cache, arena->evicts ? IDS / 3 : 0));
	EVENTUALLY(atomic_read(&arena->updates) - updates > 2 * IDS);
	record_cache_reseed(cache);
	CHECK_OK(record_cache_sync(cache));
	WRITE_ONCE(arena->ids, STABLE + 20);
	if (arena->evicts)
		CHECK_OK(record_cache_set_max_entries(cache, 1 + test_below(STABLE)));
	for (id = STABLE; id < IDS; id++)
		drop_record(cache, id);
	CHECK_OK(record_cache_sync(cache));
}

static void race(bool evicts, u32 seconds)
{
	const struct uhash_opts opts = { evicts ? UHASH_F_EVICT : 0 };
	struct actor *actors = TEST_NEW(struct actor, THREADS);
	struct arena *arena = TEST_NEW(struct arena, 1);
	struct test_thread *threads[THREADS];
	u64 end = get_jiffies_64() + seconds * HZ;
	u32 i;

	if (!CHECK_OK(record_cache_init(&arena->cache, "races", &opts, settle_up)))
		return;
	arena->evicts = evicts;
	arena->ids = IDS;
	for (i = 0; i < THREADS; i++) {
		actors[i].arena = arena;
		actors[i].context = i % 2 ? TEST_SOFTIRQ : TEST_PROCESS;
		actors[i].random = test_random();
	}
	for (i = 0; i < STABLE; i++)
		add_one(actors, i);
	for (i = 0; i < THREADS; i++)
		threads[i] = test_thread_start(i ? keep_acting : keep_walking, &actors[i]);
	do {
		stir(arena);
	} while (!test_failed() &&
		 (time_after_eq64(end, get_jiffies_64()) || !atomic_read(&arena->walks)));
	WRITE_ONCE(arena->stop, true);
	for (i = 0; i < THREADS; i++)
		test_thread_join(threads[i]);

	check_cache(&arena->cache.base);
	test_log("%d updates, %d walks, %d expired, %d evicted; %llu grows, %llu shrinks",
		 atomic_read(&arena->updates), atomic_read(&arena->walks),
		 atomic_read(&arena->ended[UHASH_CACHE_EXPIRED]),
		 atomic_read(&arena->ended[UHASH_CACHE_EVICTED]), STAT(&arena->cache, "grows"),
		 STAT(&arena->cache, "shrinks"));
	CHECK_EQ(!!atomic_read(&arena->ended[UHASH_CACHE_EVICTED]), evicts);
	record_cache_destroy(&arena->cache);
	for (i = 0; i < IDS && CHECK_EQ(atomic_read(&arena->balance[i]), 0); i++)
		;
}

static void no_update_is_lost_between_cpus(void)
{
	race(false, 1);
	race(true, 1);
}

static void a_cache_that_resizes(void)
{
	race(false, 4);
}

static void a_cache_that_evicts(void)
{
	race(true, 4);
}

TEST_SUITE(cache__races,
	   TEST_CASE(no_update_is_lost_between_cpus));

TEST_SUITE(torture__cache,
	   TEST_CASE(a_cache_that_resizes),
	   TEST_CASE(a_cache_that_evicts));
