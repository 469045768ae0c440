// SPDX-License-Identifier: GPL-2.0
/* Each row of the table of calls in Documentation/rhashtable.rst, for both kinds of table. */
#include "items.h"

static bool is_item(struct item *item, void *wanted)
{
	return item == wanted;
}

/*
 * The rows that read the same for both kinds. @items[0] and @items[1] share a key.
 * The comments name rhashtable's call, whose results these must have.
 */
#define DEFINE_COMMON_ROWS(t)							\
static void t##_common_rows(struct t *table, struct item *items)		\
{										\
	const struct item_key *key = &items->key;				\
										\
	/* rhashtable_lookup_insert_fast */					\
	CHECK_OK(t##_insert_unique(table, &items[0]));				\
	CHECK_EQ(t##_insert_unique(table, &items[0]), -EEXIST);			\
	CHECK_EQ(t##_insert_unique(table, &items[1]), -EEXIST);			\
	/* rhashtable_insert_fast, and nelems */				\
	CHECK_OK(t##_insert(table, &items[2]));					\
	CHECK_EQ(t##_count(table), 2);						\
	/* rhashtable_lookup, rhl_for_each_entry_rcu and rhashtable_lookup_fast */ \
	rcu_read_lock();							\
	CHECK(t##_lookup(table, key) == items && !t##_lookup(table, &items[3].key)); \
	CHECK(t##_lookup_match(table, key, is_item, items) == items);		\
	CHECK(!t##_lookup_match(table, key, is_item, &items[1]));		\
	rcu_read_unlock();							\
	CHECK(t##_lookup_locked(table, key) == items);				\
	/* rhashtable_replace_fast */						\
	CHECK_EQ(t##_replace(table, &items[1], &items[0]), -ENOENT);		\
	CHECK_EQ(t##_replace(table, &items[0], &items[3]), -EINVAL);		\
	CHECK_OK(t##_replace(table, &items[0], &items[1]));			\
	CHECK(t##_lookup_locked(table, key) == &items[1]);			\
	/* rhashtable_remove_fast */						\
	CHECK_EQ(t##_remove_obj(table, &items[0]), -ENOENT);			\
	CHECK_OK(t##_remove_obj(table, &items[1]));				\
	CHECK(!t##_lookup_locked(table, key));					\
	/* .max_size */								\
	CHECK_OK(t##_set_max_entries(table, 1));				\
	CHECK_EQ(t##_insert_unique(table, &items[0]), -E2BIG);			\
	CHECK(t##_at_cap(table));						\
	CHECK_OK(t##_set_max_entries(table, 0));				\
	/* rhashtable_free_and_destroy, and rhashtable_init */			\
	t##_destroy(table, see_item, NULL);					\
	CHECK(items[2].seen == 1 && !items[0].seen && !items[1].seen);		\
	CHECK_OK(t##_init(table, NULL, NULL));					\
}

DEFINE_COMMON_ROWS(item_dict)
DEFINE_COMMON_ROWS(item_multi)

static struct item *twins_and_others(void)
{
	struct item *items = make_items(4);

	items[1].key = items[0].key;
	return items;
}

static void the_rows_for_a_dictionary(void)
{
	struct item *items = twins_and_others();
	struct item_dict table;

	if (!CHECK_OK(item_dict_init(&table, NULL, NULL)))
		return;
	item_dict_common_rows(&table, items);
	if (test_failed())
		return;
	/* rhashtable_lookup_get_insert_fast */
	CHECK(!item_dict_get_or_insert(&table, &items[0]));
	CHECK(item_dict_get_or_insert(&table, &items[1]) == &items[0]);
	/* Unlike rhashtable_insert_fast, this refuses a duplicate. */
	CHECK_EQ(item_dict_insert(&table, &items[1]), -EEXIST);
	item_dict_destroy(&table, NULL, NULL);
}

static void the_rows_for_a_multidict(void)
{
	struct item *items = twins_and_others();
	struct item_multi table;

	if (!CHECK_OK(item_multi_init(&table, NULL, NULL)))
		return;
	item_multi_common_rows(&table, items);
	if (test_failed())
		return;
	/* rhashtable_lookup_get_insert_fast */
	CHECK(!item_multi_get_or_insert_match(&table, &items[0], NULL, NULL));
	CHECK(item_multi_get_or_insert_match(&table, &items[1], NULL, NULL) == &items[0]);
	/* rhashtable_insert_fast and rhltable_insert */
	CHECK_OK(item_multi_insert(&table, &items[1]));
	/* rhltable_lookup and rhl_for_each_entry_rcu */
	rcu_read_lock();
	CHECK(item_multi_lookup(&table, &items->key) == &items[1]);
	CHECK(item_multi_next_same(&items[1]) == items && !item_multi_next_same(items));
	CHECK(item_multi_lookup_match(&table, &items->key, is_item, items) == items);
	rcu_read_unlock();
	/* rhltable_remove */
	CHECK_OK(item_multi_remove_obj(&table, &items[0]));
	CHECK(item_multi_lookup_locked(&table, &items->key) == &items[1]);
	item_multi_destroy(&table, NULL, NULL);
}

TEST_SUITE(rhashtable__calls,
	   TEST_CASE(the_rows_for_a_dictionary),
	   TEST_CASE(the_rows_for_a_multidict));
