// SPDX-License-Identifier: GPL-2.0
/*
 * How the dictionary and the cache scale: what two threads get done in a fixed time,
 * together and one after the other. Virtual CPUs differ in speed, so with equal shares
 * of work the slower one alone would set the result.
 */
#include <linux/uhash/cache.h>
#include <linux/uhash/dict.h>
#include <sched.h>

#include "host.h"

#define RUN_NS	50000000
#define STEP	4096	/* operations between looks at the clock */

struct object {
	struct key key;
};

DEFINE_UHASH_DICT(object_dict, struct object, key);

struct flow {
	struct key key;
	u64 packets, bytes;
};

DEFINE_UHASH_CACHE(flow_cache, struct flow, key);

static struct flow_cache cache;
static struct object_dict dict;
static struct object *objects;
static u32 entries;
static bool writing;

struct share {
	u32 half;
	u64 until;
	u64 done;
} __aligned(64);

/* Left to the scheduler, two new threads may share one CPU for much of a run. */
static void take_cpu(u32 nth)
{
	cpu_set_t allowed, own;
	int cpu;

	REQUIRE(!sched_getaffinity(0, sizeof(allowed), &allowed));
	nth %= CPU_COUNT(&allowed);
	for (cpu = 0; !CPU_ISSET(cpu, &allowed) || nth--; cpu++)
		;
	CPU_ZERO(&own);
	CPU_SET(cpu, &own);
	REQUIRE(!sched_setaffinity(0, sizeof(own), &own));
}

/* Readers use all objects. Each writer takes out and puts back those of its half. */
static __always_inline u32 step(u32 half, u32 *random)
{
	u32 i, done = 0;

	for (i = 0; i < STEP; i += 1 + writing) {
		struct object *object;

		*random = *random * 1664525 + 1013904223;
		if (writing) {
			object = &objects[half * entries / 2 +
					  __uhash_reduce(*random, entries / 2)];
			done += !object_dict_remove_obj(&dict, object);
			done += !object_dict_insert(&dict, object);
		} else {
			object = &objects[__uhash_reduce(*random, entries)];
			rcu_read_lock();
			done += object_dict_lookup(&dict, &object->key) == object;
			rcu_read_unlock();
		}
	}
	return done;
}

/* Three packets in four belong to flows that fill half the cache. The others are of new flows. */
static u32 count_packets(u64 *random)
{
	u32 i, done = 0;

	for (i = 0; i < STEP; i++) {
		struct key key = {};
		struct flow *flow;

		*random = *random * 6364136223846793005ULL + 1442695040888963407ULL;
		if (i % 4)
			key = objects[__uhash_reduce(*random >> 32, entries / 2)].key;
		else
			memcpy(&key, random, sizeof(*random));
		flow = flow_cache_lock_or_create(&cache, &key);
		if (IS_ERR(flow))
			continue;
		flow->packets++;
		flow->bytes += 60;
		flow_cache_unlock(&cache, flow, 3600 * HZ);
		done++;
	}
	return done;
}

static void *work(void *arg)
{
	struct share *share = arg;
	u64 fresh = share->until + share->half;
	u32 random = share->half;

	take_cpu(share->half);
	/* The library sees the CPU that the thread is pinned to. */
	shim_thread = 1 + share->half;
	rcu_register_thread();
	for (; ktime_get_ns() < share->until; share->done += STEP)
		REQUIRE((cache.base.state ? count_packets(&fresh) : step(share->half, &random)) ==
			STEP);
	rcu_unregister_thread();
	return NULL;
}

/* Picoseconds an operation. */
static u64 run_shares(bool together)
{
	u64 start = ktime_get_ns();
	struct share shares[2] = {
		{ .half = 0, .until = start + RUN_NS },
		{ .half = 1, .until = start + (together ? RUN_NS : 2 * RUN_NS) },
	};
	pthread_t threads[2];

	REQUIRE(!pthread_create(&threads[0], NULL, work, &shares[0]));
	if (!together)
		pthread_join(threads[0], NULL);
	REQUIRE(!pthread_create(&threads[1], NULL, work, &shares[1]));
	if (together)
		pthread_join(threads[0], NULL);
	pthread_join(threads[1], NULL);
	return (ktime_get_ns() - start) * 1000 / max(shares[0].done + shares[1].done, 1ULL);
}

static void measure(const char *name)
{
	struct bench_case c = { name, sizeof(struct key), entries };
	u64 two[BENCH_ROUNDS], one[BENCH_ROUNDS];
	u32 round;

	if (!bench_wanted(name))
		return;
	for (round = 0; round < BENCH_ROUNDS; round++) {
		two[round] = run_shares(true);
		one[round] = run_shares(false);
	}
	bench_row(&c, "ns", bench_median(two, BENCH_ROUNDS), "one_thread",
		  bench_median(one, BENCH_ROUNDS));
}

static void measure_size(u32 n, bool readers_too)
{
	u32 i;

	entries = n;
	objects = (struct object *)random_keys(n);
	REQUIRE(!object_dict_init(&dict, NULL, NULL));
	for (i = 0; i < n; i++)
		REQUIRE(!object_dict_insert(&dict, &objects[i]));
	REQUIRE(!object_dict_sync(&dict));
	writing = false;
	if (readers_too)
		measure("threads_read");
	writing = true;
	measure("threads_write");
	object_dict_destroy(&dict, NULL, NULL);
	free(objects);
}

static void measure_cache(u32 n)
{
	const struct uhash_opts opts = { .flags = UHASH_F_EVICT, .size_hint = n, .max_entries = n };
	u64 random = 0;

	entries = n;
	objects = (struct object *)random_keys(n / 2);
	REQUIRE(!flow_cache_init(&cache, NULL, &opts, NULL));
	while (flow_cache_count(&cache) < n)
		REQUIRE(count_packets(&random) == STEP);
	measure("threads_cache");
	REQUIRE(bench_stat(cache.base.state, "evicted"));
	flow_cache_destroy(&cache);
	free(objects);
}

void bench_threads(void)
{
	if (bench_wanted("threads_cache"))
		measure_cache(4000000);
	if (bench_wanted("threads_read") || bench_wanted("threads_write"))
		measure_size(60000, true);
	if (bench_wanted("threads_write"))
		measure_size(4000000, false);
}
