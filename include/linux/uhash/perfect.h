/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Static perfect tables, and the minimal index that stores no keys. Lookups take
 * constant time in the worst case. See Documentation/perfect.rst.
 *
 * A key is hashed to a 64-bit signature, whose top bits choose a bucket. Each
 * bucket stores one byte, its pilot, which the build chose so that the signature
 * and the pilot together lead each key to a slot of its own. That is the compact
 * layout. The FKS layout is a larger fallback, whose build is proven to succeed.
 * A large index has a third layout, which is called sliced.
 */
#ifndef _LINUX_UHASH_PERFECT_H
#define _LINUX_UHASH_PERFECT_H

#include <linux/limits.h>
#include <linux/minmax.h>
#include <linux/rcupdate.h>
#include <linux/uhash/private/modular.h>
#include <linux/uhash/private/typed.h>
#include <linux/uhash/signature.h>
#include <linux/uhash/walk.h>

/* The most keys in one table or index. */
#define UHASH_PERFECT_MAX_ENTRIES	(1U << 26)
/* A lookup in an index with no keys returns this. */
#define UHASH_INDEX_NONE	U32_MAX

/*
 * In a sliced index, each bucket has a slice of this many consecutive slots. The
 * bucket's pilot moves its keys around that slice in multiples of the stride.
 */
#define __UHASH_SLICE	1024
#define __UHASH_STRIDE	16

/* A map's slots start at a multiple of this many bytes. */
#define __UHASH_MAP_ALIGN	64

struct __uhash_bumped;
struct uhash_dict;

/* The part of a built table that lookups read. It never changes once it is published. */
struct __uhash_perfect_table {
	/* A byte for each bucket in the compact layout; NULL in FKS, or with no keys. */
	const u8 *pilots;
	/* These are whole words, so that a multiplication can read them straight from memory. */
	size_t nr_buckets;
	size_t nr_slots;
	u32 nr_keys;
	/* This is set in a large index. Its pilots then belong to the first of two levels. */
	bool sliced;
	union {
		/*
		 * A static table's pointers. The bits in @check_mask have the
		 * same value, @common_bits, in all of them. So each slot also
		 * stores signature bits, XORed in there, which reject most misses
		 * without reading an object.
		 */
		const unsigned long *slots;
		/*
		 * A small index's numbers. FKS has one for each slot. In the
		 * compact layout a slot below @nr_keys is its own number, and
		 * only the others are listed.
		 */
		const u32 *numbers;
		/* A sliced index's second level, for the keys that the first cannot place. */
		const struct __uhash_bumped *bumped;
		/* A map's copies of its entries. */
		void *entries;
	};
	unsigned long check_mask;
	unsigned long common_bits;
	struct uhash_sig64_seed seed;
};

/**
 * struct uhash_perfect - A perfect table. It must not move once initialised.
 */
struct uhash_perfect {
	/* private: */
	struct __uhash_perfect_table __rcu *table;
	struct uhash_perfect_state *state;
};

/**
 * struct uhash_index - A minimal index. It must not move once initialised.
 */
struct uhash_index {
	/* private: */
	struct uhash_perfect base;
};

int __must_check uhash_perfect_init(struct uhash_perfect *perfect,
				    const struct uhash_params *params, const char *name,
				    const struct uhash_opts *opts);
void uhash_perfect_destroy(struct uhash_perfect *perfect, void (*free_fn)(void *obj, void *arg),
			   void *arg);
int __must_check uhash_perfect_build(struct uhash_perfect *perfect, void *const *objs, u32 n,
				     struct uhash_duplicate *dup);
int __must_check uhash_perfect_build_array(struct uhash_perfect *perfect, const void *array,
					   size_t size, u32 n, struct uhash_duplicate *dup);
int __must_check uhash_perfect_build_dict(struct uhash_perfect *perfect, struct uhash_dict *dict);
u32 uhash_perfect_count(const struct uhash_perfect *perfect);
void uhash_perfect_walk_start(struct uhash_perfect *perfect, struct uhash_walk *walk)
	__acquires(RCU);
void *uhash_perfect_walk_next(struct uhash_walk *walk);

int __must_check uhash_index_init(struct uhash_index *index, const struct uhash_params *params,
				  const char *name, const struct uhash_opts *opts);
void uhash_index_destroy(struct uhash_index *index);
int __must_check uhash_index_build(struct uhash_index *index, const void *keys, u32 n,
				   struct uhash_duplicate *dup);
u32 uhash_index_count(const struct uhash_index *index);

u64 __pure __uhash_fks_sig(const struct __uhash_perfect_table *table, struct uhash_key key);
u32 __pure __uhash_fks_slot(const struct __uhash_perfect_table *table, u64 sig);
u32 __pure __uhash_index_bumped(const struct __uhash_perfect_table *table, u64 sig);

static __always_inline const struct __uhash_perfect_table *
__uhash_perfect_table(const struct uhash_perfect *perfect)
{
	return rcu_dereference_check(perfect->table, rcu_read_lock_any_held());
}

/*
 * Hashes the key's @i-th 16 bytes: adds a seed word to each half, multiplies the
 * two, and XORs the halves of the 128-bit product. Returns 0 beyond the key's
 * end.
 */
static __always_inline u64 __uhash_fold(const u64 *a, const u8 *p, u32 len, u32 i)
{
	u64 x, y;

	if (16 * i >= len)
		return 0;
	/* A word that would pass the key's end is read from the key's last 8 bytes instead. */
	x = a[2 * i] + get_unaligned_le64(p + (16 * i + 8 <= len ? 16 * i : len - 8));
	y = a[2 * i + 1] + get_unaligned_le64(p + (16 * i + 16 <= len ? 16 * i + 8 : len - 8));
	x = __uhash_multiply(x, y, &y);
	return x ^ y;
}

/*
 * For keys of 8 to 64 bytes, the compact and sliced layouts use a quick signature
 * that costs a quarter of uhash_sig64(). It has no proven collision bound, and
 * needs none: a build checks that all signatures differ, and if its draws keep
 * failing it turns to FKS and uhash_sig64().
 */
static __always_inline bool __uhash_has_quick_sig(const struct uhash_params *params)
{
	return __UHASH_WIDE_MULTIPLY && params->key_len >= 8 && params->key_len <= 64;
}

static __always_inline u64 __uhash_quick_sig(const struct uhash_sig64_seed *seed, const void *key,
					     u32 len)
{
	const u64 *a = seed->half[0].pair;
	u64 sum = __uhash_fold(a, key, len, 0) + __uhash_fold(a, key, len, 1) +
		  __uhash_fold(a, key, len, 2) + __uhash_fold(a, key, len, 3);

	/*
	 * Without this multiplication, evenly spaced keys fill all buckets alike,
	 * and the build lacks the small buckets with which it fills the last
	 * gaps.
	 */
	return sum * 0x5851f42d4c957f2dULL;
}

/*
 * A key of the wrong length cannot be in the table, and computing its signature
 * could read past its end. In typed calls this test is constant and costs
 * nothing.
 */
static __always_inline bool __uhash_wrong_length(const struct uhash_params *params,
						 struct uhash_key key)
{
	return params->key_len && unlikely(key.len != params->key_len);
}

static __always_inline u64 __uhash_perfect_sig(const struct __uhash_perfect_table *table,
					       const struct uhash_params *params,
					       struct uhash_key key)
{
	if (!__uhash_has_quick_sig(params))
		return uhash_sig64(&table->seed, key.data, key.len);
	if (likely(table->pilots))
		return __uhash_quick_sig(&table->seed, key.data, params->key_len);
	return __uhash_fks_sig(table, key);
}

/* Each pilot stands for an odd multiplier; the constants are arbitrary. */
static __always_inline size_t __uhash_pilot_slot(u64 sig, u32 pilot, size_t nr_slots)
{
	return __uhash_reduce64(sig * (pilot * 0x5851f42d4c957f2eULL + 0x2545f491), nr_slots);
}

/* Returns the only slot that can hold the key with this signature. The table must not be empty. */
static __always_inline size_t
__uhash_perfect_slot(const struct __uhash_perfect_table *table, u64 sig)
{
	if (unlikely(!table->pilots))
		return __uhash_fks_slot(table, sig);
	return __uhash_pilot_slot(sig, table->pilots[__uhash_reduce64(sig, table->nr_buckets)],
				  table->nr_slots);
}

/* Returns the pointer in a slot, without the signature bits. */
static __always_inline void *
__uhash_perfect_obj(const struct __uhash_perfect_table *table, unsigned long word)
{
	return (void *)((word & ~table->check_mask) | table->common_bits);
}

/*
 * Returns whether the signature bits in @slot match @sig, and if so *@obj is the
 * slot's object. A free slot needs no test of its own. It points to an object
 * whose key leads to another slot, so the comparison of the keys will fail.
 */
static __always_inline bool
__uhash_perfect_candidate(const struct __uhash_perfect_table *table, size_t slot, u64 sig,
			  void **obj)
{
	unsigned long word = table->slots[slot] ^ (sig & table->check_mask);

	*obj = (void *)word;
	return (word & table->check_mask) == table->common_bits;
}

static __always_inline void *
__uhash_map_entry(const struct __uhash_perfect_table *table, const struct uhash_params *params,
		  size_t slot)
{
	return table->entries + slot * params->entry_size;
}

/* Looks a key up in a static table, whose slots point to objects, or with @is_map in a map. */
static __always_inline void *
__uhash_perfect_find(const struct uhash_perfect *perfect, const struct uhash_params *params,
		     struct uhash_key key, bool is_map)
{
	const struct __uhash_perfect_table *table = __uhash_perfect_table(perfect);
	size_t slot;
	void *obj;
	u64 sig;

	if (__uhash_wrong_length(params, key))
		return NULL;
	sig = __uhash_perfect_sig(table, params, key);
	if (unlikely(!table->pilots) && !table->nr_keys)
		return NULL;
	slot = __uhash_perfect_slot(table, sig);
	if (is_map)
		obj = __uhash_map_entry(table, params, slot);
	else if (!__uhash_perfect_candidate(table, slot, sig, &obj))
		return NULL;
	return likely(__uhash_has_key(params, obj, key)) ? __uhash_not_null(obj) : NULL;
}

/**
 * uhash_perfect_lookup() - Find the object with a key.
 * @perfect: The table.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * Reads one bucket, one slot and at most one object, whatever the keys.
 *
 * Context: Any context, NMI included, in an RCU read-side critical section.
 * Return: The object, or NULL, as for any key of the wrong length.
 */
static __always_inline void *
uhash_perfect_lookup(const struct uhash_perfect *perfect, const struct uhash_params *params,
		     struct uhash_key key)
{
	return __uhash_perfect_find(perfect, params, key, false);
}

static __always_inline void
__uhash_perfect_sign(const struct __uhash_perfect_table *table, const struct uhash_params *params,
		     const void *keys, u32 from, u32 n, u64 *sigs)
{
	u32 i;

	for (i = 0; i < n; i++) {
		struct uhash_key key = __uhash_key_at(params, keys, from + i);

		sigs[i] = __uhash_perfect_sig(table, params, key);
		if (likely(table->pilots))
			__builtin_prefetch(table->pilots +
					   __uhash_reduce64(sigs[i], table->nr_buckets));
	}
}

/* Sets @objs to the one object, or NULL, that may have each signature, and prefetches its key. */
static __always_inline void
__uhash_perfect_fetch(const struct __uhash_perfect_table *table, const struct uhash_params *params,
		      const u64 *sigs, u32 n, void **objs)
{
	u32 slots[__UHASH_BATCH] __uhash_scratch;
	u32 i;

	for (i = 0; i < n; i++) {
		slots[i] = __uhash_perfect_slot(table, sigs[i]);
		__builtin_prefetch(&table->slots[slots[i]]);
	}
	for (i = 0; i < n; i++) {
		if (__uhash_perfect_candidate(table, slots[i], sigs[i], &objs[i]))
			__builtin_prefetch(objs[i] + params->key_offset);
		else
			objs[i] = NULL;
	}
}

/* Sets @entries to the slot of a map that each signature leads to, and prefetches it. */
static __always_inline void
__uhash_map_fetch(const struct __uhash_perfect_table *table, const struct uhash_params *params,
		  const u64 *sigs, u32 n, void **entries)
{
	u32 i;

	for (i = 0; i < n; i++) {
		entries[i] = __uhash_map_entry(table, params, __uhash_perfect_slot(table, sigs[i]));
		__builtin_prefetch(entries[i]);
		/* An entry whose size does not divide the alignment can span two cache lines. */
		if (__UHASH_MAP_ALIGN % params->entry_size)
			__builtin_prefetch(entries[i] + params->entry_size - 1);
	}
}

static __always_inline u32
__uhash_perfect_find_batch(const struct uhash_perfect *perfect, const struct uhash_params *params,
			   const void *keys, u32 n, void **objs, bool is_map)
{
	const struct __uhash_perfect_table *table = __uhash_perfect_table(perfect);
	u64 sigs[__UHASH_BATCH] __uhash_scratch;
	u32 from, step, i, found = 0;

	if (unlikely(!table->nr_keys)) {
		for (i = 0; i < n; i++)
			objs[i] = NULL;
		return 0;
	}
	for (from = 0; from < n; from += step, objs += step) {
		step = min_t(u32, n - from, __UHASH_BATCH);
		__uhash_perfect_sign(table, params, keys, from, step, sigs);
		if (is_map)
			__uhash_map_fetch(table, params, sigs, step, objs);
		else
			__uhash_perfect_fetch(table, params, sigs, step, objs);
		found += __uhash_verify_batch(params, keys, from, step, objs);
	}
	return found;
}

/**
 * uhash_perfect_lookup_batch() - Find the objects for an array of keys.
 * @perfect: The table.
 * @params: Its parameters.
 * @keys: An array of fixed-size keys, or of &struct uhash_key.
 * @n: Their number.
 * @objs: Receives the object, or NULL, for each key.
 *
 * All the answers come from one build, even while it is being replaced.
 *
 * Context: Any context, in an RCU read-side critical section.
 * Return: The number of keys found.
 */
static __always_inline u32
uhash_perfect_lookup_batch(const struct uhash_perfect *perfect, const struct uhash_params *params,
			   const void *keys, u32 n, void **objs)
{
	return __uhash_perfect_find_batch(perfect, params, keys, n, objs, false);
}

static __always_inline u32
__uhash_small_index_number(const struct __uhash_perfect_table *table, u64 sig)
{
	u32 slot;

	if (unlikely(!table->pilots))
		return table->nr_keys ? table->numbers[__uhash_fks_slot(table, sig)] :
					UHASH_INDEX_NONE;
	slot = __uhash_perfect_slot(table, sig);
	return likely(slot < table->nr_keys) ? slot : table->numbers[slot - table->nr_keys];
}

/* Returns the first slot of a bucket's slice. A bucket has 4.25 keys on average. */
static __always_inline u32 __uhash_slice_base(u32 bucket)
{
	return bucket * 4 + bucket / 4;
}

/*
 * Returns a key's offset in its slice. The pilot's low two bits pick one of the
 * four 16-bit fields of @fraction, and its other bits say how many strides to
 * add.
 */
static __always_inline u32 __uhash_slice_offset(u64 fraction, u32 pilot)
{
	return ((u32)(fraction >> pilot * 16 % 64) + pilot * (__UHASH_STRIDE / 4)) % __UHASH_SLICE;
}

static __always_inline u32
__uhash_large_index_number(const struct __uhash_perfect_table *table, u64 sig)
{
	u64 bucket, fraction;
	u32 pilot;

	/*
	 * The product's high half is the bucket, and its low half tells that
	 * bucket's keys apart.
	 */
	if (__UHASH_WIDE_MULTIPLY) {
		fraction = __uhash_multiply(sig, table->nr_buckets, &bucket);
	} else {
		fraction = sig * table->nr_buckets;
		bucket = __uhash_reduce64(sig, table->nr_buckets);
	}
	pilot = table->pilots[bucket];
	if (unlikely(!pilot))
		return __uhash_index_bumped(table, sig);
	return __uhash_slice_base(bucket) + __uhash_slice_offset(fraction, pilot);
}

static __always_inline u32 __uhash_index_number(const struct __uhash_perfect_table *table, u64 sig)
{
	return table->sliced ? __uhash_large_index_number(table, sig) :
			       __uhash_small_index_number(table, sig);
}

static __always_inline u32
__uhash_index_find(const struct __uhash_perfect_table *table, const struct uhash_params *params,
		   struct uhash_key key)
{
	if (__uhash_wrong_length(params, key))
		return table->nr_keys ? 0 : UHASH_INDEX_NONE;
	/* A sliced index never has the FKS layout, so testing for it first saves that test. */
	if (__uhash_has_quick_sig(params) && likely(table->sliced))
		return __uhash_large_index_number(table, __uhash_quick_sig(&table->seed, key.data,
									   params->key_len));
	return __uhash_index_number(table, __uhash_perfect_sig(table, params, key));
}

/**
 * uhash_index_lookup() - Give a key its number.
 * @index: The index.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * The n keys of the last build have the numbers 0 to n - 1, in no particular
 * order. The index cannot tell other keys from those. It reads one byte for nearly
 * all keys, and from five arrays at most.
 *
 * Context: Any context, NMI included, in an RCU read-side critical section.
 * Return: A number below n, for any key of any length; %UHASH_INDEX_NONE if n is 0.
 */
static __always_inline u32
uhash_index_lookup(const struct uhash_index *index, const struct uhash_params *params,
		   struct uhash_key key)
{
	return __uhash_index_find(__uhash_perfect_table(&index->base), params, key);
}

/**
 * uhash_index_lookup_batch() - Give each key of an array its number.
 * @index: The index.
 * @params: Its parameters.
 * @keys: An array of fixed-size keys, or of &struct uhash_key.
 * @n: Their number.
 * @numbers: Receives the results, which all come from one build.
 *
 * Context: Any context, in an RCU read-side critical section.
 * Return: Nothing.
 */
static __always_inline void
uhash_index_lookup_batch(const struct uhash_index *index, const struct uhash_params *params,
			 const void *keys, u32 n, u32 *numbers)
{
	const struct __uhash_perfect_table *table = __uhash_perfect_table(&index->base);
	u64 sigs[__UHASH_BATCH] __uhash_scratch;
	u32 from, step, i;

	for (from = 0; from < n; from += step) {
		step = min_t(u32, n - from, __UHASH_BATCH);
		__uhash_perfect_sign(table, params, keys, from, step, sigs);
		for (i = 0; i < step; i++)
			numbers[from + i] = __uhash_index_number(table, sigs[i]);
	}
}

#define __uhash_build_from(generic, t, d)					\
	(BUILD_BUG_ON_ZERO(!__same_type((t)->entry_type, (d)->entry_type)) +	\
	 generic##_build_dict(&(t)->base, &(d)->base))

/**
 * uhash_perfect_build_from() - The typed form of uhash_perfect_build_dict().
 * @t: A pointer to a typed perfect table.
 * @d: A pointer to a typed dictionary of the same type of object.
 *
 * Context: As for uhash_perfect_build_dict().
 * Return: As for uhash_perfect_build_dict().
 */
#define uhash_perfect_build_from(t, d)	__uhash_build_from(uhash_perfect, t, d)

/*
 * The typed calls that a static table and a map share, which are all but destroy.
 * @element is the type in the array of NAME_build_array(): const if it is copied.
 */
#define __UHASH_TYPED_PERFECT(name, type, element, generic)			\
	__UHASH_TYPED_TABLE(name, type, generic)				\
	__UHASH_TYPED_LOOKUP(name, type, generic)				\
	__UHASH_TYPED_WALK(name, type, generic##_walk, uhash_walk)		\
	__uhash_typed int __must_check						\
	name##_build(struct name *t, type *const *objs, u32 n, struct uhash_duplicate *dup) \
	{									\
		return generic##_build(&t->base, (void *const *)objs, n, dup);	\
	}									\
	__uhash_typed int __must_check						\
	name##_build_array(struct name *t, element *array, u32 n, struct uhash_duplicate *dup) \
	{									\
		return generic##_build_array(&t->base, array, sizeof(type), n, dup); \
	}

#define __UHASH_PERFECT(name, type)						\
	__UHASH_TYPED_PERFECT(name, type, type, uhash_perfect)			\
	__UHASH_TYPED_DESTROY(name, type, uhash_perfect_destroy)		\
	struct name

#define __UHASH_INDEX(name)							\
	__UHASH_TYPED_TABLE(name, name##_key_t, uhash_index)			\
	__UHASH_TYPED_BY_VALUE(name, uhash_index)				\
	__uhash_typed int __must_check						\
	name##_build(struct name *t, const name##_key_t *keys, u32 n,		\
		     struct uhash_duplicate *dup)				\
	{									\
		return uhash_index_build(&t->base, keys, n, dup);		\
	}									\
	__uhash_typed u32 name##_lookup(const struct name *t, const name##_key_t *key) \
	{									\
		return uhash_index_lookup(&t->base, &name##__params,		\
					  __uhash_typed_key(name, key));	\
	}									\
	__uhash_typed void							\
	name##_lookup_batch(const struct name *t, const name##_key_t *keys, u32 n, \
			    u32 *numbers)					\
	{									\
		uhash_index_lookup_batch(&t->base, &name##__params, keys, n, numbers); \
	}									\
	struct name

#define __uhash_key_itself(key)	(*(key))

/**
 * DEFINE_UHASH_PERFECT() - Define a perfect table type with fixed-size keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: The member of @type that is the key. Its padding must be zeroed.
 *
 * For each ``uhash_perfect_VERB()`` and ``uhash_walk_VERB()`` this defines a
 * type-checked ``name_VERB()`` or ``name_walk_VERB()`` without the params and
 * size arguments. To build from a dictionary, use uhash_perfect_build_from().
 */
#define DEFINE_UHASH_PERFECT(name, type, member)				\
	__UHASH_FIXED_KEY(name, type, member)					\
	__UHASH_PERFECT(name, type)

/**
 * DEFINE_UHASH_PERFECT_VARLEN() - Define a perfect table type with variable-length keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_fn: ``struct uhash_key key_fn(const type *obj)``.
 */
#define DEFINE_UHASH_PERFECT_VARLEN(name, type, key_fn)				\
	__UHASH_VARLEN_KEY(name, type, key_fn)					\
	__UHASH_PERFECT(name, type)

/**
 * DEFINE_UHASH_PERFECT_SET() - Define a perfect table type whose objects are bare keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @key_type: The keys' type. A lookup returns a pointer to the caller's copy.
 */
#define DEFINE_UHASH_PERFECT_SET(name, key_type)				\
	__UHASH_BARE_KEY(name, key_type)					\
	__UHASH_PERFECT(name, name##_key_t)

/**
 * DEFINE_UHASH_INDEX() - Define a minimal index type with fixed-size keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @key_type: The keys' type.
 *
 * For each ``uhash_index_VERB()`` this defines a type-checked ``name_VERB()``.
 */
#define DEFINE_UHASH_INDEX(name, key_type)					\
	__UHASH_BARE_KEY(name, key_type)					\
	__UHASH_INDEX(name)

/**
 * DEFINE_UHASH_INDEX_VARLEN() - Define a minimal index type with variable-length keys.
 * @name: The name of the new struct, and the prefix of its functions.
 *
 * Its keys are &struct uhash_key.
 */
#define DEFINE_UHASH_INDEX_VARLEN(name)						\
	__UHASH_VARLEN_KEY(name, struct uhash_key, __uhash_key_itself)		\
	__UHASH_INDEX(name)

#endif /* _LINUX_UHASH_PERFECT_H */
