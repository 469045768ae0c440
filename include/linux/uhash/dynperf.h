/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Dynamic perfect hashing: lock-free lookups in constant worst-case time, and
 * updates that may sleep. See Documentation/perfect.rst.
 */
#ifndef _LINUX_UHASH_DYNPERF_H
#define _LINUX_UHASH_DYNPERF_H

#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/rcupdate.h>
#include <linux/uhash/private/modular.h>
#include <linux/uhash/private/typed.h>
#include <linux/uhash/signature.h>
#include <linux/uhash/walk.h>

/* The most entries that one table holds. */
#define UHASH_DYNPERF_MAX_ENTRIES	(1U << 26)

/* A second-level table. Its function never changes, and no two of its keys share a slot. */
struct __uhash_dynperf_bucket {
	struct rcu_head rcu;
	u64 multiplier;
	u32 shift;
	u16 count;
	u16 capacity;
	void __rcu *slots[];
};

struct __uhash_dynperf_table {
	struct __uhash_dynperf_bucket __rcu **buckets;	/* NULL where there are no keys */
	u32 nr_buckets;
	struct uhash_sig64_seed seed;
};

/**
 * struct uhash_dynperf - A dynamic perfect table. It must not move once initialised.
 */
struct uhash_dynperf {
	/* private: */
	struct __uhash_dynperf_table __rcu *table;
	struct uhash_dynperf_state *state;
};

int __must_check uhash_dynperf_init(struct uhash_dynperf *dynperf,
				    const struct uhash_params *params, const char *name,
				    const struct uhash_opts *opts);
void uhash_dynperf_destroy(struct uhash_dynperf *dynperf, void (*free_fn)(void *obj, void *arg),
			   void *arg);
void * __must_check uhash_dynperf_get_or_insert(struct uhash_dynperf *dynperf,
					       const struct uhash_params *params, void *obj);
int __must_check uhash_dynperf_replace(struct uhash_dynperf *dynperf,
				       const struct uhash_params *params, void *old, void *obj);
void *uhash_dynperf_remove(struct uhash_dynperf *dynperf, const struct uhash_params *params,
			   struct uhash_key key);
int uhash_dynperf_remove_obj(struct uhash_dynperf *dynperf, const struct uhash_params *params,
			     void *obj);
u32 uhash_dynperf_count(const struct uhash_dynperf *dynperf);
void uhash_dynperf_walk_start(struct uhash_dynperf *dynperf, struct uhash_walk *walk)
	__acquires(RCU);
void *uhash_dynperf_walk_next(struct uhash_walk *walk);

static __always_inline const struct __uhash_dynperf_table *
__uhash_dynperf_table(const struct uhash_dynperf *dynperf)
{
	return rcu_dereference_check(dynperf->table, rcu_read_lock_any_held());
}

static __always_inline u32 __uhash_dynperf_index(const struct __uhash_dynperf_table *table, u64 sig)
{
	return __uhash_reduce64(sig, table->nr_buckets);
}

/* Returns the slot of @sig in its bucket, by multiply-shift, which is 2-universal. */
static __always_inline u32 __uhash_dynperf_slot(const struct __uhash_dynperf_bucket *bucket,
						u64 sig)
{
	return bucket->multiplier * sig >> bucket->shift;
}

static __always_inline void *
__uhash_dynperf_candidate(const struct __uhash_dynperf_bucket *bucket, u64 sig)
{
	return bucket ? rcu_dereference_raw(bucket->slots[__uhash_dynperf_slot(bucket, sig)]) :
			NULL;
}

/**
 * uhash_dynperf_lookup() - Find the object with a key.
 * @dynperf: The table.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * Reads one slot on each of the two levels and at most one object, whatever the
 * keys, and also during a rebuild.
 *
 * Context: Any context, NMI included, in an RCU read-side critical section.
 * Return: The object, valid until that section ends, or NULL.
 */
static __always_inline void *
uhash_dynperf_lookup(const struct uhash_dynperf *dynperf, const struct uhash_params *params,
		     struct uhash_key key)
{
	const struct __uhash_dynperf_table *table = __uhash_dynperf_table(dynperf);
	u64 sig = uhash_sig64(&table->seed, key.data, key.len);
	u32 index = __uhash_dynperf_index(table, sig);
	void *obj = __uhash_dynperf_candidate(rcu_dereference_raw(table->buckets[index]), sig);

	return obj && likely(__uhash_has_key(params, obj, key)) ? obj : NULL;
}

/**
 * uhash_dynperf_lookup_batch() - Find the objects for an array of keys.
 * @dynperf: The table.
 * @params: Its parameters.
 * @keys: An array of fixed-size keys, or of &struct uhash_key.
 * @n: Their number.
 * @objs: Receives the object, or NULL, for each key.
 *
 * Context: Any context, in an RCU read-side critical section.
 * Return: The number of keys found.
 */
static __always_inline u32
uhash_dynperf_lookup_batch(const struct uhash_dynperf *dynperf, const struct uhash_params *params,
			   const void *keys, u32 n, void **objs)
{
	const struct __uhash_dynperf_table *table = __uhash_dynperf_table(dynperf);
	u32 from, step, index, i, found = 0;
	u64 sigs[__UHASH_BATCH] __uhash_scratch;

	/* No branch depends on these loads, so the CPU overlaps their misses without prefetches. */
	for (from = 0; from < n; from += step, objs += step) {
		step = min_t(u32, n - from, __UHASH_BATCH);
		for (i = 0; i < step; i++) {
			struct uhash_key key = __uhash_key_at(params, keys, from + i);

			sigs[i] = uhash_sig64(&table->seed, key.data, key.len);
			index = __uhash_dynperf_index(table, sigs[i]);
			objs[i] = rcu_dereference_raw(table->buckets[index]);
		}
		for (i = 0; i < step; i++)
			objs[i] = __uhash_dynperf_candidate(objs[i], sigs[i]);
		found += __uhash_verify_batch(params, keys, from, step, objs);
	}
	return found;
}

/**
 * uhash_dynperf_insert() - Add an object.
 * @dynperf: The table.
 * @params: Its parameters.
 * @obj: The object. Its key must not change while it is in the table.
 *
 * Context: Process context. May sleep. Expected amortised constant time.
 * Return: 0, -EEXIST if the key is present, or an error of uhash_dynperf_get_or_insert().
 */
static inline int __must_check uhash_dynperf_insert(struct uhash_dynperf *dynperf,
						    const struct uhash_params *params, void *obj)
{
	return __uhash_insert_result(uhash_dynperf_get_or_insert(dynperf, params, obj));
}

#define __UHASH_DYNPERF(name, type)						\
	__UHASH_TYPED_TABLE(name, type, uhash_dynperf)				\
	__UHASH_TYPED_DESTROY(name, type, uhash_dynperf_destroy)		\
	__UHASH_TYPED_LOOKUP(name, type, uhash_dynperf)				\
	__UHASH_TYPED_UPDATE(name, type, uhash_dynperf, &name##__params, 0)	\
	__UHASH_TYPED_GET_OR_INSERT(name, type, uhash_dynperf, &name##__params)	\
	__UHASH_TYPED_WALK(name, type, uhash_dynperf_walk, uhash_walk)		\
	struct name

/**
 * DEFINE_UHASH_DYNPERF() - Define a dynamic perfect table type with fixed-size keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: The member of @type that is the key. Its padding must be zeroed.
 *
 * For each ``uhash_dynperf_VERB()`` and ``uhash_walk_VERB()`` this defines a
 * type-checked ``name_VERB()`` or ``name_walk_VERB()`` without the params argument.
 */
#define DEFINE_UHASH_DYNPERF(name, type, member)				\
	__UHASH_FIXED_KEY(name, type, member)					\
	__UHASH_DYNPERF(name, type)

/**
 * DEFINE_UHASH_DYNPERF_VARLEN() - Define a dynamic perfect table type with variable-length keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_fn: ``struct uhash_key key_fn(const type *obj)``.
 */
#define DEFINE_UHASH_DYNPERF_VARLEN(name, type, key_fn)				\
	__UHASH_VARLEN_KEY(name, type, key_fn)					\
	__UHASH_DYNPERF(name, type)

#endif /* _LINUX_UHASH_DYNPERF_H */
