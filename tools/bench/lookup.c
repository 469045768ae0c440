// SPDX-License-Identifier: GPL-2.0
/* The dictionary's lookups and memory. */
#include "bench.h"

#include <linux/delay.h>
#include <linux/random.h>
#include <linux/siphash.h>
#include <linux/slab.h>

#include "dict/dict.h"

#define BATCH	32

static __always_inline void *ours_find(struct data *data, const struct shape *shape, const u8 *key)
{
	return uhash_dict_lookup(&data->dict, &shape->ours,
				 (struct uhash_key){ key, shape->ours.key_len });
}

static __always_inline void *theirs_find(struct data *data, const struct shape *shape,
					 const u8 *key)
{
	return rhashtable_lookup(&data->rht, key, shape->theirs);
}

static __always_inline u64 ours_lookups(struct data *data, const struct shape *shape)
{
	return SUM_LOOKUPS(data, shape->ours.key_len, ours_find(data, shape, key));
}
FOR_BOTH_SIZES(ours_lookups)

static __always_inline u64 theirs_lookups(struct data *data, const struct shape *shape)
{
	return SUM_LOOKUPS(data, shape->ours.key_len, theirs_find(data, shape, key));
}
FOR_BOTH_SIZES(theirs_lookups)
FOR_SIZE(theirs_lookups, 8)

u64 (*theirs_lookups_for(const struct data *data))(void *data)
{
	return data->len == 8 ? theirs_lookups_8 : SIZED(theirs_lookups, data);
}

/* Only for their sizes, which the script reads from the symbol table. */
#define DEFINE_ONE_LOOKUP(side, size)						\
	static __used noinline void *one_##side##_##size(struct data *data, const u8 *key) \
	{									\
		return side##_find(data, &shape_##size, key);			\
	}
DEFINE_ONE_LOOKUP(ours, 16)
DEFINE_ONE_LOOKUP(ours, 40)
DEFINE_ONE_LOOKUP(theirs, 16)
DEFINE_ONE_LOOKUP(theirs, 40)

/* The address of each key depends on the sum so far. */
static __always_inline u64 ours_chase(struct data *data, const struct shape *shape)
{
	const u64 zero = data->zero;

	return SUM_LOOKUPS(data, shape->ours.key_len, ours_find(data, shape, key + (__sum & zero)));
}
FOR_BOTH_SIZES(ours_chase)

static __always_inline u64 theirs_chase(struct data *data, const struct shape *shape)
{
	const u64 zero = data->zero;

	return SUM_LOOKUPS(data, shape->ours.key_len,
			   theirs_find(data, shape, key + (__sum & zero)));
}
FOR_BOTH_SIZES(theirs_chase)

static __always_inline u64 ours_batches(struct data *data, const struct shape *shape)
{
	struct object *found[BATCH];
	u64 sum = 0;
	u32 i, j;

	for (i = 0; i < QUERIES; i += BATCH) {
		rcu_read_lock();
		uhash_dict_lookup_batch(&data->dict, &shape->ours,
					data->queries + i * shape->ours.key_len, BATCH,
					(void **)found);
		for (j = 0; j < BATCH; j++)
			if (found[j])
				sum += found[j]->value;
		rcu_read_unlock();
	}
	return sum;
}
FOR_BOTH_SIZES(ours_batches)

/* As conntrack has: a fixed array of lists, with SipHash. It has at least a list for each entry. */
struct chained {
	struct hlist_node node;
	u64 value;
	u8 key[];
};

struct lists {
	siphash_key_t key;
	u32 mask;
	struct hlist_head heads[];
};

static __always_inline struct hlist_head *list_for(struct lists *lists, const u8 *key, u32 len)
{
	return &lists->heads[siphash(key, len, &lists->key) & lists->mask];
}

static __always_inline void *lists_find(struct lists *lists, const u8 *key, u32 len)
{
	struct chained *entry;

	hlist_for_each_entry_rcu(entry, list_for(lists, key, len), node)
		if (__uhash_equal(entry->key, key, len))
			return &entry->value;
	return NULL;
}

static __always_inline u64 lists_lookups(struct data *data, const struct shape *shape)
{
	static_assert(offsetof(struct object, value) == 0);
	return SUM_LOOKUPS(data, shape->ours.key_len,
			   lists_find(data->extra, key, shape->ours.key_len));
}
FOR_BOTH_SIZES(lists_lookups)

static void lists_fill(struct data *data)
{
	u32 i, size = roundup_pow_of_two(data->n);
	struct lists *lists = bench_alloc(struct_size(lists, heads, size));

	get_random_bytes(&lists->key, sizeof(lists->key));
	lists->mask = size - 1;
	for (i = 0; i < data->n; i++) {
		struct chained *entry = bench_alloc(struct_size(entry, key, data->len));

		entry->value = data->objects[i]->value;
		memcpy(entry->key, data->objects[i]->key, data->len);
		hlist_add_head_rcu(&entry->node, list_for(lists, entry->key, data->len));
	}
	data->extra = lists;
}

static void lists_destroy(struct lists *lists)
{
	struct hlist_node *next;
	struct chained *entry;
	u32 i;

	for (i = 0; i <= lists->mask; i++)
		hlist_for_each_entry_safe(entry, next, &lists->heads[i], node)
			kfree(entry);
	kvfree(lists);
}

struct array {
	u32 size;
	u64 words[];
};

/* The first bytes of a random key serve as the index. */
static u64 array_reads(void *arg)
{
	const struct data *data = arg;
	const struct array *array = data->extra;

	return SUM_LOOKUPS(data, data->len, (void *)(array->words +
			   __uhash_reduce(get_unaligned_le32(key), array->size)));
}

static void measure_floor(struct data *data)
{
	struct bench_case c = data_case(data, "floor");
	u64 bytes = bench_stat(data->dict.state, "bytes") + (u64)data->n * ksize(data->objects[0]);
	struct array *array;

	if (!bench_wanted(c.name))
		return;
	array = bench_alloc(sizeof(*array) + bytes);
	array->size = bytes / 8;
	data->extra = array;
	BENCH_COMPARE(&c, { "uhash", SIZED(ours_lookups, data) },
		      { "array_read", array_reads, .own_sum = true });
	kvfree(array);
}

static void measure_bytes(struct data *data, const char *name)
{
	const struct bucket_table *table = rcu_dereference_protected(data->rht.tbl, true);
	u64 theirs = struct_size(table, buckets, table->size) + data->n * sizeof(struct rhash_head);
	struct bench_case c = data_case(data, name);

	if (bench_wanted(name))
		bench_row(&c, "bytes", bench_stat(data->dict.state, "bytes") * 1000 / data->n,
			  "rhashtable", theirs * 1000 / data->n);
}

static void measure_pair(struct data *data, const char *name, u64 (*ours)(void *),
			 u64 (*theirs)(void *))
{
	struct bench_case c = data_case(data, name);

	BENCH_COMPARE(&c, { "uhash", ours }, { "rhashtable", theirs });
}

static void measure_trio(struct data *data, const char *name)
{
	struct bench_case c = data_case(data, name);

	BENCH_COMPARE(&c, { "uhash", SIZED(ours_lookups, data) },
		      { "rhashtable", SIZED(theirs_lookups, data) },
		      { "hlist_siphash", SIZED(lists_lookups, data) });
}

/* Whether the first matching tag of the first line leads to the object with @key. */
static bool found_at_once(struct data *data, const u8 *key)
{
	const struct uhash_dict_table *table = uhash_dict_root(data->dict.state);
	struct uhash_key wanted = { key, data->len };
	u32 hash = uhash_table_hash(table, wanted);
	const struct __uhash_line *head = uhash_table_head(table, hash);
	u64 match = __uhash_meta_match(__uhash_line_meta(head), __uhash_tag(hash));

	return match &&
	       __uhash_has_key(&data->shape->ours, __uhash_line_match(head, match), wanted);
}

/* What a table would reach if no line ever overflowed and no two tags agreed. */
static void measure_ceiling(struct data *data)
{
	if (!bench_wanted_any("ceiling_"))
		return;
	rcu_read_lock();
	data_query_if(data, found_at_once);
	rcu_read_unlock();
	measure_pair(data, "ceiling_hit", SIZED(ours_lookups, data), SIZED(theirs_lookups, data));
	measure_pair(data, "ceiling_chase", SIZED(ours_chase, data), SIZED(theirs_chase, data));
}

static void standard_cells(void)
{
	struct data *data;

	for_each_cell(data, 0) {
		ours_fill(data);
		theirs_fill(data);
		lists_fill(data);
		data_query(data, false);
		measure_trio(data, "dict_miss");
		data_query(data, true);
		measure_trio(data, "dict_hit");
		lists_destroy(data->extra);

		measure_pair(data, "dict_batch", SIZED(ours_batches, data),
			     SIZED(theirs_lookups, data));
		measure_pair(data, "dict_chase", SIZED(ours_chase, data),
			     SIZED(theirs_chase, data));
		measure_bytes(data, "dict_bytes");
		measure_floor(data);
		measure_ceiling(data);
		ours_destroy(data);
		theirs_destroy(data);
	}
}

/* The cases PREFIX_hit and, for random keys, PREFIX_miss and PREFIX_bytes. */
static void special_cell(const char *prefix, const struct shape *shape, u32 n, enum keys keys)
{
	struct data *data;
	char name[32];

	if (!n || !bench_wanted_any(prefix))
		return;
	data = data_create(shape, shape->ours.key_len, n, 0, keys);
	ours_fill(data);
	theirs_fill(data);
	data_query(data, true);
	sprintf(name, "%shit", prefix);
	measure_pair(data, name, SIZED(ours_lookups, data), SIZED(theirs_lookups, data));
	if (keys == RANDOM_KEYS) {
		data_query(data, false);
		sprintf(name, "%smiss", prefix);
		measure_pair(data, name, SIZED(ours_lookups, data), SIZED(theirs_lookups, data));
		sprintf(name, "%sbytes", prefix);
		measure_bytes(data, name);
	}
	ours_destroy(data);
	theirs_destroy(data);
	data_destroy(data);
}

static __always_inline u32 hash_text(const void *data, u32 len, u32 seed)
{
	const struct uhash_key *key = data;

	return jhash(key->data, key->len, seed);
}

static __always_inline u32 hash_text_object(const void *obj, u32 len, u32 seed)
{
	struct uhash_key key = object_key(obj);

	return hash_text(&key, 0, seed);
}

static __always_inline int compare_text(struct rhashtable_compare_arg *arg, const void *obj)
{
	const struct uhash_key own = object_key(obj), *key = arg->key;

	return own.len != key->len || !__uhash_equal(own.data, key->data, key->len);
}

static const struct shape shape_text = {
	.ours = { .get_key = object_key },
	.theirs = {
		.head_offset = offsetof(struct object, node),
		.hashfn = hash_text,
		.obj_hashfn = hash_text_object,
		.obj_cmpfn = compare_text,
	},
};

static u64 ours_texts(void *arg)
{
	struct data *data = arg;

	return SUM_LOOKUPS(data, data->len,
			   uhash_dict_lookup(&data->dict, &shape_text.ours,
					     (struct uhash_key){ key, data->len }));
}

static u64 theirs_texts(void *arg)
{
	struct data *data = arg;

	return SUM_LOOKUPS(data, data->len,
			   rhashtable_lookup(&data->rht, &(struct uhash_key){ key, data->len },
					     shape_text.theirs));
}

static void text_cell(u32 len, u32 n)
{
	struct data *data = data_create(&shape_text, len, n, 0, RANDOM_KEYS);

	ours_fill(data);
	theirs_fill(data);
	data_query(data, true);
	measure_pair(data, "varlen_hit", ours_texts, theirs_texts);
	ours_destroy(data);
	theirs_destroy(data);
	data_destroy(data);
}

/*
 * There is one CPU and no preemption. So once the worker has given way in the
 * middle of a migration, it stands still for as long as the lookups last.
 */
static void ours_start_moving(void *arg)
{
	struct data *data = arg;

	do {
		uhash_dict_reseed(&data->dict);
		usleep_range(1000, 2000);
	} while (!READ_ONCE(data->dict.state->future));
}

static void ours_finish_moving(void *arg)
{
	struct data *data = arg;

	REQUIRE(data->dict.state->future && !uhash_dict_sync(&data->dict));
}

/* rhashtable cannot be asked to rehash, so it is filled to its limit and given one more. */
static void theirs_start_moving(void *arg)
{
	struct data *data = arg;
	const struct bucket_table *table;

	for (;; theirs_destroy(data)) {
		theirs_fill(data);
		table = rcu_dereference_protected(data->rht.tbl, true);
		REQUIRE(!rhashtable_insert_fast(&data->rht, &data->objects[data->n]->node,
						data->shape->theirs));
		while (table == rcu_access_pointer(data->rht.tbl) &&
		       !rcu_access_pointer(table->future_tbl))
			usleep_range(1000, 2000);
		if (table == rcu_access_pointer(data->rht.tbl))
			return;
	}
}

static void migrating_cell(void)
{
	struct data *data = data_create(&shape_16, 16, 3 << 19, 1, RANDOM_KEYS);
	struct bench_case c;

	ours_fill(data);
	data_query(data, true);
	c = data_case(data, "migrating_hit");
	c.rounds = 3;
	BENCH_COMPARE(&c, { "uhash", ours_lookups_16, ours_start_moving, ours_finish_moving },
		      { "rhashtable", theirs_lookups_16, theirs_start_moving, theirs_destroy });
	ours_destroy(data);
	data_destroy(data);
}

void bench_lookups(void)
{
	/* The most that each table holds at a size: ours twice, then rhashtable twice. */
	static const u32 edges[] = { 5 << 14, 5 << 18, 3 << 15, 3 << 19 };
	u32 i;

	if (bench_wanted("dict_hit") || bench_wanted("dict_miss") || bench_wanted("dict_batch") ||
	    bench_wanted("dict_chase") || bench_wanted("dict_bytes") || bench_wanted("floor") ||
	    bench_wanted_any("ceiling_"))
		standard_cells();
	special_cell("capture_", &shape_40, nr_captured_keys, CAPTURED_KEYS);
	for (i = 0; i < ARRAY_SIZE(bench_sizes); i++)
		special_cell("consecutive_", &shape_16, bench_sizes[i], CONSECUTIVE_KEYS);
	for (i = 0; i < 2 * ARRAY_SIZE(edges); i++)
		special_cell("edge_", &shape_16, edges[i / 2] + i % 2, RANDOM_KEYS);
	for (i = 0; i < 4 && bench_wanted("varlen_hit"); i++)
		text_cell(i / 2 ? 256 : 64, bench_sizes[i % 2]);
	if (bench_wanted("migrating_hit"))
		migrating_cell();
	special_cell("large_", &shape_16, 10000000, RANDOM_KEYS);
}
