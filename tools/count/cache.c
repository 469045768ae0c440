// SPDX-License-Identifier: GPL-2.0
/* The cache. Without timeouts, since reading the clock is a call here and a load in the kernel. */
#include <linux/uhash/cache.h>

#include "count.h"

DEFINE_UHASH_CACHE(cache, struct object, key);

static __always_inline bool add_one(struct cache *t, const struct key *key)
{
	struct object *object = cache_lock_or_create(t, key);

	if (IS_ERR(object))
		return false;
	object->value++;
	cache_unlock(t, object, UHASH_CACHE_KEEP);
	return true;
}

COUNT_CASES(cache_cases)
{
	const struct uhash_opts opts = { UHASH_F_EVICT, 0, ENTRIES, ENTRIES };
	static struct object found[ENTRIES];
	static struct key keys[ENTRIES];
	static struct cache_walk walk;
	static bool hits[ENTRIES];
	static struct cache t;

	REQUIRE(!cache_init(&t, NULL, &opts, NULL));
	for (u32 i = 0; i < ENTRIES; i++) {
		keys[i] = objects[i].key;
		REQUIRE(!cache_insert(&t, &objects[i], UHASH_CACHE_FOREVER));
	}
	COUNT_EACH("cache_hit", cache_lookup(&t, &keys[i], found));
	COUNT_EACH("cache_miss", !cache_lookup(&t, &objects[ENTRIES + i].key, found));
	COUNT_ALL("cache_batch", cache_lookup_batch(&t, keys, ENTRIES, found, hits) == ENTRIES);
	COUNT_EACH("cache_count", add_one(&t, &keys[i]));
	cache_walk_start(&t, &walk);
	COUNT_EACH("cache_walk", cache_walk_next(&walk));
	REQUIRE(!cache_walk_stop(&walk));
	COUNT_EACH("cache_evict", !cache_insert(&t, &objects[ENTRIES + i], UHASH_CACHE_FOREVER));
	cache_destroy(&t);
}
