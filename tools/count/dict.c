// SPDX-License-Identifier: GPL-2.0
/* The dictionary. Room is reserved, so that neither the worker nor malloc() takes part. */
#include <linux/uhash/dict.h>

#include "count.h"

struct linked {
	struct key key;
	struct uhash_dict_link link;
};

DEFINE_UHASH_DICT(dict, struct object, key);
DEFINE_UHASH_MULTIDICT(multidict, struct linked, key, link);

static void count_visit(struct object *object, void *visits)
{
	++*(u32 *)visits;
}

static u32 sweep_all(struct dict *t)
{
	struct uhash_dict_cursor cursor = {};
	u32 visits = 0;

	while (!dict_sweep(t, &cursor, 64, count_visit, &visits))
		;
	return visits;
}

COUNT_CASES(dict_cases)
{
	static struct key keys[ENTRIES];
	static struct object *found[ENTRIES];
	static struct uhash_dict_cursor cursor;
	static struct dict_walk walk;
	static struct dict t;

	for (u32 i = 0; i < ENTRIES; i++)
		keys[i] = objects[i].key;
	REQUIRE(!dict_init(&t, NULL, NULL) && !dict_reserve(&t, ENTRIES) && !dict_sync(&t));
	COUNT_EACH("dict_insert", !dict_insert(&t, &objects[i]));
	rcu_read_lock();
	COUNT_EACH("dict_hit", dict_lookup(&t, &keys[i]));
	COUNT_EACH("dict_miss", !dict_lookup(&t, &objects[ENTRIES + i].key));
	COUNT_ALL("dict_batch", dict_lookup_batch(&t, keys, ENTRIES, found) == ENTRIES);
	rcu_read_unlock();
	COUNT_ALL("dict_sweep", sweep_all(&t) == ENTRIES);
	COUNT_EACH("dict_for_each", dict_cursor_next(&t, &cursor));
	dict_walk_start(&t, &walk);
	COUNT_EACH("dict_walk", dict_walk_next(&walk));
	REQUIRE(!dict_walk_stop(&walk));
	COUNT_EACH("dict_replace", !dict_replace(&t, &objects[i], &objects[i]));
	COUNT_EACH("dict_remove", dict_remove(&t, &keys[i]));
	dict_destroy(&t, NULL, NULL);
}

static bool is_same(struct linked *object, void *wanted)
{
	return object == wanted;
}

/* Each key has two objects. */
COUNT_CASES(multidict_cases)
{
	static struct linked linked[ENTRIES];
	static struct multidict t;

	for (u32 i = 0; i < ENTRIES; i++)
		linked[i].key = objects[i / 2].key;
	REQUIRE(!multidict_init(&t, NULL, NULL) && !multidict_reserve(&t, ENTRIES) &&
		!multidict_sync(&t));
	COUNT_EACH("multidict_insert", !multidict_insert(&t, &linked[i]));
	rcu_read_lock();
	COUNT_EACH("multidict_match",
		   multidict_lookup_match(&t, &linked[i].key, is_same, &linked[i]));
	rcu_read_unlock();
	COUNT_EACH("multidict_remove", !multidict_remove_obj(&t, &linked[i]));
	multidict_destroy(&t, NULL, NULL);
}
