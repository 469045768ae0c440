// SPDX-License-Identifier: GPL-2.0
/* Objects, queries, and the two tables that hold them. */
#include "bench.h"

#include <linux/slab.h>

u8 *captured_keys;
u32 nr_captured_keys;

void *bench_alloc(size_t size)
{
	void *p = kvzalloc(size, GFP_KERNEL);

	REQUIRE(p);
	return p;
}

static void make_key(u8 *key, u32 len, enum keys keys, u32 number)
{
	u32 i;

	for (i = 0; i < len; i += 8)
		put_unaligned_le64(keys == RANDOM_KEYS ? bench_random() : 0x0101010101010101,
				   key + i);
	if (keys == CONSECUTIVE_KEYS)
		put_unaligned_be32(number, key);
	if (keys == CAPTURED_KEYS)
		memcpy(key, captured_keys + number * len, len);
}

struct data *data_create(const struct shape *shape, u32 len, u32 n, u32 spare, enum keys keys)
{
	struct data *data = bench_alloc(sizeof(*data));
	u32 i;

	data->shape = shape;
	data->len = len;
	data->n = n;
	data->nr_objects = n + spare;
	data->objects = bench_alloc(array_size(data->nr_objects, sizeof(*data->objects)));
	data->queries = bench_alloc(array_size(QUERIES, len));
	for (i = 0; i < data->nr_objects; i++) {
		struct object *object = bench_alloc(struct_size(object, key, len));
		u32 place = bench_below(i + 1);

		object->value = (u64)len << 32 | i;
		make_key(object->key, len, keys, i);
		data->objects[i] = data->objects[place];
		data->objects[place] = object;
	}
	return data;
}

void data_destroy(struct data *data)
{
	u32 i;

	for (i = 0; i < data->nr_objects; i++)
		kfree(data->objects[i]);
	kvfree(data->objects);
	kvfree(data->queries);
	kfree(data);
}

/* Random hits, among the keys that are @wanted if that is given. */
void data_query_if(struct data *data, bool (*wanted)(struct data *data, const u8 *key))
{
	u32 i = 0;

	data->sum = 0;
	while (i < QUERIES) {
		const struct object *object = data->objects[bench_below(data->n)];

		if (wanted && !wanted(data, object->key))
			continue;
		memcpy(data->queries + i++ * data->len, object->key, data->len);
		data->sum += object->value;
	}
}

void data_query(struct data *data, bool hits)
{
	u32 i;

	if (hits) {
		data_query_if(data, NULL);
		return;
	}
	data->sum = 0;
	for (i = 0; i < QUERIES; i++)
		make_key(data->queries + i * data->len, data->len, RANDOM_KEYS, 0);
}

struct bench_case data_case(struct data *data, const char *name)
{
	return (struct bench_case){ name, data->len, data->n, QUERIES, 0, data->sum, data };
}

void ours_create(void *arg)
{
	struct data *data = arg;

	REQUIRE(!uhash_dict_init(&data->dict, &data->shape->ours, NULL, NULL));
}

/* Both tables grow to their size as they would in use, with no hint. */
void ours_fill(void *arg)
{
	struct data *data = arg;
	u32 i;

	ours_create(data);
	for (i = 0; i < data->n; i++) {
		REQUIRE(!uhash_dict_insert(&data->dict, &data->shape->ours, data->objects[i]));
		cond_resched();
	}
	REQUIRE(!uhash_dict_sync(&data->dict));
}

void ours_destroy(void *arg)
{
	struct data *data = arg;

	uhash_dict_destroy(&data->dict, NULL, NULL);
	rcu_barrier();
}

void theirs_create(void *arg)
{
	struct data *data = arg;

	REQUIRE(!rhashtable_init(&data->rht, &data->shape->theirs));
}

/* Waits until rhashtable has the size that it wants, as uhash_dict_sync() does. */
void theirs_settle(struct data *data)
{
	const struct bucket_table *table;

	for (;;) {
		flush_work(&data->rht.run_work);
		table = rcu_dereference_protected(data->rht.tbl, true);
		if (!rcu_access_pointer(table->future_tbl) && !table->nest &&
		    !rht_grow_above_75(&data->rht, table) &&
		    !rht_shrink_below_30(&data->rht, table))
			return;
		schedule_work(&data->rht.run_work);
		flush_work(&data->rht.run_work);
		/* It may find that no other size would do better. */
		if (table == rcu_access_pointer(data->rht.tbl))
			return;
	}
}

void theirs_fill(void *arg)
{
	struct data *data = arg;
	u32 i;

	theirs_create(data);
	for (i = 0; i < data->n; i++) {
		while (rhashtable_insert_fast(&data->rht, &data->objects[i]->node,
					      data->shape->theirs))
			theirs_settle(data);
		cond_resched();
	}
	theirs_settle(data);
}

void theirs_destroy(void *arg)
{
	struct data *data = arg;

	rhashtable_destroy(&data->rht);
	rcu_barrier();
}
