/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A concurrent dictionary of pointers to the caller's objects, with lock-free
 * RCU lookups. See Documentation/dict.rst.
 */
#ifndef _LINUX_UHASH_DICT_H
#define _LINUX_UHASH_DICT_H

#include <linux/rcupdate.h>
#include <linux/uhash/dict_line.h>
#include <linux/uhash/typed.h>

/* The most entries that a dictionary holds. */
#define UHASH_DICT_MAX_ENTRIES	(1U << 28)

/**
 * struct uhash_dict - A dictionary. It must not move once initialised.
 */
struct uhash_dict {
	/* private: */
	struct __uhash_dict_table __rcu *table;
	struct uhash_dict_state *state;
};

/**
 * struct uhash_dict_link - Joins the objects that share a key in a multidict.
 *
 * It needs no initialisation.
 */
struct uhash_dict_link {
	/* private: */
	void __rcu *next;
	u64 rank;
};

/**
 * struct uhash_dict_cursor - Where a sweep goes on.
 *
 * All zeroes is the start. It holds no resource, so it needs no clean-up.
 */
struct uhash_dict_cursor {
	/* private: */
	u64 tie;
	u64 rank;
	u32 hash;
	u32 generation;
	bool skipped;
};

/**
 * struct uhash_dict_walk - An open walk, from uhash_dict_walk_start().
 */
struct uhash_dict_walk {
	/* private: */
	struct uhash_dict *dict;
	struct uhash_dict_cursor cursor;
	void *last;
	bool sweeping;
	int status;
};

int __must_check uhash_dict_init(struct uhash_dict *dict, const struct uhash_params *params,
				 const char *name, const struct uhash_opts *opts);
void uhash_dict_destroy(struct uhash_dict *dict, void (*free_fn)(void *obj, void *arg), void *arg);

u32 uhash_dict_count(const struct uhash_dict *dict);

int __must_check uhash_dict_reserve(struct uhash_dict *dict, u32 n);
int uhash_dict_set_max_entries(struct uhash_dict *dict, u32 max_entries);
void uhash_dict_reseed(struct uhash_dict *dict);
int uhash_dict_sync(struct uhash_dict *dict);

void uhash_dict_walk_start(struct uhash_dict *dict, struct uhash_dict_walk *walk) __acquires(RCU);
void *uhash_dict_walk_next(struct uhash_dict_walk *walk);
void uhash_dict_walk_pause(struct uhash_dict_walk *walk) __releases(RCU);
void uhash_dict_walk_resume(struct uhash_dict_walk *walk) __acquires(RCU);
int __must_check uhash_dict_walk_stop(struct uhash_dict_walk *walk) __releases(RCU);
bool uhash_dict_sweep(struct uhash_dict *dict, struct uhash_dict_cursor *cursor, u32 budget,
		      void (*visit)(void *obj, void *arg), void *arg);

/* These take the key's @hash in @table, which the caller's RCU read lock keeps alive. */
void *__uhash_dict_insert(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  void *obj);
int __uhash_dict_replace(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			 void *old, void *obj);
void *__uhash_dict_remove(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  struct uhash_key key, void *obj);

/* Hashes inline, where the key's size is a constant, and calls one of those. */
#define __uhash_dict_update(fn, dict, key, ...) ({				\
	const struct __uhash_dict_table *__table;				\
	typeof(fn(dict, __table, 0, __VA_ARGS__)) __ret;			\
										\
	rcu_read_lock();							\
	__table = __uhash_dict_table(dict);					\
	__ret = fn(dict, __table, __uhash_dict_hash(__table, key), __VA_ARGS__); \
	rcu_read_unlock();							\
	__ret;									\
})

static __always_inline const struct __uhash_dict_table *
__uhash_dict_table(const struct uhash_dict *dict)
{
	return rcu_dereference_check(dict->table, rcu_read_lock_any_held());
}

/**
 * uhash_dict_lookup() - Find the object with a key.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * Takes no lock, writes nothing and never waits for a writer. In a multidict it
 * finds the newest object; uhash_dict_next_same() leads to the others.
 *
 * Context: Any context, NMI included, in an RCU read-side critical section.
 * Return: The object, valid until that section ends, or NULL.
 */
static __always_inline void *
uhash_dict_lookup(const struct uhash_dict *dict, const struct uhash_params *params,
		  struct uhash_key key)
{
	const struct __uhash_dict_table *table = __uhash_dict_table(dict);

	return __uhash_dict_search(dict, params, table, __uhash_dict_hash(table, key), key);
}

/* Three passes, so that the cache misses of each one overlap. */
static __always_inline u32
__uhash_dict_batch(const struct uhash_dict *dict, const struct __uhash_dict_table *table,
		   const struct uhash_params *params, const void *keys, u32 from, u32 n,
		   void **objs)
{
	const struct __uhash_line *lines = table->lines;
	u32 hashes[__UHASH_BATCH], shift = table->shift;
	u32 i, found = 0;

	for (i = 0; i < n; i++) {
		struct uhash_key key = __uhash_key_at(params, keys, from + i);

		hashes[i] = __uhash_dict_hash(table, key);
		__builtin_prefetch(&lines[hashes[i] >> shift]);
	}
	for (i = 0; i < n; i++) {
		const struct __uhash_line *line = &lines[hashes[i] >> shift];
		u64 match = __uhash_meta_match(__uhash_line_meta(line), __uhash_tag(hashes[i]));

		if (match)
			__builtin_prefetch(__uhash_line_match(line, match) + params->key_offset);
		else
			__builtin_prefetch(__uhash_line_next(line) ?: line);
	}
	for (i = 0; i < n; i++) {
		objs[from + i] = __uhash_dict_search(dict, params, table, hashes[i],
						     __uhash_key_at(params, keys, from + i));
		found += !!objs[from + i];
	}
	return found;
}

/**
 * uhash_dict_lookup_batch() - Find the objects for an array of keys.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @keys: An array of fixed-size keys, or of &struct uhash_key.
 * @n: Their number.
 * @objs: Receives the object, or NULL, for each key.
 *
 * Faster than @n lookups when the table does not fit in the cache.
 *
 * Context: Any context, in an RCU read-side critical section.
 * Return: The number of keys found.
 */
static __always_inline u32
uhash_dict_lookup_batch(const struct uhash_dict *dict, const struct uhash_params *params,
			const void *keys, u32 n, void **objs)
{
	const struct __uhash_dict_table *table = __uhash_dict_table(dict);
	u32 i, step, found = 0;

	for (i = 0; i < n; i += step) {
		step = min_t(u32, n - i, __UHASH_BATCH);
		found += __uhash_dict_batch(dict, table, params, keys, i, step, objs);
	}
	return found;
}

/**
 * uhash_dict_next_same() - Go to the next older object with the same key.
 * @params: The multidict's parameters.
 * @obj: An object from a lookup, or from this function.
 *
 * Context: Any context, in the RCU read-side critical section of the lookup.
 * Return: The object, or NULL after the oldest.
 */
static __always_inline void *
uhash_dict_next_same(const struct uhash_params *params, const void *obj)
{
	const struct uhash_dict_link *link = obj + params->link_offset;

	return rcu_dereference_check(link->next, rcu_read_lock_any_held());
}

/**
 * uhash_dict_get_or_insert() - Add an object, or find the one in its way.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @obj: The object, as for uhash_dict_insert().
 *
 * Of several racing calls with one key, exactly one inserts, and the others get
 * its object. In a multidict none is in the way, so all of them insert.
 *
 * Context: Any context but NMI in which kmalloc(GFP_ATOMIC) may be called. To
 * use an object that it returns, hold the RCU read lock around the call.
 * Return: NULL if @obj was inserted; the object that has its key;
 * ERR_PTR(-E2BIG) at the entry cap; or ERR_PTR(-ENOMEM).
 */
static __always_inline void * __must_check
uhash_dict_get_or_insert(struct uhash_dict *dict, const struct uhash_params *params, void *obj)
{
	return __uhash_dict_update(__uhash_dict_insert, dict, __uhash_key_of(params, obj), obj);
}

/**
 * uhash_dict_insert() - Add an object.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @obj: The object. Its key must not change until a grace period after removal.
 *
 * A multidict accepts a key that it already has. There, @obj must not be in the
 * table, nor have left it less than a grace period ago.
 *
 * Context: Any context but NMI in which kmalloc(GFP_ATOMIC) may be called.
 * Return: 0, -EEXIST if the key is present, -E2BIG at the entry cap, or -ENOMEM.
 */
static __always_inline int __must_check
uhash_dict_insert(struct uhash_dict *dict, const struct uhash_params *params, void *obj)
{
	return __uhash_insert_result(uhash_dict_get_or_insert(dict, params, obj));
}

/**
 * uhash_dict_replace() - Put one object in the place of another.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @old: The object to take out. Readers may use it until a grace period passes.
 * @obj: The object to put in, with an equal key.
 *
 * A concurrent lookup or walk finds one of the two, never neither or both.
 *
 * Context: Any context but NMI. Allocates nothing.
 * Return: 0, -ENOENT if @old is not in the table, or -EINVAL if the keys differ.
 */
static __always_inline int __must_check
uhash_dict_replace(struct uhash_dict *dict, const struct uhash_params *params, void *old, void *obj)
{
	struct uhash_key key = __uhash_key_of(params, old);

	if (!__uhash_has_key(params, obj, key))
		return -EINVAL;
	return __uhash_dict_update(__uhash_dict_replace, dict, key, old, obj);
}

/**
 * uhash_dict_remove() - Remove the object with a key.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * In a multidict it removes the newest object with the key.
 *
 * Context: Any context but NMI. Allocates nothing.
 * Return: The object, which the caller may free after a grace period, or NULL.
 */
static __always_inline void *
uhash_dict_remove(struct uhash_dict *dict, const struct uhash_params *params, struct uhash_key key)
{
	return __uhash_dict_update(__uhash_dict_remove, dict, key, key, NULL);
}

/**
 * uhash_dict_remove_obj() - Remove this very object.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @obj: The object. After success the caller may free it after a grace period.
 *
 * Of several racing calls, exactly one succeeds. In a multidict the time is
 * linear in the number of newer objects with the same key.
 *
 * Context: Any context but NMI. Allocates nothing.
 * Return: 0, or -ENOENT if @obj is not in the table.
 */
static __always_inline int
uhash_dict_remove_obj(struct uhash_dict *dict, const struct uhash_params *params, void *obj)
{
	struct uhash_key key = __uhash_key_of(params, obj);

	return __uhash_dict_update(__uhash_dict_remove, dict, key, key, obj) ? 0 : -ENOENT;
}

#define __UHASH_DICT_COMMON(name, type)						\
	__UHASH_TYPED_TABLE(name, type, uhash_dict)				\
	__UHASH_TYPED_DESTROY(name, type, uhash_dict_destroy)			\
	__UHASH_TYPED_LOOKUP(name, type, uhash_dict)				\
	__UHASH_TYPED_UPDATE(name, type, uhash_dict)				\
	__uhash_typed int __must_check name##_reserve(struct name *t, u32 n)	\
	{									\
		return uhash_dict_reserve(&t->base, n);				\
	}									\
	__uhash_typed int name##_set_max_entries(struct name *t, u32 max_entries) \
	{									\
		return uhash_dict_set_max_entries(&t->base, max_entries);	\
	}									\
	__uhash_typed void name##_reseed(struct name *t)			\
	{									\
		uhash_dict_reseed(&t->base);					\
	}									\
	__uhash_typed int name##_sync(struct name *t)				\
	{									\
		return uhash_dict_sync(&t->base);				\
	}									\
	__UHASH_TYPED_WALK(name, type, uhash_dict_walk, uhash_dict_walk)	\
	__uhash_typed bool							\
	name##_sweep(struct name *t, struct uhash_dict_cursor *cursor, u32 budget, \
		     void (*visit)(type *obj, void *arg), void *arg)		\
	{									\
		struct name##__closure closure = { visit, arg };		\
										\
		return uhash_dict_sweep(&t->base, cursor, budget, name##__call,	\
					&closure);				\
	}

#define __UHASH_DICT(name, type)						\
	__UHASH_DICT_COMMON(name, type)						\
	__UHASH_TYPED_GET_OR_INSERT(name, type, uhash_dict)			\
	struct name

#define __UHASH_MULTIDICT(name, type, link)					\
	static_assert(__same_type(((type *)0)->link, struct uhash_dict_link));	\
	__UHASH_DICT_COMMON(name, type)						\
	__uhash_typed type *name##_next_same(const type *obj)			\
	{									\
		return uhash_dict_next_same(&name##__params, obj);		\
	}									\
	struct name

/**
 * DEFINE_UHASH_DICT() - Define a dictionary type with fixed-size keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: The member of @type that is the key. Its padding must be zeroed.
 *
 * For each ``uhash_dict_VERB()`` this defines a type-checked ``name_VERB()``
 * without the params argument, and for walks ``struct name_walk``.
 */
#define DEFINE_UHASH_DICT(name, type, member)					\
	__UHASH_FIXED_KEY(name, type, member)					\
	__UHASH_DICT(name, type)

/**
 * DEFINE_UHASH_DICT_VARLEN() - Define a dictionary type with variable-length keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_fn: ``struct uhash_key key_fn(const type *obj)``.
 *
 * Lookups take a pointer to a &struct uhash_key.
 */
#define DEFINE_UHASH_DICT_VARLEN(name, type, key_fn)				\
	__UHASH_VARLEN_KEY(name, type, key_fn)					\
	__UHASH_DICT(name, type)

/**
 * DEFINE_UHASH_MULTIDICT() - Define a dictionary type with several objects a key.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: The member of @type that is the key.
 * @link: A &struct uhash_dict_link member of @type.
 *
 * It has ``name_next_same()`` in place of ``name_get_or_insert()``.
 */
#define DEFINE_UHASH_MULTIDICT(name, type, member, link)			\
	__UHASH_FIXED_KEY(name, type, member, .multi = true,			\
			  .link_offset = offsetof(type, link))			\
	__UHASH_MULTIDICT(name, type, link)

/**
 * DEFINE_UHASH_MULTIDICT_VARLEN() - Define a multidict type with variable-length keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_fn: ``struct uhash_key key_fn(const type *obj)``.
 * @link: A &struct uhash_dict_link member of @type.
 */
#define DEFINE_UHASH_MULTIDICT_VARLEN(name, type, key_fn, link)			\
	__UHASH_VARLEN_KEY(name, type, key_fn, .multi = true,			\
			   .link_offset = offsetof(type, link))			\
	__UHASH_MULTIDICT(name, type, link)

#endif /* _LINUX_UHASH_DICT_H */
