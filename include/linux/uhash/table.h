/* SPDX-License-Identifier: GPL-2.0 */
/* What all tables have in common: keys, options, and the typed layer's base. */
#ifndef _LINUX_UHASH_TABLE_H
#define _LINUX_UHASH_TABLE_H

#include <linux/build_bug.h>
#include <linux/compiler.h>
#include <linux/stddef.h>
#include <linux/string.h>
#include <linux/types.h>
#include <linux/uhash/compat.h>

/* The longest name of a table, without its NUL. */
#define UHASH_NAME_MAX	63

/**
 * enum uhash_flags - Flags for &struct uhash_opts.
 * @UHASH_F_ACCOUNT: Charge all of the table's memory, whenever it is allocated,
 *	to the memory cgroup of the task that created the table.
 * @UHASH_F_NUMA_NODE: Prefer memory from &uhash_opts.numa_node.
 * @UHASH_F_HIDE_KEYS: Leave the keys out of debugfs. Set it if they hold
 *	secrets or kernel addresses.
 * @UHASH_F_SIPHASH: Dictionary only: use SipHash from the start.
 * @UHASH_F_FKS: Perfect table and index only: use the FKS layout.
 */
enum uhash_flags {
	UHASH_F_ACCOUNT		= 1 << 0,
	UHASH_F_NUMA_NODE	= 1 << 1,
	UHASH_F_HIDE_KEYS	= 1 << 2,
	UHASH_F_SIPHASH		= 1 << 3,
	UHASH_F_FKS		= 1 << 4,
};

/**
 * struct uhash_opts - Options of a new table. Zero means the default.
 * @flags: A set of &enum uhash_flags.
 * @numa_node: The node for %UHASH_F_NUMA_NODE.
 * @size_hint: Start with room for this many entries, and keep it.
 * @max_entries: Refuse entries beyond this many with -E2BIG.
 *
 * A table refuses an option that does not apply to it with -EINVAL.
 */
struct uhash_opts {
	u32 flags;
	int numa_node;
	u32 size_hint;
	u32 max_entries;
};

/**
 * struct uhash_key - A key's bytes. Keys are equal when all bytes are.
 * @data: The first byte. May be NULL if @len is 0.
 * @len: The number of bytes.
 */
struct uhash_key {
	const void *data;
	u32 len;
};

/**
 * struct uhash_duplicate - The positions of two equal keys in an array.
 * @first: The earlier one.
 * @second: The later one.
 */
struct uhash_duplicate {
	u32 first;
	u32 second;
};

/**
 * struct uhash_params - Where an object's key is.
 * @key_offset: Offset of a fixed-size key in the object.
 * @key_len: Size of a fixed-size key; 0 with @get_key.
 * @get_key: Returns a variable-length key. It is called in any context, under
 *	the table's locks, and must do nothing else.
 * @link_offset: With @multi, offset of the object's &struct uhash_dict_link.
 * @multi: Dictionary only: allow several objects under one key.
 *
 * The ``DEFINE_UHASH_*`` macros fill this in. To use the generic layer directly,
 * pass the same static const instance to every call on a table: its values
 * specialise the inline code.
 */
struct uhash_params {
	u32 key_offset;
	u32 key_len;
	struct uhash_key (*get_key)(const void *obj);
	u32 link_offset;
	bool multi;
};

static __always_inline struct uhash_key
__uhash_key_of(const struct uhash_params *params, const void *obj)
{
	if (params->get_key)
		return params->get_key(obj);
	return (struct uhash_key){ obj + params->key_offset, params->key_len };
}

/* Element @i of an array of fixed-size keys, or of struct uhash_key. */
static __always_inline struct uhash_key
__uhash_key_at(const struct uhash_params *params, const void *keys, size_t i)
{
	if (params->get_key)
		return ((const struct uhash_key *)keys)[i];
	return (struct uhash_key){ keys + i * params->key_len, params->key_len };
}

/* Word @i of the difference; the last word of a key overlaps the one before. */
static __always_inline u64 __uhash_diff(const void *a, const void *b, u32 len, u32 i)
{
	u32 at = 8 * i + 8 <= len ? 8 * i : len - 8;

	if (8 * i >= len)
		return 0;
	return get_unaligned((const u64 *)(a + at)) ^ get_unaligned((const u64 *)(b + at));
}

/* memcmp() is a call, and a loop over bytes on several architectures. */
static __always_inline bool __uhash_equal(const void *a, const void *b, u32 len)
{
	u32 i;

	if (len < 4)
		return !len || !memcmp(a, b, len);
	if (len < 8)
		return get_unaligned_le32(a) == get_unaligned_le32(b) &&
		       get_unaligned_le32(a + len - 4) == get_unaligned_le32(b + len - 4);
	if (__builtin_constant_p(len) && len <= 64)
		return !(__uhash_diff(a, b, len, 0) | __uhash_diff(a, b, len, 1) |
			 __uhash_diff(a, b, len, 2) | __uhash_diff(a, b, len, 3) |
			 __uhash_diff(a, b, len, 4) | __uhash_diff(a, b, len, 5) |
			 __uhash_diff(a, b, len, 6) | __uhash_diff(a, b, len, 7));
	for (i = 0; i < len - 8; i += 8)
		if (__uhash_diff(a + i, b + i, 8, 0))
			return false;
	return !__uhash_diff(a + len - 8, b + len - 8, 8, 0);
}

static __always_inline bool
__uhash_has_key(const struct uhash_params *params, const void *obj, struct uhash_key key)
{
	struct uhash_key own = __uhash_key_of(params, obj);

	return own.len == key.len && __uhash_equal(own.data, key.data, key.len);
}

/* Lookups that a batch keeps in flight: about as many as a core has misses. */
#define __UHASH_BATCH	32

/*
 * Each typed table starts with one of these two. They define NAME_key_t, the
 * type that lookups take a pointer to, and NAME__params.
 */
#define __UHASH_FIXED_KEY(name, type, member, ...)				\
	typedef typeof_member(type, member) name##_key_t;			\
	static_assert(sizeof_field(type, member) > 0);				\
	static const struct uhash_params name##__params = {			\
		.key_offset = offsetof(type, member),				\
		.key_len = sizeof_field(type, member),				\
		__VA_ARGS__							\
	};

#define __UHASH_VARLEN_KEY(name, type, key_fn, ...)				\
	typedef struct uhash_key name##_key_t;					\
	static __always_inline __maybe_unused struct uhash_key			\
	name##__get_key(const void *obj)					\
	{									\
		return key_fn((const type *)obj);				\
	}									\
	static const struct uhash_params name##__params = {			\
		.get_key = name##__get_key,					\
		__VA_ARGS__							\
	};

/* clang warns of unused inline functions that a macro defines in a .c file. */
#define __uhash_typed	static __always_inline __maybe_unused

#define __uhash_typed_key(name, key)	__uhash_key_at(&name##__params, key, 0)

/* struct NAME, whose @entry_type only serves type checks, and NAME_init(). */
#define __UHASH_TYPED_TABLE(name, type, generic)				\
	struct name {								\
		union {								\
			struct generic base;					\
			type *entry_type;					\
		};								\
	};									\
	__uhash_typed int __must_check						\
	name##_init(struct name *t, const char *label, const struct uhash_opts *opts) \
	{									\
		return generic##_init(&t->base, &name##__params, label, opts);	\
	}

/* NAME_lookup(), NAME_lookup_batch() and NAME_count(), for tables of pointers. */
#define __UHASH_TYPED_LOOKUP(name, type, generic)				\
	__uhash_typed type *name##_lookup(const struct name *t, const name##_key_t *key) \
	{									\
		return generic##_lookup(&t->base, &name##__params,		\
					 __uhash_typed_key(name, key));		\
	}									\
	__uhash_typed u32							\
	name##_lookup_batch(const struct name *t, const name##_key_t *keys, u32 n, \
			    type **objs)					\
	{									\
		return generic##_lookup_batch(&t->base, &name##__params, keys,	\
					       n, (void **)objs);		\
	}									\
	__uhash_typed u32 name##_count(const struct name *t)			\
	{									\
		return generic##_count(&t->base);				\
	}

/* struct NAME_walk and its verbs. Starting and stepping are the table's own. */
#define __UHASH_TYPED_WALK(name, type, own, generic)				\
	struct name##_walk {							\
		struct generic base;						\
	};									\
	__uhash_typed void name##_walk_start(struct name *t, struct name##_walk *walk) \
	{									\
		own##_start(&t->base, &walk->base);				\
	}									\
	__uhash_typed type *name##_walk_next(struct name##_walk *walk)		\
	{									\
		return own##_next(&walk->base);					\
	}									\
	__uhash_typed void name##_walk_pause(struct name##_walk *walk)		\
	{									\
		generic##_pause(&walk->base);					\
	}									\
	__uhash_typed void name##_walk_resume(struct name##_walk *walk)		\
	{									\
		generic##_resume(&walk->base);					\
	}									\
	__uhash_typed int __must_check name##_walk_stop(struct name##_walk *walk) \
	{									\
		return generic##_stop(&walk->base);				\
	}

/*
 * NAME_destroy() for tables of pointers. The callback goes through a thunk
 * because calling it by a void * prototype would break under CFI.
 */
#define __UHASH_TYPED_DESTROY(name, type, destroy)				\
	struct name##__closure {						\
		void (*fn)(type *obj, void *arg);				\
		void *arg;							\
	};									\
	static inline __maybe_unused void name##__call(void *obj, void *arg)	\
	{									\
		struct name##__closure *closure = arg;				\
										\
		closure->fn(obj, closure->arg);					\
	}									\
	__uhash_typed void							\
	name##_destroy(struct name *t, void (*free_fn)(type *obj, void *arg),	\
		       void *arg)						\
	{									\
		struct name##__closure closure = { free_fn, arg };		\
										\
		destroy(&t->base, free_fn ? name##__call : NULL, &closure);	\
	}

#endif /* _LINUX_UHASH_TABLE_H */
