// SPDX-License-Identifier: GPL-2.0
/*
 * Keys chosen with knowledge of the seed.
 *
 * False alarm: "normal" is a longest chain of at most 31 at a load below 5, which
 * a fresh function exceeds on these unstructured keys with probability below 10^-10.
 */
#include "items.h"

#define FLOOD	10000

struct witness {
	struct item_dict *dict;
	struct item *items;
	bool stop;
};

static void keep_reading(void *arg)
{
	struct witness *witness = arg;
	u32 i;

	for (i = 0; !READ_ONCE(witness->stop); i++) {
		CHECK(find_item(witness->dict, &witness->items[i % 100].key));
		cond_resched();
	}
}

static void check_recovered(struct item_dict *dict, u32 floods, const char *hash)
{
	EVENTUALLY(STAT(dict, "reseeds") >= floods);
	CHECK_OK(item_dict_sync(dict));
	CHECK_EQ(STAT(dict, "floods"), floods);
	CHECK_EQ(STAT(dict, "reseeds"), floods);
	CHECK_EQ(STAT(dict, "recent_floods"), 1);
	CHECK_RANGE(STAT(dict, "longest_chain"), 1, 31);
	CHECK_EQ(STAT(dict, "forks"), 0);
	CHECK(!strcmp(test_text(dict->base.state, "hash"), hash));
}

static void two_rounds(bool worker_runs)
{
	struct item *items = make_items(100 + 2 * FLOOD), *next = items + 100;
	struct witness witness = { new_dict("flooded", NULL), items };
	struct item_dict *dict = witness.dict;
	struct test_thread *reader;
	u64 start = 0;
	u32 round;

	if (!dict)
		return;
	insert_items(dict, items, 100);
	reader = test_thread_start(keep_reading, &witness);
	for (round = 1; round <= 2; round++, next += FLOOD) {
		aim_items(dict, next, FLOOD);
		start = start ?: get_jiffies_64();
		if (!worker_runs)
			hold_worker(&dict->base);
		insert_items(dict, next, FLOOD);
		if (!worker_runs)
			release_worker(&dict->base);
		check_recovered(dict, round, round == 1 ? "universal" : "siphash");
		check_contents(dict, items, 100 + round * FLOOD);
	}
	/* The rate limit. */
	CHECK(get_jiffies_64() - start >= HZ);
	WRITE_ONCE(witness.stop, true);
	test_thread_join(reader);

	/* It stays on SipHash. */
	item_dict_reseed(dict);
	CHECK_OK(item_dict_sync(dict));
	CHECK(!strcmp(test_text(dict->base.state, "hash"), "siphash"));
	item_dict_destroy(dict, NULL, NULL);
}

static void a_flood_reseeds_and_a_second_brings_siphash(void)
{
	two_rounds(true);
}

static void the_same_with_each_flood_in_one_burst(void)
{
	two_rounds(false);
}

/* Only a fork by the tie can split these. */
static void keys_with_one_whole_hash(void)
{
	struct item_dict *dict = new_dict("flooded", NULL);
	struct item *items = make_items(2000);

	if (!dict)
		return;
	spoil_seed(&dict->base);
	hold_worker(&dict->base);
	insert_items(dict, items, 2000);
	CHECK_RANGE(longest_chain(&dict->base), 1, 48);
	release_worker(&dict->base);
	check_recovered(dict, 1, "universal");
	check_contents(dict, items, 2000);
	item_dict_destroy(dict, NULL, NULL);
}

static void an_old_flood_is_forgotten(void)
{
	struct item_dict *dict = new_dict("flooded", NULL);
	struct item *items = make_items(1000);
	u32 round;

	for (round = 1; dict && round <= 2; round++) {
		aim_items(dict, items, 1000);
		insert_items(dict, items, 1000);
		check_recovered(dict, round, "universal");
		remove_items(dict, items, 1000);
		hold_worker(&dict->base);
		dict->base.state->reseed.last_flood -= 601 * HZ;
		release_worker(&dict->base);
		CHECK_EQ(STAT(dict, "recent_floods"), 0);
	}
	if (dict)
		item_dict_destroy(dict, NULL, NULL);
}

TEST_SUITE(flood,
	   TEST_CASE(a_flood_reseeds_and_a_second_brings_siphash),
	   TEST_CASE(the_same_with_each_flood_in_one_burst),
	   TEST_CASE(keys_with_one_whole_hash),
	   TEST_CASE(an_old_flood_is_forgotten));
