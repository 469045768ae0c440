// SPDX-License-Identifier: GPL-2.0
/* The dictionary's work gets done with the memory there is, and the memory comes back. */
#include "items.h"

#define LARGE		(64 * 1024)
#define STEADY		1000
#define FLOOD		(test_native ? 15000 : 8000)

/* False alarm: a chain of 64 at a load of 15 has a chance below 10^-16. */
static void a_flood_is_answered_when_the_table_cannot_grow(void)
{
	struct item *items = make_items(FLOOD);
	struct item_dict *dict;

	if (!test_can_fail_allocations())
		return;
	dict = new_dict("pressure", NULL);
	if (!dict)
		return;
	spoil_seed(&dict->base);
	test_fail_allocations_above(LARGE);
	hold_worker(&dict->base);
	insert_items(dict, items, FLOOD);
	release_worker(&dict->base);
	EVENTUALLY(STAT(dict, "reseeds") == 1);
	CHECK_EQ(STAT(dict, "floods"), 1);
	CHECK_EQ(STAT(dict, "buckets") - 15 * STAT(dict, "forks"), LARGE / 64);
	CHECK_RANGE(STAT(dict, "longest_chain"), 1, 63);
	CHECK_EQ(item_dict_sync(dict), -ENOMEM);
	check_contents(dict, items, FLOOD);

	test_heal_allocations();
	EVENTUALLY(STAT(dict, "load") <= 5000);
	item_dict_destroy(dict, NULL, NULL);
}

static void a_reseed_makes_do_with_a_smaller_table(void)
{
	struct item *items = make_items(3000);
	struct uhash_entry *entry;
	struct item_dict *dict;

	if (!test_can_fail_allocations())
		return;
	dict = new_dict("pressure", NULL);
	if (!dict)
		return;
	insert_items(dict, items, 3000);
	CHECK_OK(item_dict_sync(dict));
	test_fail_allocations_above(1024);
	/* As debugfs does, which is only asking for the seed. */
	entry = &dict->base.state->entry;
	entry->kind->reseed(entry);
	CHECK_OK(entry->kind->sync(entry));
	CHECK_EQ(STAT(dict, "reseeds"), 1);
	CHECK_RANGE(STAT(dict, "longest_chain"), 1, 96);
	check_contents(dict, items, 3000);

	test_heal_allocations();
	EVENTUALLY(STAT(dict, "buckets") == 1024 && !STAT(dict, "forks"));
	item_dict_destroy(dict, NULL, NULL);
}

/* With the first STEADY of @items, and at rest. */
static struct item_dict *steady_dict(struct item *items)
{
	struct item_dict *dict = new_dict("pressure", NULL);

	if (dict) {
		insert_items(dict, items, STEADY);
		CHECK_OK(item_dict_sync(dict));
	}
	return dict;
}

static void check_normal(struct item_dict *dict, u64 bytes_before)
{
	CHECK_EQ(STAT(dict, "forks"), 0);
	CHECK_EQ(STAT(dict, "buckets"), 256);
	CHECK_RANGE(STAT(dict, "bytes"), 256 * 64, bytes_before + bytes_before / 2);
}

static void come_and_go(bool by_sync)
{
	const u32 tide = test_native && by_sync ? 1000000 : 20000;
	struct item *items = make_items(STEADY + tide);
	struct item_dict *dict = steady_dict(items);
	u64 before;

	if (!dict)
		return;
	before = STAT(dict, "bytes");
	test_fail_allocations_above(256 * 64);
	insert_items(dict, items + STEADY, tide);
	/* Not all 256: one bucket in 30,000 stays too short. For half to do so is below 10^-100. */
	CHECK(STAT(dict, "forks") >= 128);
	/* So that nothing is folded until all is over. */
	hold_worker(&dict->base);
	remove_items(dict, items + STEADY, tide);
	test_heal_allocations();
	release_worker(&dict->base);

	if (by_sync)
		CHECK_OK(item_dict_sync(dict));
	else
		EVENTUALLY(!STAT(dict, "forks"));
	check_normal(dict, before);
	check_contents(dict, items, STEADY + tide);
	item_dict_destroy(dict, NULL, NULL);
}

static void forks_are_folded_once_a_burst_is_gone(void)
{
	if (!test_can_fail_allocations())
		return;
	come_and_go(true);
	come_and_go(false);
}

/* A load of 20 needs many lines, but forks nothing, so no migration takes them along. */
static void spare_lines_go_back(void)
{
	struct item *items = make_items(5 * STEADY);
	struct item_dict *dict = steady_dict(items);
	u64 before;

	if (!dict)
		return;
	before = STAT(dict, "bytes");
	hold_worker(&dict->base);
	insert_items(dict, items + STEADY, 4 * STEADY);
	remove_items(dict, items + STEADY, 4 * STEADY);
	CHECK(dict->base.state->spare.count > 300);
	release_worker(&dict->base);
	EVENTUALLY(STAT(dict, "spare_lines") <= 32);
	check_normal(dict, before);
	item_dict_destroy(dict, NULL, NULL);
}

/* Gives the worker a turn after every few inserts. Returns how many found no memory. */
static u32 insert_without_reclaim(struct item_dict *dict, struct item *items, u32 n)
{
	u32 i, refused = 0;

	test_fail_atomic_allocations();
	for (i = 0; i < n; i++) {
		int err = item_dict_insert(dict, &items[i]);

		items[i].present = !err;
		refused += err && CHECK_EQ(err, -ENOMEM);
		if (i % 3 == 0 || err)
			CHECK_OK(item_dict_sync(dict));
	}
	test_heal_allocations();
	check_contents(dict, items, n);
	CHECK_EQ(STAT(dict, "no_memory"), refused);
	return refused;
}

static void the_worker_keeps_lines_for_inserts_that_cannot_reclaim(void)
{
	struct uhash_opts opts = { .flags = UHASH_F_ACCOUNT, .max_entries = 2500 };
	struct item *items = make_items(2501);
	struct item_dict *dict;

	if (!test_can_fail_allocations())
		return;
	dict = new_dict("pressure", &opts);
	if (!dict)
		return;
	/* A table that a cgroup pays for has them from the start. */
	CHECK_EQ(insert_without_reclaim(dict, items, 2500), !dict->base.state->entry.mem.memcg);
	item_dict_destroy(dict, NULL, NULL);

	/* Any other has them once it has run out. The cap is not counted with that. */
	opts.flags = 0;
	dict = new_dict("pressure", &opts);
	if (!dict)
		return;
	CHECK_EQ(insert_without_reclaim(dict, items, 2500), 1);
	insert_items(dict, &items[2500], 1);
	CHECK_EQ(item_dict_insert(dict, &(struct item){ .key = item_key(9999) }), -E2BIG);
	CHECK_EQ(STAT(dict, "no_memory"), 1);
	item_dict_destroy(dict, NULL, NULL);
}

static void a_walk_gets_its_time_after_a_reseed_has_failed(void)
{
	struct item *items = make_items(100);
	struct item_dict_walk walk;
	struct item_dict *dict;
	u64 start;

	if (!test_can_fail_allocations())
		return;
	dict = new_dict("pressure", NULL);
	if (!dict)
		return;
	insert_items(dict, items, 100);
	CHECK_OK(item_dict_sync(dict));
	test_fail_allocation(1, true);
	item_dict_reseed(dict);
	CHECK_EQ(item_dict_sync(dict), -ENOMEM);
	hold_worker(&dict->base);
	dict->base.state->reseed.walk_deadline -= 2 * HZ;
	release_worker(&dict->base);

	start = get_jiffies_64();
	item_dict_walk_start(dict, &walk);
	item_dict_walk_pause(&walk);
	test_heal_allocations();
	EVENTUALLY(STAT(dict, "reseeds"));
	CHECK(get_jiffies_64() - start >= 2 * HZ);
	item_dict_walk_resume(&walk);
	CHECK_OK(item_dict_walk_stop(&walk));
	item_dict_destroy(dict, NULL, NULL);
}

#ifdef CONFIG_FAULT_INJECTION
static void announce_clone(void *unused)
{
	__uhash_reseed_all();
}

/* The debug kernel would report a mutex there. */
static void a_clone_can_be_announced_from_an_interrupt(void)
{
	struct item_dict *dict = new_dict(NULL, NULL);

	if (!dict)
		return;
	test_call(TEST_HARDIRQ, announce_clone, NULL);
	EVENTUALLY(STAT(dict, "reseeds") == 1);
	item_dict_destroy(dict, NULL, NULL);
}
#else
static void a_clone_can_be_announced_from_an_interrupt(void)
{
	test_can_fail_allocations();
}
#endif

TEST_SUITE(pressure,
	   TEST_CASE(a_flood_is_answered_when_the_table_cannot_grow),
	   TEST_CASE(a_reseed_makes_do_with_a_smaller_table),
	   TEST_CASE(forks_are_folded_once_a_burst_is_gone),
	   TEST_CASE(spare_lines_go_back),
	   TEST_CASE(the_worker_keeps_lines_for_inserts_that_cannot_reclaim),
	   TEST_CASE(a_walk_gets_its_time_after_a_reseed_has_failed),
	   TEST_CASE(a_clone_can_be_announced_from_an_interrupt));
