// SPDX-License-Identifier: GPL-2.0
/*
 * How long the dictionary keeps interrupts off, in accesses to shared memory. Only
 * the host build counts those; the kernel checks the chains and the results.
 */
#include "items.h"

#define FLOOD		(test_native ? 20000 : 1000 * TEST_SCALE)
#define GROUP		(test_native ? 50000 : 1000 * TEST_SCALE)
/* The manual's bound on a chain, and what is done for each of its keys at most. */
#define LONGEST		96
#define STEPS_PER_KEY	40

/* Keeps the reseed waiting, however slow the machine. */
static void hold_reseed(struct item_dict *dict, struct item_dict_walk *walk)
{
	struct uhash_dict_state *st = dict->base.state;

	item_dict_walk_start(dict, walk);
	item_dict_walk_pause(walk);
	hold_worker(&dict->base);
	st->reseed.due = true;
	st->reseed.walk_deadline = U64_MAX / 2;
	release_worker(&dict->base);
}

static void a_flood_under_a_walk_keeps_chains_short(void)
{
	struct item_dict *dict = new_dict("pressure", NULL);
	struct item *item, *items = make_items(FLOOD);
	struct item_dict_walk walk;
	u32 i;

	if (!dict)
		return;
	spoil_seed(&dict->base);
	hold_reseed(dict, &walk);
	test_take_longest_section();
	for (i = 0; i < FLOOD; i += 500) {
		insert_items(dict, items + i, 500);
		CHECK_RANGE(STAT(dict, "longest_chain"), 1, LONGEST);
	}
	/* The table has grown meanwhile, which copies the flood. */
	EVENTUALLY(STAT(dict, "grows") && STAT(dict, "floods"));
	CHECK_EQ(STAT(dict, "reseeds"), 0);

	/* The walk's order holds through all those forks. */
	item_dict_walk_resume(&walk);
	while ((item = item_dict_walk_next(&walk))) {
		item->seen++;
		item_dict_walk_pause(&walk);
		cond_resched();
		item_dict_walk_resume(&walk);
	}
	CHECK_OK(item_dict_walk_stop(&walk));
	check_seen(items, FLOOD);
	EVENTUALLY(STAT(dict, "reseeds") == 1);
	CHECK_RANGE(test_take_longest_section(), 0, LONGEST * STEPS_PER_KEY);
	check_contents(dict, items, FLOOD);
	item_dict_destroy(dict, NULL, NULL);
}

/* Lines can be had, but no fork. */
static struct item_dict *choked_dict(struct item *items, u32 n, struct item_dict_walk *walk)
{
	struct item_dict *dict = new_dict("pressure", NULL);

	if (!dict)
		return NULL;
	spoil_seed(&dict->base);
	hold_reseed(dict, walk);
	test_fail_allocations_above(512);
	hold_worker(&dict->base);
	insert_items(dict, items, n);
	CHECK_EQ(longest_chain(&dict->base), n);
	return dict;
}

static void a_flood_that_cannot_fork_overtakes_a_walk(void)
{
	struct item *items = make_items(100);
	struct item_dict_walk walk;
	struct item_dict *dict;

	if (!test_can_fail_allocations())
		return;
	dict = choked_dict(items, 100, &walk);
	if (!dict)
		return;
	release_worker(&dict->base);
	EVENTUALLY(STAT(dict, "reseeds") == 1);
	item_dict_walk_resume(&walk);
	CHECK(!item_dict_walk_next(&walk));
	CHECK_EQ(item_dict_walk_stop(&walk), -ESTALE);
	check_contents(dict, items, 100);
	item_dict_destroy(dict, NULL, NULL);
}

/* In four buckets that can neither grow nor fork, a flood is a chain of several hundred. */
static void a_flood_is_seen_at_any_load(void)
{
	struct item *items = make_items(1200);
	struct item_dict *dict;

	if (!test_can_fail_allocations())
		return;
	dict = new_dict("pressure", NULL);
	if (!dict)
		return;
	aim_items(dict, items + 600, 600);
	test_fail_allocations_above(512);
	insert_items(dict, items, 1200);
	EVENTUALLY(STAT(dict, "floods") && STAT(dict, "reseeds"));
	check_contents(dict, items, 1200);
	item_dict_destroy(dict, NULL, NULL);
}

static void copying_a_long_chain_is_linear(void)
{
	const u32 n = 600 * TEST_SCALE;
	struct item *items = make_items(n + 6);
	struct item_dict_walk walk;
	struct item_dict *dict;

	if (!test_can_fail_allocations())
		return;
	dict = choked_dict(items, n, &walk);
	if (!dict)
		return;
	/* Now it forks, and eight times all keys go to one new chain. */
	test_heal_allocations();
	test_take_longest_section();
	insert_items(dict, items + n, 6);
	CHECK(dict->base.state->forks_made > 8);
	release_worker(&dict->base);
	item_dict_walk_resume(&walk);
	CHECK_OK(item_dict_walk_stop(&walk));
	CHECK_OK(item_dict_sync(dict));
	CHECK_RANGE(test_take_longest_section(), 0, n * STEPS_PER_KEY);
	check_contents(dict, items, n + 6);
	item_dict_destroy(dict, NULL, NULL);
}

static void remove_odd(struct item *item, void *dict)
{
	item->seen++;
	if (item->id % 2)
		CHECK_OK(item_multi_remove_obj(dict, item));
}

/*
 * A step in a group climbs and descends a tree. False alarm: the host's is a treap,
 * whose depth passes 100 at this size with probability below 10^-20.
 */
static void walks_and_sweeps_of_one_key_do_not_start_again(void)
{
	struct item_multi *dict = TEST_NEW(struct item_multi, 1);
	struct item *item, *items = make_items(GROUP);
	struct uhash_dict_cursor cursor = {};
	struct item_multi_walk walk;
	u64 steps;
	u32 i;

	if (!CHECK_OK(item_multi_init(dict, "pressure", NULL)))
		return;
	for (i = 0; i < GROUP; i++) {
		items[i].key = item_key(0);
		items[i].present = CHECK_OK(item_multi_insert(dict, &items[i]));
	}
	test_take_longest_section();
	steps = test_steps();
	item_multi_walk_start(dict, &walk);
	while ((item = item_multi_walk_next(&walk))) {
		item->seen++;
		item_multi_walk_pause(&walk);
		cond_resched();
		item_multi_walk_resume(&walk);
	}
	CHECK_OK(item_multi_walk_stop(&walk));
	check_seen(items, GROUP);
	CHECK_RANGE(test_steps() - steps, 0, 150 * GROUP);

	while (!item_multi_sweep(dict, &cursor, 10, remove_odd, dict))
		cond_resched();
	check_seen(items, GROUP);
	CHECK_OK(item_multi_replace(dict, &items[0], &items[1]));
	CHECK_RANGE(test_take_longest_section(), 0, 500);
	CHECK_EQ(item_multi_count(dict), GROUP / 2);
	check_dict(&dict->base);
	item_multi_destroy(dict, NULL, NULL);
}

TEST_SUITE(pressure__steps,
	   TEST_CASE(a_flood_under_a_walk_keeps_chains_short),
	   TEST_CASE(a_flood_that_cannot_fork_overtakes_a_walk),
	   TEST_CASE(a_flood_is_seen_at_any_load),
	   TEST_CASE(copying_a_long_chain_is_linear),
	   TEST_CASE(walks_and_sweeps_of_one_key_do_not_start_again));
