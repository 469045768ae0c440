// SPDX-License-Identifier: GPL-2.0
/* Walks that are in the middle of a bucket's list of tags when the table changes. */
#include "dict/cursor.h"
#include "items.h"

/* Draws keys for @item until its hash has these top two bits, and this tag. */
static void aim(struct uhash_dict *dict, struct item *item, u32 quarter, u32 tag)
{
	u32 hash;

	hold_worker(dict);
	do {
		item->key = item_key(test_random());
		hash = uhash(exposed_seed(dict), &item->key, sizeof(item->key));
	} while (hash >> 30 != quarter || __uhash_tag(hash) != tag);
	release_worker(dict);
}

static void add(struct item_dict *dict, struct item *item, u32 quarter, u32 tag)
{
	aim(&dict->base, item, quarter, tag);
	insert_items(dict, item, 1);
}

static void resize(struct item_dict *dict, u32 room)
{
	CHECK_OK(item_dict_reserve(dict, room));
	CHECK_OK(item_dict_sync(dict));
}

static void any_two_equal_tags_are_noticed(void)
{
	const u64 distinct = 0xf0c0906030100000ULL;

	CHECK(!uhash_tags_repeat(distinct) && !uhash_tags_repeat(0));
	for (u32 a = 0; a < __UHASH_LINE_SLOTS; a++) {
		for (u32 b = 0; b < a; b++) {
			u64 both = 0xffULL << uhash_tag_shift(a) | 0xffULL << uhash_tag_shift(b);

			CHECK(uhash_tags_repeat(distinct | both) && uhash_tags_repeat(both));
		}
	}
}

/* One bucket has any number of entries, from one line to more than a cursor can list. */
static void every_length_with_every_tie(void)
{
	struct item *item, *items = make_items(16);
	u32 n, i, twin;

	for (n = 1; n <= 16; n++) {
		for (twin = 0; twin < 2 * n; twin++) {
			struct item_dict *dict = new_dict(NULL, NULL);
			u32 first = test_below(n);

			if (!dict)
				return;
			for (i = 0; i < n; i++)
				add(dict, &items[i], 3, 1 + (i == twin % n ? first : i));
			/* Removing the current entry pulls another up into its slot. */
			uhash_dict_for_each(dict, item) {
				item->seen++;
				if (twin >= n)
					CHECK_OK(item_dict_remove_obj(dict, item));
			}
			check_seen(items, n);
			item_dict_destroy(dict, NULL, NULL);
		}
	}
}

/* The second entry's slot goes to a newcomer with its tag, half of the time. */
static void a_migration_moves_entries_between_slots(void)
{
	for (u32 round = 0; round < 40; round++) {
		struct item *item, *items = make_items(3);
		struct item_dict *dict = new_dict(NULL, NULL);
		struct uhash_dict_cursor cursor = {};

		if (!dict)
			return;
		add(dict, &items[0], 0, 1);
		add(dict, &items[1], 0, 2);
		CHECK(item_dict_cursor_next(dict, &cursor) == items);
		remove_items(dict, &items[0], 1);
		add(dict, &items[2], 0, 2);
		resize(dict, 1000);
		resize(dict, 0);
		CHECK_EQ(STAT(dict, "buckets"), 4);
		while ((item = item_dict_cursor_next(dict, &cursor)))
			item->seen++;
		CHECK(!items[0].seen && items[1].seen == 1 && items[2].seen <= 1);
		item_dict_destroy(dict, NULL, NULL);
	}
}

struct purge {
	struct item_dict *dict;
	struct item *items;
	u32 visits;
};

static void remove_all(struct item *item, void *arg)
{
	struct purge *purge = arg;

	if (!purge->visits++)
		remove_items(purge->dict, purge->items, 8);
}

/* Their owner could have freed them. */
static void a_sweep_passes_over_what_its_visitor_removed(void)
{
	struct purge purge = { new_dict(NULL, NULL), make_items(8) };
	struct uhash_dict_cursor cursor = {};

	if (!purge.dict)
		return;
	for (u32 i = 0; i < 8; i++)
		add(purge.dict, &purge.items[i], 0, 1 + i);
	CHECK(item_dict_sweep(purge.dict, &cursor, 100, remove_all, &purge));
	CHECK_EQ(purge.visits, 1);
	item_dict_destroy(purge.dict, NULL, NULL);
}

/* Newcomers with the entry's tag come before it in the order of hashes, most of the time. */
static void the_entry_taken_back_comes_first(void)
{
	for (u32 round = 0; round < 20; round++) {
		struct item_dict *dict = new_dict(NULL, NULL);
		struct item *item, *items = make_items(6);
		struct item_dict_walk walk;

		if (!dict)
			return;
		add(dict, &items[0], 2, 9);
		add(dict, &items[1], 2, 5);
		item_dict_walk_start(dict, &walk);
		CHECK(item_dict_walk_next(&walk) == items);
		item_dict_walk_back(&walk);
		item_dict_walk_pause(&walk);
		for (u32 i = 2; i < 6; i++)
			add(dict, &items[i], 2, 9);
		resize(dict, round % 2 * 1000);
		item_dict_walk_resume(&walk);
		CHECK(item_dict_walk_next(&walk) == items);
		while ((item = item_dict_walk_next(&walk)))
			CHECK(item != items && !item->seen++);
		CHECK_OK(item_dict_walk_stop(&walk));
		CHECK(items[1].seen);
		item_dict_destroy(dict, NULL, NULL);
	}
}

/* The entry lives on in another object, and its first object is now a new entry. */
static void the_entry_taken_back_is_not_its_address(void)
{
	struct item_dict *dict = new_dict(NULL, NULL);
	struct item *item, *items = make_items(2);
	struct item_dict_walk walk;

	if (!dict)
		return;
	add(dict, &items[0], 1, 7);
	item_dict_walk_start(dict, &walk);
	CHECK(item_dict_walk_next(&walk) == items);
	item_dict_walk_back(&walk);
	item_dict_walk_pause(&walk);
	items[1].key = items[0].key;
	CHECK_OK(item_dict_replace(dict, &items[0], &items[1]));
	add(dict, &items[0], 1, 7);
	item_dict_walk_resume(&walk);
	while ((item = item_dict_walk_next(&walk)))
		item->seen++;
	CHECK_OK(item_dict_walk_stop(&walk));
	CHECK(items[1].seen == 1 && items[0].seen <= 1);
	item_dict_destroy(dict, NULL, NULL);
}

/* Callers keep a walk in the context of a netlink callback. */
static_assert(sizeof(struct uhash_dict_walk) <= 48);

TEST_SUITE(dict__tags,
	   TEST_CASE(any_two_equal_tags_are_noticed),
	   TEST_CASE(every_length_with_every_tie),
	   TEST_CASE(a_migration_moves_entries_between_slots),
	   TEST_CASE(a_sweep_passes_over_what_its_visitor_removed),
	   TEST_CASE(the_entry_taken_back_comes_first),
	   TEST_CASE(the_entry_taken_back_is_not_its_address));
