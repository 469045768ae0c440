// SPDX-License-Identifier: GPL-2.0
/* Not tests: tables that stay, for the tests in the shell to look at. */
#include "items.h"

#define ITEMS	200000

static struct item_dict dict;
static struct item *items;

void fixture_destroy(void)
{
	item_dict_destroy(&dict, NULL, NULL);
	kvfree(items);
	items = NULL;
}

static void create(u32 flags)
{
	CHECK_OK(item_dict_init(&dict, "fixture", &(struct uhash_opts){ .flags = flags }));
}

static void plain(void)
{
	create(0);
}

static void accounted(void)
{
	create(UHASH_F_ACCOUNT);
}

static void fill(void)
{
	u32 i;

	items = kvcalloc(ITEMS, sizeof(*items), GFP_KERNEL);
	if (!CHECK(items))
		return;
	for (i = 0; i < ITEMS; i++)
		items[i].key = item_key(i);
	insert_items(&dict, items, ITEMS);
	CHECK_OK(item_dict_flush(&dict));
}

TEST_SUITE(fixture,
	   TEST_CASE(plain),
	   TEST_CASE(accounted),
	   TEST_CASE(fill),
	   { "destroy", fixture_destroy });
