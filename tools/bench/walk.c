// SPDX-License-Identifier: GPL-2.0
/* Visiting all of a dictionary's entries, and the life of an empty one. */
#include "bench.h"

/* As the flow table's expiry does, a sweep comes back for more after so many steps. */
#define SWEEP_BUDGET	64
#define LIFETIMES	10000

/* A small table is gone through several times, to make a run long enough to time. */
static u32 passes(const struct data *data)
{
	return DIV_ROUND_UP(QUERIES, data->n);
}

static void add_value(void *obj, void *sum)
{
	*(u64 *)sum += ((const struct object *)obj)->value;
}

static u64 ours_sweep(void *arg)
{
	struct uhash_dict_cursor cursor = {};
	struct data *data = arg;
	u64 sum = 0;

	for (u32 left = passes(data); left;)
		left -= uhash_dict_sweep(&data->dict, &cursor, SWEEP_BUDGET, add_value, &sum);
	return sum;
}

/* This is what uhash_dict_for_each() expands to. */
static u64 ours_for_each(void *arg)
{
	const struct object *object;
	struct data *data = arg;
	u64 sum = 0;

	for (u32 left = passes(data); left; left--) {
		struct uhash_dict_cursor cursor = {};

		rcu_read_lock();
		while ((object = uhash_dict_cursor_next(&data->dict, &cursor)))
			sum += object->value;
		rcu_read_unlock();
	}
	return sum;
}

static u64 ours_walk(void *arg)
{
	const struct object *object;
	struct uhash_dict_walk walk;
	struct data *data = arg;
	u64 sum = 0;

	for (u32 left = passes(data); left; left--) {
		uhash_dict_walk_start(&data->dict, &walk);
		while ((object = uhash_dict_walk_next(&walk)))
			sum += object->value;
		REQUIRE(!uhash_dict_walk_stop(&walk));
	}
	return sum;
}

/* The table is at rest, so this walk never has to start again. */
static u64 theirs_walk(void *arg)
{
	const struct object *object;
	struct rhashtable_iter iter;
	struct data *data = arg;
	u64 sum = 0;

	for (u32 left = passes(data); left; left--) {
		rhashtable_walk_enter(&data->rht, &iter);
		rhashtable_walk_start(&iter);
		while (!IS_ERR_OR_NULL(object = rhashtable_walk_next(&iter)))
			sum += object->value;
		rhashtable_walk_stop(&iter);
		rhashtable_walk_exit(&iter);
	}
	return sum;
}

static void measure_visits(struct data *data, const char *name, u64 (*ours)(void *arg))
{
	struct bench_case c = { name, data->len, data->n, passes(data) * data->n, .arg = data };

	for (u32 i = 0; i < data->n; i++)
		c.sum += passes(data) * data->objects[i]->value;
	BENCH_COMPARE(&c, { "uhash", ours }, { "rhashtable", theirs_walk });
}

static u64 ours_lifetimes(void *arg)
{
	struct data *data = arg;

	for (u32 i = 0; i < LIFETIMES; i++) {
		ours_create(data);
		uhash_dict_destroy(&data->dict, NULL, NULL);
	}
	return 0;
}

static u64 theirs_lifetimes(void *arg)
{
	struct data *data = arg;

	for (u32 i = 0; i < LIFETIMES; i++) {
		theirs_create(data);
		rhashtable_destroy(&data->rht);
	}
	return 0;
}

static void measure_lifetimes(void)
{
	struct data *data = data_create(&shape_16, 16, 1, 0, RANDOM_KEYS);
	struct bench_case c = { "init_destroy", 16, 0, LIFETIMES, .arg = data };

	BENCH_COMPARE(&c, { "uhash", ours_lifetimes }, { "rhashtable", theirs_lifetimes });
	data_destroy(data);
}

void bench_walks(void)
{
	if (bench_wanted("init_destroy"))
		measure_lifetimes();
	if (!bench_wanted("dict_sweep") && !bench_wanted("dict_walk") &&
	    !bench_wanted("dict_for_each"))
		return;
	for (u32 i = 0; i < ARRAY_SIZE(bench_sizes); i++) {
		struct data *data = data_create(&shape_16, 16, bench_sizes[i], 0, RANDOM_KEYS);

		ours_fill(data);
		theirs_fill(data);
		measure_visits(data, "dict_sweep", ours_sweep);
		measure_visits(data, "dict_for_each", ours_for_each);
		measure_visits(data, "dict_walk", ours_walk);
		ours_destroy(data);
		theirs_destroy(data);
		data_destroy(data);
	}
}
