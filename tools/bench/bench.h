/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The benchmarks in the kernel. Both tables hold the very same objects, and
 * compare keys with the same inline code. Each loop is written once, as an
 * inline function of a constant shape, and compiled for each key size.
 */
#ifndef _UHASH_BENCH_H
#define _UHASH_BENCH_H

#include <linux/sched.h>

/*
 * Left to itself, gcc shares one copy of rhashtable's inline functions among the
 * key sizes, and calls the hash and the comparison. A module with one table gets
 * better code, so force that here; the script checks the result.
 */
#pragma push_macro("inline")
#undef inline
#define inline __inline__ __gnu_inline __maybe_unused __attribute__((__always_inline__))
#include <linux/jhash.h>
#include <linux/rhashtable.h>
#pragma pop_macro("inline")

#include <linux/uhash/dict.h>
#include <linux/uhash/dynperf.h>
#include <linux/uhash/flat.h>
#include <linux/uhash/perfect_map.h>

#include "measure.h"

#define QUERIES		(1U << 19)

/* rhashtable's link is next to the key, where it costs that table least. */
struct object {
	u64 value;
	struct rhash_head node;
	u8 key[];
};

/* A variable-length key's length is in the top half of the value. */
static inline struct uhash_key object_key(const void *obj)
{
	const struct object *object = obj;

	return (struct uhash_key){ object->key, object->value >> 32 };
}

struct shape {
	struct uhash_params ours;
	struct rhashtable_params theirs;
};

#define DEFINE_SHAPE(size)							\
	static __always_inline int compare_##size(struct rhashtable_compare_arg *arg, \
						  const void *obj)		\
	{									\
		return !__uhash_equal(((const struct object *)obj)->key, arg->key, size); \
	}									\
	static const struct shape shape_##size __maybe_unused = {		\
		.ours = { .key_offset = offsetof(struct object, key), .key_len = size }, \
		.theirs = {							\
			.head_offset = offsetof(struct object, node),		\
			.key_offset = offsetof(struct object, key),		\
			.key_len = size,					\
			.obj_cmpfn = compare_##size,				\
			.automatic_shrinking = true,				\
		},								\
	}

DEFINE_SHAPE(8);
DEFINE_SHAPE(16);
DEFINE_SHAPE(40);

struct slot {
	u64 value;
	u64 key;
};

DEFINE_UHASH_FLAT(slot_map, struct slot, key);

enum keys { RANDOM_KEYS, CONSECUTIVE_KEYS, CAPTURED_KEYS };

struct data {
	const struct shape *shape;
	u32 len;
	u32 n;
	/* In random order: @n for the tables, then any spare ones. */
	struct object **objects;
	u32 nr_objects;
	/* QUERIES keys in a row, as a packet would bring them, and their values' sum. */
	u8 *queries;
	u64 sum;
	/* Always 0, which the compiler cannot know. */
	u64 zero;

	struct uhash_dict dict;
	struct uhash_perfect perfect;
	struct uhash_perfect_map map;
	struct uhash_dynperf dynperf;
	struct slot_map flat;
	struct rhashtable rht;
	void *extra;
};

/* For a loop called NAME(data, shape): NAME_16() and NAME_40(), and picking one. */
#define FOR_SIZE(name, size)							\
	static noinline u64 name##_##size(void *data)				\
	{									\
		return name(data, &shape_##size);				\
	}
#define FOR_BOTH_SIZES(name)	FOR_SIZE(name, 16) FOR_SIZE(name, 40)
#define SIZED(name, data)	((data)->len == 16 ? name##_16 : name##_40)

/* A loop over the queries, each in an RCU section of its own as in real use. */
#define SUM_LOOKUPS(data, len, lookup) ({					\
	const u8 *key = (data)->queries, *__end = key + (size_t)QUERIES * (len);	\
	u64 __sum = 0;								\
										\
	for (; key < __end; key += (len)) {					\
		const struct object *__found;					\
										\
		rcu_read_lock();						\
		__found = lookup;						\
		if (__found)							\
			__sum += __found->value;				\
		rcu_read_unlock();						\
	}									\
	__sum;									\
})

/* data.c */
extern u8 *captured_keys;
extern u32 nr_captured_keys;

void *bench_alloc(size_t size);
struct data *data_create(const struct shape *shape, u32 len, u32 n, u32 spare, enum keys keys);
void data_destroy(struct data *data);
void data_query(struct data *data, bool hits);
void data_query_if(struct data *data, bool (*wanted)(struct data *data, const u8 *key));
struct bench_case data_case(struct data *data, const char *name);
void ours_create(void *data);
void ours_fill(void *data);
void ours_destroy(void *data);
void theirs_create(void *data);
void theirs_fill(void *data);
void theirs_settle(struct data *data);
void theirs_destroy(void *data);

/* lookup.c */
u64 (*theirs_lookups_for(const struct data *data))(void *data);

/* update.c */
u64 theirs_small_inserts(void *data);

void bench_caches(void);
void bench_hashes(void);
void bench_lookups(void);
void bench_updates(void);
void bench_walks(void);
void bench_others(void);

static const u32 bench_sizes[] __maybe_unused = { 1000, 60000, 1000000 };

/* Gives @data each of the six standard shapes and sizes. */
#define for_each_cell(data, spare)							\
	for (u32 __cell = 0;								\
	     __cell < 6 && (data = data_create(__cell < 3 ? &shape_16 : &shape_40,	\
					       __cell < 3 ? 16 : 40, bench_sizes[__cell % 3], \
					       (spare) * bench_sizes[__cell % 3], RANDOM_KEYS)); \
	     data_destroy(data), __cell++)

#endif /* _UHASH_BENCH_H */
