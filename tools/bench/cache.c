// SPDX-License-Identifier: GPL-2.0
/*
 * The cache, beside rhashtable and the kernel's own BPF LRU map. Each entry is a key and two
 * counters. The cache is at its cap, where its buckets are fullest, and its entries have
 * timeouts; the peers have none.
 */
#include "bench.h"

#include <linux/bpf.h>
#include <linux/fdtable.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uhash/cache.h>

#define BATCH		32
#define TIMEOUT		(3600 * HZ)
#define PACKET_BYTES	60
/* The LRU map evicts before it is full, by up to a CPU's stock of free entries. */
#define LRU_SLACK	256

/* The top halves stay as they are, and make the checksum. */
struct counters {
	u64 packets, bytes;
};

struct tables {
	struct uhash_cache cache;
	struct bpf_map *lru;
	struct kmem_cache *slab;	/* of exactly the size of rhashtable's objects */
	uhash_cache_end_fn on_end;
	u64 ended;
};

static __always_inline struct tables *tables_of(const struct data *data)
{
	return data->extra;
}

static __always_inline u64 checksum(u64 packets, u64 bytes)
{
	return (packets >> 32) + (bytes >> 32);
}

static struct counters first_counters(const struct object *object)
{
	return (struct counters){ object->value << 32, object->value & ~0xffffffffULL };
}

/* rhashtable's object has one counter as its value, and the other after its key. */
static __always_inline u64 *second_counter(const struct object *object, u32 len)
{
	return (u64 *)(object->key + len);
}

/* Sums @step over the queries. With @wait, each key's address depends on the sum so far. */
#define SUM_STEPS(data, len, wait, step) ({					\
	const u8 *at = (data)->queries, *end = at + (size_t)QUERIES * (len);	\
	const u64 zero = (wait) ? (data)->zero : 0;				\
	struct tables *tables = tables_of(data);				\
	u64 sum = 0;								\
										\
	for (; at < end; at += (len))						\
		sum += step(data, tables, at + (sum & zero));			\
	sum;									\
})

#define DEFINE_LOOP(name, len, wait, step)					\
	static noinline u64 name##_##len(void *arg)				\
	{									\
		return SUM_STEPS((struct data *)arg, len, wait, step##_##len);	\
	}

#define DEFINE_CONTENDERS(len)							\
	struct key_##len { u64 word[(len) / 8]; };				\
	struct flow_##len { struct key_##len key; struct counters counters; };	\
	DEFINE_UHASH_CACHE(cache_##len, struct flow_##len, key);		\
										\
	static __always_inline u64 cache_get_##len(struct data *data, struct tables *t, \
						   const void *key)		\
	{									\
		struct flow_##len flow;						\
										\
		if (!cache_##len##_lookup((struct cache_##len *)t, key, &flow))	\
			return 0;						\
		return checksum(flow.counters.packets, flow.counters.bytes);	\
	}									\
	static __always_inline u64 cache_add_##len(struct data *data, struct tables *t, \
						   const void *key)		\
	{									\
		struct cache_##len *cache = (struct cache_##len *)t;		\
		struct flow_##len *flow = cache_##len##_lock(cache, key);	\
		u64 sum;							\
										\
		if (!flow)							\
			return 0;						\
		sum = checksum(flow->counters.packets++, flow->counters.bytes);	\
		flow->counters.bytes += PACKET_BYTES;				\
		cache_##len##_unlock(cache, flow, TIMEOUT);			\
		return sum;							\
	}									\
	static __always_inline u64 cache_new_##len(struct data *data, struct tables *t, \
						   const void *key)		\
	{									\
		struct flow_##len flow = { *(const struct key_##len *)key, { 1, PACKET_BYTES } }; \
										\
		return !cache_##len##_insert((struct cache_##len *)t, &flow, TIMEOUT); \
	}									\
	static noinline u64 cache_batches_##len(void *arg)			\
	{									\
		const struct key_##len *keys = (void *)((struct data *)arg)->queries; \
		struct cache_##len *cache = (struct cache_##len *)tables_of(arg); \
		static struct flow_##len flows[BATCH];				\
		bool found[BATCH];						\
		u64 sum = 0;							\
										\
		for (u32 i = 0; i < QUERIES; i += BATCH) {			\
			cache_##len##_lookup_batch(cache, keys + i, BATCH, flows, found); \
			for (u32 j = 0; j < BATCH; j++)				\
				if (found[j])					\
					sum += checksum(flows[j].counters.packets, \
							flows[j].counters.bytes); \
		}								\
		return sum;							\
	}									\
	static __always_inline u64 rht_get_##len(struct data *data, struct tables *t, \
						 const void *key)		\
	{									\
		return rht_step(data, &shape_##len, key, false);		\
	}									\
	static __always_inline u64 rht_add_##len(struct data *data, struct tables *t, \
						 const void *key)		\
	{									\
		return rht_step(data, &shape_##len, key, true);			\
	}									\
	static __always_inline u64 lru_get_##len(struct data *data, struct tables *t, \
						 const void *key)		\
	{									\
		return lru_get(t->lru, key);					\
	}									\
	static __always_inline u64 lru_new_##len(struct data *data, struct tables *t, \
						 const void *key)		\
	{									\
		return !lru_put(t->lru, key, (struct counters){ 1, PACKET_BYTES }); \
	}									\
	DEFINE_LOOP(cache_lookups, len, false, cache_get)			\
	DEFINE_LOOP(cache_chase, len, true, cache_get)				\
	DEFINE_LOOP(cache_count, len, true, cache_add)				\
	DEFINE_LOOP(cache_full, len, false, cache_new)				\
	DEFINE_LOOP(theirs_flow_lookups, len, false, rht_get)			\
	DEFINE_LOOP(theirs_flow_chase, len, true, rht_get)			\
	DEFINE_LOOP(theirs_flow_count, len, true, rht_add)			\
	DEFINE_LOOP(lru_chase, len, true, lru_get)				\
	DEFINE_LOOP(lru_full, len, false, lru_new)

static __always_inline u64 rht_step(struct data *data, const struct shape *shape, const void *key,
				    bool count)
{
	struct object *object;
	u64 sum = 0;

	rcu_read_lock();
	object = rhashtable_lookup(&data->rht, key, shape->theirs);
	if (object) {
		u64 *bytes = second_counter(object, shape->ours.key_len);

		sum = checksum(READ_ONCE(object->value), READ_ONCE(*bytes));
		if (count) {
			atomic64_inc((atomic64_t *)&object->value);
			atomic64_add(PACKET_BYTES, (atomic64_t *)bytes);
		}
	}
	rcu_read_unlock();
	return sum;
}

static __always_inline u64 lru_get(struct bpf_map *lru, const void *key)
{
	const struct counters *counters;
	u64 sum;

	rcu_read_lock();
	counters = lru->ops->map_lookup_elem(lru, (void *)key);
	sum = counters ? checksum(counters->packets, counters->bytes) : 0;
	rcu_read_unlock();
	return sum;
}

static __always_inline long lru_put(struct bpf_map *lru, const void *key, struct counters counters)
{
	long err;

	rcu_read_lock();
	err = lru->ops->map_update_elem(lru, (void *)key, &counters, BPF_NOEXIST);
	rcu_read_unlock();
	return err;
}

DEFINE_CONTENDERS(16)
DEFINE_CONTENDERS(40)

static void count_ending(struct uhash_cache *cache, const void *entry, enum uhash_reason why)
{
	container_of(cache, struct tables, cache)->ended++;
}

/* It grows to its size as it would in use, with no hint. */
static __always_inline u64 fill_with(struct data *data, const struct uhash_params *params)
{
	const struct uhash_opts opts = { .flags = UHASH_F_EVICT, .max_entries = data->n };
	struct tables *t = tables_of(data);
	struct flow_40 flow;
	u32 i;

	REQUIRE(!uhash_cache_init(&t->cache, params, NULL, &opts, t->on_end));
	for (i = 0; i < data->n; i++) {
		struct counters counters = first_counters(data->objects[i]);

		memcpy(&flow, data->objects[i]->key, params->key_len);
		memcpy((u8 *)&flow + params->key_len, &counters, sizeof(counters));
		REQUIRE(!uhash_cache_insert(&t->cache, params, &flow, TIMEOUT));
		if (i % 64 == 0)
			cond_resched();
	}
	REQUIRE(!uhash_cache_sync(&t->cache));
	return uhash_cache_count(&t->cache);
}

static u64 cache_fill(void *arg)
{
	struct data *data = arg;

	return data->len == 16 ? fill_with(data, &cache_16__params) :
				 fill_with(data, &cache_40__params);
}

static void cache_refill(void *data)
{
	cache_fill(data);
}

static u64 cache_expire(void *arg)
{
	struct data *data = arg;
	struct uhash_cache *cache = &tables_of(data)->cache;

	cache->clock_offset += TIMEOUT;
	REQUIRE(!uhash_cache_sync(cache));
	return data->n - uhash_cache_count(cache);
}

static void cache_destroy(void *data)
{
	uhash_cache_destroy(&tables_of(data)->cache);
	rcu_barrier();
}

static __always_inline u64 rht_fill(struct data *data, const struct shape *shape)
{
	const u32 len = shape->ours.key_len;
	u32 i;

	theirs_create(data);
	for (i = 0; i < data->n; i++) {
		struct object *object = kmem_cache_alloc(tables_of(data)->slab, GFP_KERNEL);
		struct counters counters = first_counters(data->objects[i]);

		REQUIRE(object);
		memcpy(object->key, data->objects[i]->key, len);
		object->value = counters.packets;
		*second_counter(object, len) = counters.bytes;
		while (rhashtable_lookup_insert_fast(&data->rht, &object->node, shape->theirs))
			theirs_settle(data);
		if (i % 64 == 0)
			cond_resched();
	}
	theirs_settle(data);
	return atomic_read(&data->rht.nelems);
}
FOR_BOTH_SIZES(rht_fill)

static void rht_refill(void *arg)
{
	SIZED(rht_fill, (struct data *)arg)(arg);
}

/* A collector's walk. It frees without the grace period that a real one would have to pay for. */
static __always_inline u64 rht_expire(struct data *data, const struct shape *shape)
{
	struct object *object, *last = NULL;
	struct rhashtable_iter iter;
	u64 removed = 0;

	rhashtable_walk_enter(&data->rht, &iter);
	rhashtable_walk_start(&iter);
	while ((object = rhashtable_walk_next(&iter))) {
		if (IS_ERR(object) ||
		    rhashtable_remove_fast(&data->rht, &object->node, shape->theirs))
			continue;
		/* The walk still needs this object for its next step. */
		if (last)
			kmem_cache_free(tables_of(data)->slab, last);
		last = object;
		removed++;
	}
	rhashtable_walk_stop(&iter);
	rhashtable_walk_exit(&iter);
	kmem_cache_free(tables_of(data)->slab, last);
	theirs_settle(data);
	return removed;
}
FOR_BOTH_SIZES(rht_expire)

static void free_object(void *object, void *slab)
{
	kmem_cache_free(slab, object);
}

static void rht_destroy(void *arg)
{
	struct data *data = arg;

	rhashtable_free_and_destroy(&data->rht, free_object, tables_of(data)->slab);
	rcu_barrier();
}

int kern_sys_bpf(int cmd, union bpf_attr *attr, unsigned int size);
MODULE_INFO(import_ns, "BPF_INTERNAL");

static void lru_fill(struct data *data, u32 max_entries)
{
	union bpf_attr attr;
	struct bpf_map *lru;
	int fd;
	u32 i;

	memset(&attr, 0, sizeof(attr));
	attr.map_type = BPF_MAP_TYPE_LRU_HASH;
	attr.key_size = data->len;
	attr.value_size = sizeof(struct counters);
	attr.max_entries = max_entries;
	fd = kern_sys_bpf(BPF_MAP_CREATE, &attr, sizeof(attr));
	REQUIRE(fd >= 0);
	lru = bpf_map_get(fd);
	REQUIRE(!IS_ERR(lru) && !close_fd(fd));
	for (i = 0; i < data->n; i++)
		REQUIRE(!lru_put(lru, data->objects[i]->key, first_counters(data->objects[i])));
	tables_of(data)->lru = lru;
}

static void query_hits(struct data *data)
{
	u32 i;

	data->sum = 0;
	for (i = 0; i < QUERIES; i++) {
		const struct object *object = data->objects[bench_below(data->n)];
		struct counters counters = first_counters(object);

		memcpy(data->queries + i * data->len, object->key, data->len);
		data->sum += checksum(counters.packets, counters.bytes);
	}
}

static void query_new_keys(void *data)
{
	data_query(data, false);
}

static void against_rhashtable(struct data *data, const char *name, u64 (*ours)(void *),
			       u64 (*theirs)(void *))
{
	struct bench_case c = data_case(data, name);

	BENCH_COMPARE(&c, { "uhash", ours }, { "rhashtable", theirs });
}

static void measure_lookups(struct data *data)
{
	typeof(&cache_fill) lookups = SIZED(theirs_flow_lookups, data);
	struct bench_case c;

	cache_fill(data);
	rht_refill(data);
	lru_fill(data, data->n + LRU_SLACK);
	query_new_keys(data);
	against_rhashtable(data, "cache_miss", SIZED(cache_lookups, data), lookups);
	query_hits(data);
	against_rhashtable(data, "cache_hit", SIZED(cache_lookups, data), lookups);
	against_rhashtable(data, "cache_batch", SIZED(cache_batches, data), lookups);
	c = data_case(data, "cache_chase");
	BENCH_COMPARE(&c, { "uhash", SIZED(cache_chase, data) },
		      { "rhashtable", SIZED(theirs_flow_chase, data) },
		      { "bpf_lru", SIZED(lru_chase, data) });
	against_rhashtable(data, "cache_count", SIZED(cache_count, data),
			   SIZED(theirs_flow_count, data));
	bpf_map_put(tables_of(data)->lru);
	rht_destroy(data);
	cache_destroy(data);
}

static void measure_full(struct data *data, const char *name, uhash_cache_end_fn on_end)
{
	struct bench_case c = data_case(data, name);
	struct tables *t = tables_of(data);

	if (!bench_wanted(name) && (on_end || !bench_wanted("cache_bytes")))
		return;
	t->on_end = on_end;
	cache_fill(data);
	lru_fill(data, data->n);
	c.sum = QUERIES;
	BENCH_COMPARE(&c, { "uhash", SIZED(cache_full, data), query_new_keys },
		      { "bpf_lru", SIZED(lru_full, data), query_new_keys });
	c.name = "cache_bytes";
	if (!on_end && bench_wanted(c.name))
		bench_row(&c, "bytes", div_u64(bench_stat(t->cache.state, "bytes") * 1000, data->n),
			  "bpf_lru", div_u64(t->lru->ops->map_mem_usage(t->lru) * 1000, data->n));
	bpf_map_put(t->lru);
	cache_destroy(data);
	t->on_end = NULL;
}

static void measure_lifetime(struct data *data)
{
	struct bench_case c = { "cache_grow", data->len, data->n, data->n, 5, data->n, data };

	BENCH_COMPARE(&c, { "uhash", cache_fill, NULL, cache_destroy },
		      { "rhashtable", SIZED(rht_fill, data), NULL, rht_destroy });
	c.name = "cache_expire";
	BENCH_COMPARE(&c, { "uhash", cache_expire, cache_refill, cache_destroy },
		      { "rhashtable", SIZED(rht_expire, data), rht_refill, rht_destroy });
}

void bench_caches(void)
{
	struct tables tables = {};
	struct data *data;

	if (!bench_wanted_any("cache_"))
		return;
	for_each_cell(data, 0) {
		tables.slab = kmem_cache_create("uhash_bench", sizeof(struct object) + data->len +
						sizeof(u64), 0, 0, NULL);
		REQUIRE(tables.slab);
		data->extra = &tables;
		measure_lookups(data);
		measure_full(data, "cache_full", NULL);
		measure_full(data, "cache_full_told", count_ending);
		measure_lifetime(data);
		kmem_cache_destroy(tables.slab);
	}
}
