// SPDX-License-Identifier: GPL-2.0
/* How the dictionary scales: the same work on two threads and on one. */
#include <linux/uhash/dict.h>

#include "host.h"

#define ENTRIES	60000
#define OPS	(1U << 22)

struct object {
	struct key key;
};

DEFINE_UHASH_DICT(object_dict, struct object, key);

static struct object_dict dict;
static struct object *objects;
static bool writing;

struct share {
	u32 half;
	u64 done;
} __aligned(64);

/* Readers use all objects. Each writer takes out and puts back those of its half. */
static void *work(void *arg)
{
	struct share *share = arg;
	u32 i, random = share->half;
	u64 done = 0;

	rcu_register_thread();
	for (i = 0; i < OPS / 2; i += 1 + writing) {
		struct object *object;

		random = random * 1664525 + 1013904223;
		if (writing) {
			object = &objects[share->half * ENTRIES / 2 +
					  __uhash_reduce(random, ENTRIES / 2)];
			done += !object_dict_remove_obj(&dict, object);
			done += !object_dict_insert(&dict, object);
		} else {
			object = &objects[__uhash_reduce(random, ENTRIES)];
			rcu_read_lock();
			done += object_dict_lookup(&dict, &object->key) == object;
			rcu_read_unlock();
		}
	}
	rcu_unregister_thread();
	share->done = done;
	return NULL;
}

static u64 run_shares(bool together)
{
	struct share shares[2] = { { 0 }, { 1 } };
	pthread_t threads[2];

	REQUIRE(!pthread_create(&threads[0], NULL, work, &shares[0]));
	if (!together)
		pthread_join(threads[0], NULL);
	REQUIRE(!pthread_create(&threads[1], NULL, work, &shares[1]));
	if (together)
		pthread_join(threads[0], NULL);
	pthread_join(threads[1], NULL);
	return shares[0].done + shares[1].done;
}

static u64 on_two(void *unused)
{
	return run_shares(true);
}

static u64 on_one(void *unused)
{
	return run_shares(false);
}

void bench_threads(void)
{
	struct bench_case c = { "threads_read", sizeof(struct key), ENTRIES, OPS, 0, OPS };
	u32 i;

	objects = (struct object *)random_keys(ENTRIES);
	REQUIRE(!object_dict_init(&dict, NULL, NULL));
	for (i = 0; i < ENTRIES; i++)
		REQUIRE(!object_dict_insert(&dict, &objects[i]));
	REQUIRE(!object_dict_sync(&dict));
	BENCH_COMPARE(&c, { "uhash", on_two }, { "one_thread", on_one });
	writing = true;
	c.name = "threads_write";
	BENCH_COMPARE(&c, { "uhash", on_two }, { "one_thread", on_one });
	object_dict_destroy(&dict, NULL, NULL);
	free(objects);
}
