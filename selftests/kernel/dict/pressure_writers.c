// SPDX-License-Identifier: GPL-2.0
/* Many writers on a large dictionary: what they share, and the count and the cap. */
#include <linux/cpumask.h>

#include "items.h"

/* With 4,096 buckets, the least for which a table has state for each CPU. */
#define LARGE		16000
#define WRITERS		4

static bool suitable_cpus(void)
{
	if (nr_cpu_ids >= 2 && nr_cpu_ids <= 16)
		return true;
	test_skip("needs 2 to 16 CPUs");
	return false;
}

static struct item_dict *large_dict(u32 max_entries)
{
	const struct uhash_opts opts = { .size_hint = LARGE, .max_entries = max_entries };

	return suitable_cpus() ? new_dict("writers", &opts) : NULL;
}

/*
 * False alarm: about 30 writes are expected, each after many independent steps of a
 * random walk, so 320 have a chance far below 10^-9.
 */
static void updates_seldom_write_the_shared_line(void)
{
	struct item_dict *dict = large_dict(0);
	struct item *items = make_items(2 * LARGE);
	struct uhash_dict_state *st;
	u32 i, writes = 0;

	if (!dict)
		return;
	st = dict->base.state;
	insert_items(dict, items, LARGE);
	CHECK_OK(item_dict_sync(dict));
	hold_worker(&dict->base);
	for (i = 0; i < 2 * LARGE; i++) {
		int total = atomic_read(&st->entries.total);
		struct item *item = &items[test_below(2 * LARGE)];
		u32 spare = st->spare.count;

		if (item->present)
			remove_items(dict, item, 1);
		else
			insert_items(dict, item, 1);
		writes += total != atomic_read(&st->entries.total) ||
			  spare != st->spare.count;
		cond_resched();
	}
	release_worker(&dict->base);
	CHECK_RANGE(writes, 0, 2 * LARGE / 100);
	check_contents(dict, items, 2 * LARGE);
	item_dict_destroy(dict, NULL, NULL);
}

static void only_a_large_table_has_per_cpu_state(void)
{
	struct item_dict *dict = suitable_cpus() ? new_dict("writers", NULL) : NULL;
	struct item *items = make_items(LARGE);

	if (!dict)
		return;
	insert_items(dict, items, LARGE / 2);
	CHECK_OK(item_dict_sync(dict));
	CHECK(!rcu_access_pointer(dict->base.state->cpus));
	insert_items(dict, items + LARGE / 2, LARGE / 2);
	EVENTUALLY(rcu_access_pointer(dict->base.state->cpus));
	remove_items(dict, items, LARGE - 100);
	EVENTUALLY(!rcu_access_pointer(dict->base.state->cpus));
	check_contents(dict, items, LARGE);
	item_dict_destroy(dict, NULL, NULL);
}

struct writer {
	struct item_dict *dict;
	struct item *items;
	u32 n;
};

static void fill_to_cap(void *arg)
{
	struct writer *writer = arg;
	u32 i;

	for (i = 0; i < writer->n; i++) {
		struct item *item = &writer->items[i];
		int err = item->present ? 0 : item_dict_insert(writer->dict, item);

		item->present = !err;
		if (err && CHECK_EQ(err, -E2BIG))
			return;
		cond_resched();
	}
}

/* Each writer has made room for its own insert, wherever the credit went meanwhile. */
static void churn_at_cap(void *arg)
{
	struct writer *writer = arg;
	u32 i, j, burst;

	for (i = 0; i + 600 < writer->n && writer->items[i + 600].present; i += burst) {
		burst = i % 7 ? 1 : 600;
		remove_items(writer->dict, writer->items + i, burst);
		for (j = 0; j < burst; j++)
			insert_items(writer->dict, writer->items + i + j, 1);
		cond_resched();
	}
}

static void run_writers(struct item_dict *dict, struct item *items, void (*role)(void *arg))
{
	struct test_thread *threads[WRITERS];
	struct writer writers[WRITERS];
	u32 i;

	for (i = 0; i < WRITERS; i++) {
		writers[i] = (struct writer){ dict, items + i * LARGE / 2, LARGE / 2 };
		threads[i] = test_thread_start(role, &writers[i]);
	}
	for (i = 0; i < WRITERS; i++)
		test_thread_join(threads[i]);
}

static void the_cap_and_the_count_stay_exact(void)
{
	struct item *items = make_items(WRITERS * LARGE / 2);
	struct item_dict *dict = large_dict(LARGE + 7);

	if (!dict)
		return;
	run_writers(dict, items, fill_to_cap);
	CHECK_EQ(item_dict_count(dict), LARGE + 7);
	CHECK(item_dict_at_cap(dict));
	run_writers(dict, items, churn_at_cap);
	CHECK_EQ(item_dict_count(dict), LARGE + 7);

	CHECK_OK(item_dict_set_max_entries(dict, 0));
	CHECK(!item_dict_at_cap(dict));
	run_writers(dict, items, churn_at_cap);
	CHECK(atomic_read(&dict->base.state->entries.total) & UHASH_LENT);
	CHECK_OK(item_dict_set_max_entries(dict, LARGE + 10));
	run_writers(dict, items, fill_to_cap);
	CHECK_EQ(item_dict_count(dict), LARGE + 10);
	check_contents(dict, items, WRITERS * LARGE / 2);
	item_dict_destroy(dict, NULL, NULL);
}

static void credit_is_void_under_a_lower_cap(void)
{
	struct item_dict *dict = large_dict(0);
	struct item *items = make_items(100);

	if (!dict)
		return;
	insert_items(dict, items, 100);
	remove_items(dict, items, 10);
	CHECK_OK(item_dict_set_max_entries(dict, 91));
	insert_items(dict, items, 1);
	CHECK_EQ(item_dict_insert(dict, &items[1]), -E2BIG);
	check_contents(dict, items, 100);
	item_dict_destroy(dict, NULL, NULL);
}

TEST_SUITE(pressure__writers,
	   TEST_CASE(updates_seldom_write_the_shared_line),
	   TEST_CASE(only_a_large_table_has_per_cpu_state),
	   TEST_CASE(the_cap_and_the_count_stay_exact),
	   TEST_CASE(credit_is_void_under_a_lower_cap));
