/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A concurrent dictionary of pointers to the caller's objects, with lock-free
 * RCU lookups. See Documentation/dict.rst.
 */
#ifndef _LINUX_UHASH_DICT_H
#define _LINUX_UHASH_DICT_H

#include <linux/rbtree_types.h>
#include <linux/rcupdate.h>
#include <linux/uhash/private/dict_line.h>
#include <linux/uhash/private/dict_typed.h>

/* The most entries that a dictionary holds. */
#define UHASH_DICT_MAX_ENTRIES	(1U << 28)
/* The largest key that a callback puts together. */
#define UHASH_DICT_MAX_GATHER	__UHASH_KEY_ROOM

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
	u32 seq;	/* odd while in a table, and different each time */
	u64 rank;
	struct rb_node node;
};

/**
 * struct uhash_dict_cursor - A place among a dictionary's entries.
 *
 * All zeroes is the start. It holds no resource, so it needs no clean-up, and a
 * copy leads back to the same place.
 */
struct uhash_dict_cursor {
	/* private: */
	union {
		u64 tie;
		void *last;	/* what a walk has yielded by its tag */
	};
	union {
		u64 rank;
		u64 serial;	/* of the table whose slots @tags stands for */
	};
	u32 hash;
	u32 generation;
	/* The tags still to come in this bucket: by slot of its first line, and the rest. */
	u64 tags;
	u8 others[5];
	u8 tag;			/* the last one taken from those */
	u8 shift;		/* of the table that they were listed in; 0 without a list */
	bool ordered:1;		/* @tag's entries are being taken by hash, tie and rank */
	bool skipped:1;		/* a reseed has moved entries that were still to come */
	bool ended:1;
	bool yielded:1;		/* a walk's last step returned an object */
	bool again:1;		/* a walk is to take that step back */
};

/**
 * struct uhash_dict_walk - An open walk, from uhash_dict_walk_start().
 */
struct uhash_dict_walk {
	/* private: */
	struct uhash_dict *dict;
	struct uhash_dict_cursor cursor;
};

int __must_check uhash_dict_init(struct uhash_dict *dict, const struct uhash_params *params,
				 const char *name, const struct uhash_opts *opts);
void uhash_dict_destroy(struct uhash_dict *dict, void (*free_fn)(void *obj, void *arg), void *arg);

u32 uhash_dict_count(const struct uhash_dict *dict);
bool uhash_dict_at_cap(const struct uhash_dict *dict);

void * __must_check uhash_dict_get_or_insert_match(struct uhash_dict *dict,
						  const struct uhash_params *params, void *obj,
						  bool (*match)(void *obj, void *arg), void *arg);

int __must_check uhash_dict_reserve(struct uhash_dict *dict, u32 n);
int uhash_dict_set_max_entries(struct uhash_dict *dict, u32 max_entries);
void uhash_dict_reseed(struct uhash_dict *dict);
int uhash_dict_sync(struct uhash_dict *dict);

void uhash_dict_walk_start(struct uhash_dict *dict, struct uhash_dict_walk *walk) __acquires(RCU);
void *uhash_dict_walk_next(struct uhash_dict_walk *walk);
void uhash_dict_walk_back(struct uhash_dict_walk *walk);
void uhash_dict_walk_pause(struct uhash_dict_walk *walk) __releases(RCU);
void uhash_dict_walk_resume(struct uhash_dict_walk *walk) __acquires(RCU);
int __must_check uhash_dict_walk_stop(struct uhash_dict_walk *walk) __releases(RCU);
void *uhash_dict_cursor_next(struct uhash_dict *dict, struct uhash_dict_cursor *cursor);
bool uhash_dict_sweep(struct uhash_dict *dict, struct uhash_dict_cursor *cursor, u32 budget,
		      void (*visit)(void *obj, void *arg), void *arg);

/* These take the key's @hash in @table, which the caller's RCU read lock keeps alive. */
void *__uhash_dict_insert(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  struct uhash_key key, void *obj);
int __uhash_dict_replace(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			 struct uhash_key key, void *old, void *obj);
void *__uhash_dict_remove(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  struct uhash_key key, void *obj);

/* Hashes the key inline, where its size is a constant, and calls one of the three above. */
#define __uhash_dict_update(fn, dict, key, ...) ({				\
	const struct __uhash_dict_table *__table;				\
	typeof(fn(dict, __table, 0, key, __VA_ARGS__)) __ret;			\
										\
	rcu_read_lock();							\
	__table = __uhash_dict_table(dict);					\
	__ret = fn(dict, __table, __uhash_dict_hash(__table, key), key, __VA_ARGS__); \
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

/**
 * uhash_dict_lookup_locked() - Find an object that the caller's own lock keeps alive.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * uhash_dict_lookup() in an RCU read-side critical section of its own, which the
 * table's memory needs even if the objects do not.
 *
 * Context: Any context.
 * Return: The object, or NULL.
 */
static __always_inline void *
uhash_dict_lookup_locked(const struct uhash_dict *dict, const struct uhash_params *params,
			 struct uhash_key key)
{
	void *obj;

	rcu_read_lock();
	obj = uhash_dict_lookup(dict, params, key);
	rcu_read_unlock();
	return obj;
}

/* Fetches all lines, then all objects, then compares, so that the cache misses overlap. */
static __always_inline u32
__uhash_dict_batch(const struct uhash_dict *dict, const struct __uhash_dict_table *table,
		   const struct uhash_params *params, const void *keys, size_t stride, u32 n,
		   void **objs)
{
	const struct __uhash_line *lines = table->lines;
	u32 hashes[__UHASH_BATCH] __uhash_scratch;
	u32 i, shift = table->shift, found = 0;

	for (i = 0; i < n; i++) {
		hashes[i] = __uhash_dict_hash(table, __uhash_key_in(params, keys, i * stride));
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
		objs[i] = __uhash_dict_search(dict, params, table, hashes[i],
					      __uhash_key_in(params, keys, i * stride));
		found += !!objs[i];
	}
	return found;
}

/* The keys are @stride bytes apart or, if that is 0, next to each other. */
static __always_inline u32
__uhash_dict_batches(const struct uhash_dict *dict, const struct uhash_params *params,
		     const void *keys, size_t stride, u32 n, void **objs)
{
	const struct __uhash_dict_table *table = __uhash_dict_table(dict);
	u32 i, step, found = 0;

	if (!stride)
		stride = params->get_key ? sizeof(struct uhash_key) : params->key_len;
	for (i = 0; i < n; i += step) {
		step = min_t(u32, n - i, __UHASH_BATCH);
		found += __uhash_dict_batch(dict, table, params, keys + i * stride, stride, step,
					    objs + i);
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
	return __uhash_dict_batches(dict, params, keys, 0, n, objs);
}

/**
 * uhash_dict_next_same() - Go to the next older object with the same key.
 * @params: The multidict's parameters.
 * @obj: An object from a lookup, or from this function.
 *
 * If @obj has meanwhile been removed and inserted again, this goes on from its
 * new place: it may repeat or skip objects, or go through those of its new key
 * or table, which must then wait a grace period before they are freed as well.
 * uhash_dict_lookup_match() cannot be led astray like that.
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

static __always_inline u32 __uhash_dict_seq(const struct uhash_params *params, const void *obj)
{
	const struct uhash_dict_link *link = obj + params->link_offset;

	/* Later reads are no older than this sequence. Pairs with enter() and leave(). */
	return params->multi ? smp_load_acquire(&link->seq) : 0;
}

/* Whether @obj has neither entered nor left a table since its sequence was @seq. */
static __always_inline bool __uhash_dict_stayed(const struct uhash_params *params, const void *obj,
						u32 seq)
{
	/* Pairs with leave() in group.c. */
	smp_rmb();
	return __uhash_dict_seq(params, obj) == seq;
}

/**
 * uhash_dict_lookup_match() - Find the newest object with a key that passes a test.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 * @match: Says whether an object is the one. It is not called again once it has
 *	said yes, so it may take a reference then. It may see an object twice.
 * @arg: Passed to @match.
 *
 * It misses no object that is present throughout, even if others are removed and
 * at once inserted again, under any key or in another table. It takes no lock, and
 * starts again only if the key's objects change right where it is looking.
 *
 * Context: Any context, NMI included, in an RCU read-side critical section.
 * Return: The object, valid until that section ends, or NULL.
 */
static __always_inline void *
uhash_dict_lookup_match(const struct uhash_dict *dict, const struct uhash_params *params,
			struct uhash_key key, bool (*match)(void *obj, void *arg), void *arg)
{
	void *obj, *next;
	u32 seq, next_seq;

again:
	obj = uhash_dict_lookup(dict, params, key);
	if (!obj || match(obj, arg))
		return obj;
	if (!params->multi)
		return NULL;
	/* A link counts only while its object is known to have stayed in this group. */
	seq = __uhash_dict_seq(params, obj);
	if (unlikely(!(seq & 1) || uhash_dict_lookup(dict, params, key) != obj))
		goto again;
	for (;; obj = next, seq = next_seq) {
		next = uhash_dict_next_same(params, obj);
		/* If @obj has moved, @next may be in another table, and be freed already. */
		if (unlikely(!__uhash_dict_stayed(params, obj, seq)))
			goto again;
		next_seq = next ? __uhash_dict_seq(params, next) : 1;
		if (unlikely(!(next_seq & 1) || uhash_dict_next_same(params, obj) != next ||
			     !__uhash_dict_stayed(params, obj, seq)))
			goto again;
		if (!next || match(next, arg))
			return next;
	}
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
	struct __uhash_key_room room __uhash_scratch;
	struct uhash_key key = __uhash_dict_key(params, obj, &room);

	return __uhash_dict_update(__uhash_dict_insert, dict, key, obj);
}

/**
 * uhash_dict_insert() - Add an object.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @obj: The object. Its key must not change while it is in the table. It may
 *	have been removed just before.
 *
 * A multidict accepts a key that it already has, and refuses only an object that
 * it already has. To refuse the key, use uhash_dict_insert_unique().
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
 * uhash_dict_insert_unique() - Add an object unless its key is present, even to a multidict.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @obj: The object, as for uhash_dict_insert().
 *
 * In a plain dictionary this is the same as uhash_dict_insert().
 *
 * Context: Any context but NMI in which kmalloc(GFP_ATOMIC) may be called.
 * Return: 0, -EEXIST if the key is present, -E2BIG at the entry cap, or -ENOMEM.
 */
static __always_inline int __must_check
uhash_dict_insert_unique(struct uhash_dict *dict, const struct uhash_params *params, void *obj)
{
	if (!params->multi)
		return uhash_dict_insert(dict, params, obj);
	return __uhash_insert_result(uhash_dict_get_or_insert_match(dict, params, obj, NULL, NULL));
}

/**
 * uhash_dict_replace() - Put one object in the place of another.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @old: The object to take out, as by uhash_dict_remove_obj().
 * @obj: The object to put in, with an equal key.
 *
 * A concurrent lookup or walk finds one of the two, never neither or both. If
 * @old's key is then changed without a grace period, wait for one before @old
 * replaces another object under its former key: a lookup could miss both.
 *
 * Context: Any context but NMI. Allocates nothing.
 * Return: 0, -ENOENT if @old is not in the table, -EINVAL if the keys differ, or
 * -EEXIST if a multidict has @obj as well.
 */
static __always_inline int __must_check
uhash_dict_replace(struct uhash_dict *dict, const struct uhash_params *params, void *old, void *obj)
{
	struct __uhash_key_room room __uhash_scratch;
	struct uhash_key key = __uhash_dict_key(params, old, &room);

	if (!__uhash_dict_has_key(params, obj, key))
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
 * Return: The object, which is the caller's as after uhash_dict_remove_obj(), or NULL.
 */
static __always_inline void *
uhash_dict_remove(struct uhash_dict *dict, const struct uhash_params *params, struct uhash_key key)
{
	return __uhash_dict_update(__uhash_dict_remove, dict, key, NULL);
}

/**
 * uhash_dict_remove_obj() - Remove this very object.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @obj: The object.
 *
 * Of several racing calls, exactly one succeeds. After that the library never
 * touches @obj by itself, and the caller may insert it again at once. Before
 * freeing it or changing its key, the caller waits for its own lockless readers.
 *
 * Context: Any context but NMI. Allocates nothing.
 * Return: 0, or -ENOENT if @obj is not in the table.
 */
static __always_inline int
uhash_dict_remove_obj(struct uhash_dict *dict, const struct uhash_params *params, void *obj)
{
	struct __uhash_key_room room __uhash_scratch;
	struct uhash_key key = __uhash_dict_key(params, obj, &room);

	return __uhash_dict_update(__uhash_dict_remove, dict, key, obj) ? 0 : -ENOENT;
}

/**
 * uhash_dict_for_each() - Loop over all objects of a typed dictionary.
 * @t: The dictionary.
 * @obj: The loop's variable, a pointer to the objects' type.
 *
 * The loop is a series of uhash_dict_cursor_next(), and has its guarantees. It
 * holds nothing while its body runs, so that may leave it, sleep, or remove and
 * free any object.
 *
 * Context: Any context but NMI.
 * Return: Nothing; @obj is NULL after a loop that ran to its end.
 */
#define uhash_dict_for_each(t, obj)						\
	for (struct uhash_dict_cursor __cursor = {};				\
	     ((obj) = (typeof((t)->entry_type))uhash_dict_cursor_next(&(t)->base, &__cursor));)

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
	__UHASH_DICT(name, type, __UHASH_DICT_ONE)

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
	__UHASH_DICT(name, type, __UHASH_DICT_ONE)

/**
 * DEFINE_UHASH_DICT_RANGE() - Define a dictionary type whose key is a range of members.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_type: What lookups take a pointer to: @type itself, or a struct that starts
 *	with the key's bytes, laid out as in @type. Its other bytes are never read.
 * @first: The member of @type that starts the key. It may be nested, as ``a.b``.
 * @last: The member of @type that ends it. Padding in between must be zeroed.
 *
 * The build fails if @key_type is too small, or would be padded differently. No
 * compiler can tell whether it starts with @first, so for a range within a member
 * of @type, prefer DEFINE_UHASH_DICT_PART().
 */
#define DEFINE_UHASH_DICT_RANGE(name, type, key_type, first, last)		\
	__UHASH_RANGE_DICT(name, type, __UHASH_DICT_ONE, key_type, first, last)

/**
 * DEFINE_UHASH_DICT_PART() - Define a dictionary type whose key is part of a member.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: A member of @type that is a struct. Lookups take a pointer to such a
 *	struct, and read only the key's part of it.
 * @first: The member of that struct that starts the key.
 * @last: The member of that struct that ends it. Padding in between must be zeroed.
 */
#define DEFINE_UHASH_DICT_PART(name, type, member, first, last)			\
	__UHASH_PART_DICT(name, type, __UHASH_DICT_ONE, member, first, last)

/**
 * DEFINE_UHASH_DICT_RUNTIME() - Define a dictionary type whose key is placed at run time.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @...: Optionally, the type that a key is made of, such as ``u32``.
 *
 * ``name_init(t, key_offset, key_len, name, opts)`` says where each object of that
 * table has its key. Lookups take a pointer to the key's first byte. It is a
 * ``void`` pointer unless the last argument is given, so give it: passing anything
 * but a key then fails to build.
 */
#define DEFINE_UHASH_DICT_RUNTIME(name, type, ...)				\
	__UHASH_RUNTIME_DICT(name, type, __UHASH_DICT_ONE, __uhash_or_void(__VA_ARGS__))

/**
 * DEFINE_UHASH_DICT_GATHER() - Define a dictionary type whose key a callback puts together.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_type: The key, of at most %UHASH_DICT_MAX_GATHER bytes. Lookups take a pointer
 *	to one, whose padding must be zeroed.
 * @gather_fn: ``void gather_fn(const type *obj, key_type *key)``, which fills in a
 *	zeroed key. It is called in any context, and must do nothing else.
 */
#define DEFINE_UHASH_DICT_GATHER(name, type, key_type, gather_fn)		\
	__UHASH_GATHERED_KEY(name, type, key_type, gather_fn)			\
	__UHASH_DICT(name, type, __UHASH_DICT_ONE)

/**
 * DEFINE_UHASH_MULTIDICT() - Define a dictionary type with several objects a key.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: The member of @type that is the key.
 * @link: A &struct uhash_dict_link member of @type.
 *
 * It has ``name_next_same()``, and ``name_get_or_insert_match()`` in place of
 * ``name_get_or_insert()``.
 */
#define DEFINE_UHASH_MULTIDICT(name, type, member, link)			\
	__UHASH_FIXED_KEY(name, type, member, __UHASH_LINKED(type, link))	\
	__UHASH_DICT(name, type, __UHASH_DICT_MANY)

/**
 * DEFINE_UHASH_MULTIDICT_VARLEN() - Define a multidict type with variable-length keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_fn: ``struct uhash_key key_fn(const type *obj)``.
 * @link: A &struct uhash_dict_link member of @type.
 */
#define DEFINE_UHASH_MULTIDICT_VARLEN(name, type, key_fn, link)			\
	__UHASH_VARLEN_KEY(name, type, key_fn, __UHASH_LINKED(type, link))	\
	__UHASH_DICT(name, type, __UHASH_DICT_MANY)

/**
 * DEFINE_UHASH_MULTIDICT_RANGE() - Define a multidict type whose key is a range of members.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_type: As for DEFINE_UHASH_DICT_RANGE().
 * @first: The member of @type that starts the key.
 * @last: The member of @type that ends it.
 * @link: A &struct uhash_dict_link member of @type.
 */
#define DEFINE_UHASH_MULTIDICT_RANGE(name, type, key_type, first, last, link)	\
	__UHASH_RANGE_DICT(name, type, __UHASH_DICT_MANY, key_type, first, last,	\
			   __UHASH_LINKED(type, link))

/**
 * DEFINE_UHASH_MULTIDICT_PART() - Define a multidict type whose key is part of a member.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @member: As for DEFINE_UHASH_DICT_PART().
 * @first: The member of that struct that starts the key.
 * @last: The member of that struct that ends it.
 * @link: A &struct uhash_dict_link member of @type.
 */
#define DEFINE_UHASH_MULTIDICT_PART(name, type, member, first, last, link)	\
	__UHASH_PART_DICT(name, type, __UHASH_DICT_MANY, member, first, last,	\
			  __UHASH_LINKED(type, link))

/**
 * DEFINE_UHASH_MULTIDICT_RUNTIME() - Define a multidict type whose key is placed at run time.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @link: A &struct uhash_dict_link member of @type.
 * @...: As for DEFINE_UHASH_DICT_RUNTIME().
 */
#define DEFINE_UHASH_MULTIDICT_RUNTIME(name, type, link, ...)			\
	__UHASH_RUNTIME_DICT(name, type, __UHASH_DICT_MANY, __uhash_or_void(__VA_ARGS__), \
			     __UHASH_LINKED(type, link))

/**
 * DEFINE_UHASH_MULTIDICT_GATHER() - Define a multidict type whose key a callback puts together.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The objects' type.
 * @key_type: As for DEFINE_UHASH_DICT_GATHER().
 * @gather_fn: ``void gather_fn(const type *obj, key_type *key)``.
 * @link: A &struct uhash_dict_link member of @type.
 */
#define DEFINE_UHASH_MULTIDICT_GATHER(name, type, key_type, gather_fn, link)	\
	__UHASH_GATHERED_KEY(name, type, key_type, gather_fn, __UHASH_LINKED(type, link)) \
	__UHASH_DICT(name, type, __UHASH_DICT_MANY)

/**
 * UHASH_ASSERT_NO_PADDING() - Fail the build if a key's type has padding.
 * @type: The key's type.
 * @...: All of its members, 16 at most. Name those of an inner struct as ``a.b``.
 *
 * Padding is part of a key, and neither an initialiser nor an assignment has to
 * zero it. Fill each hole with a member, and put this after the struct.
 */
#define UHASH_ASSERT_NO_PADDING(type, ...)					\
	static_assert(sizeof(type) == __uhash_sum_sizes(type, __VA_ARGS__),	\
		      "the key has padding, or a member is not listed")

#endif /* _LINUX_UHASH_DICT_H */
