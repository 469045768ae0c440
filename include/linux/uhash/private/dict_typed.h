/* SPDX-License-Identifier: GPL-2.0 */
/* What the dictionary's DEFINE_UHASH_*() macros expand to. Include <linux/uhash/dict.h>. */
#ifndef _LINUX_UHASH_DICT_TYPED_H
#define _LINUX_UHASH_DICT_TYPED_H

#include <linux/build_bug.h>
#include <linux/stddef.h>
#include <linux/uhash/private/typed.h>

/* The optional argument of a macro, or else void. */
#define __uhash_or_void(...)		__uhash_second(, ##__VA_ARGS__, void)
#define __uhash_second(empty, b, ...)	empty b

/* The list is filled up to 16 with copies of the first member, which do not count. */
#define __uhash_sum_sizes(type, a, ...)						\
	__uhash_sum_16(type, a, ##__VA_ARGS__, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a)
#define __uhash_sum_16(type, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, ...) \
	(sizeof_field(type, a) + __uhash_sum_5(type, a, b, c, d, e, f) +	\
	 __uhash_sum_5(type, a, g, h, i, j, k) + __uhash_sum_5(type, a, l, m, n, o, p))
#define __uhash_sum_5(type, a, b, c, d, e, f)					\
	(__uhash_other_size(type, a, b) + __uhash_other_size(type, a, c) +	\
	 __uhash_other_size(type, a, d) + __uhash_other_size(type, a, e) +	\
	 __uhash_other_size(type, a, f))
#define __uhash_other_size(type, a, b)						\
	((offsetof(type, b) != offsetof(type, a)) * sizeof_field(type, b))

#define __UHASH_LINKED(type, link)						\
	.multi = true,								\
	.link_offset = offsetof(type, link) +					\
		       BUILD_BUG_ON_ZERO(!__same_type(((type *)0)->link, struct uhash_dict_link))

#define __UHASH_GATHERED_KEY(name, type, key_type, gather_fn, ...)		\
	typedef typeof(key_type) name##_key_t;					\
	static_assert(sizeof(key_type) > 0 && sizeof(key_type) <= UHASH_DICT_MAX_GATHER && \
		      __alignof__(key_type) <= __alignof__(struct __uhash_key_room)); \
	static __always_inline __maybe_unused void name##__gather(const void *obj, void *key) \
	{									\
		gather_fn((const type *)obj, (name##_key_t *)key);		\
	}									\
	static const struct uhash_params name##__params = {			\
		.key_len = sizeof(key_type),					\
		.gather_key = name##__gather,					\
		__VA_ARGS__							\
	};

/* Calls a typed predicate through a void * prototype, which a cast would break under CFI. */
#define __UHASH_DICT_MATCHER(name, type)					\
	struct name##__matcher {						\
		bool (*fn)(type *obj, void *arg);				\
		void *arg;							\
	};									\
	static inline __maybe_unused bool name##__match(void *obj, void *arg)	\
	{									\
		struct name##__matcher *matcher = arg;				\
										\
		return matcher->fn(obj, matcher->arg);				\
	}

/* @params and @at are as for __UHASH_TYPED_UPDATE(), and @stride as for __uhash_dict_batches(). */
#define __UHASH_DICT_LOOKUPS(name, type, params, at, stride)			\
	__uhash_typed type *name##_lookup(const struct name *t, const name##_key_t *key) \
	{									\
		return uhash_dict_lookup(&t->base, params, __uhash_key_in(params, key, at)); \
	}									\
	__uhash_typed type *name##_lookup_locked(const struct name *t, const name##_key_t *key) \
	{									\
		return uhash_dict_lookup_locked(&t->base, params,		\
						__uhash_key_in(params, key, at)); \
	}									\
	__uhash_typed type *							\
	name##_lookup_match(const struct name *t, const name##_key_t *key,	\
			    bool (*match)(type *obj, void *arg), void *arg)	\
	{									\
		struct name##__matcher matcher = { match, arg };		\
										\
		return uhash_dict_lookup_match(&t->base, params,		\
					       __uhash_key_in(params, key, at),	\
					       name##__match, &matcher);	\
	}									\
	__uhash_typed u32							\
	name##_lookup_batch(const struct name *t, const name##_key_t *keys, u32 n, \
			    type **objs)					\
	{									\
		return __uhash_dict_batches(&t->base, params, (const void *)keys + (at), \
					    stride, n, (void **)objs);		\
	}

#define __UHASH_DICT_SETTINGS(name)						\
	__uhash_typed u32 name##_count(const struct name *t)			\
	{									\
		return uhash_dict_count(&t->base);				\
	}									\
	__uhash_typed bool name##_at_cap(const struct name *t)			\
	{									\
		return uhash_dict_at_cap(&t->base);				\
	}									\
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
	}

#define __UHASH_DICT_WALKS(name, type)						\
	__UHASH_TYPED_WALK(name, type, uhash_dict_walk, uhash_dict_walk)	\
	__uhash_typed void name##_walk_back(struct name##_walk *walk)		\
	{									\
		uhash_dict_walk_back(&walk->base);				\
	}									\
	__uhash_typed type *name##_cursor_next(struct name *t, struct uhash_dict_cursor *cursor) \
	{									\
		return uhash_dict_cursor_next(&t->base, cursor);		\
	}									\
	__uhash_typed bool							\
	name##_sweep(struct name *t, struct uhash_dict_cursor *cursor, u32 budget, \
		     void (*visit)(type *obj, void *arg), void *arg)		\
	{									\
		struct name##__closure closure = { visit, arg };		\
										\
		return uhash_dict_sweep(&t->base, cursor, budget, name##__call,	\
					&closure);				\
	}

/* The verbs that depend on whether a key has one object or many. */
#define __UHASH_DICT_ONE(name, type, params)					\
	__UHASH_TYPED_GET_OR_INSERT(name, type, uhash_dict, params)

#define __UHASH_DICT_MANY(name, type, params)					\
	__uhash_typed type *name##_next_same(const type *obj)			\
	{									\
		return uhash_dict_next_same(&name##__params, obj);		\
	}									\
	__uhash_typed type * __must_check					\
	name##_get_or_insert_match(struct name *t, type *obj,			\
				   bool (*match)(type *obj, void *arg), void *arg) \
	{									\
		struct name##__matcher matcher = { match, arg };		\
										\
		return uhash_dict_get_or_insert_match(&t->base, params, obj,	\
						      match ? name##__match : NULL, \
						      &matcher);		\
	}

#define __UHASH_DICT_VERBS(name, type, own_verbs, params, at, stride)		\
	__UHASH_TYPED_DESTROY(name, type, uhash_dict_destroy)			\
	__UHASH_DICT_MATCHER(name, type)					\
	__UHASH_DICT_LOOKUPS(name, type, params, at, stride)			\
	__UHASH_TYPED_UPDATE(name, type, uhash_dict, params, at)		\
	__uhash_typed int __must_check name##_insert_unique(struct name *t, type *obj) \
	{									\
		return uhash_dict_insert_unique(&t->base, params, obj);		\
	}									\
	__UHASH_DICT_SETTINGS(name)						\
	__UHASH_DICT_WALKS(name, type)						\
	own_verbs(name, type, params)						\
	struct name

#define __UHASH_DICT(name, type, own_verbs)					\
	__UHASH_TYPED_TABLE(name, type, uhash_dict)				\
	__UHASH_DICT_VERBS(name, type, own_verbs, &name##__params, 0, 0)

/* The key starts @at bytes into a @key_type. */
#define __UHASH_SPAN_DICT(name, type, own_verbs, key_type, at, first, last, ...) \
	typedef typeof(key_type) name##_key_t;					\
	static_assert(offsetofend(type, last) > offsetof(type, first));		\
	static const struct uhash_params name##__params = {			\
		.key_offset = offsetof(type, first),				\
		.key_len = offsetofend(type, last) - offsetof(type, first),	\
		__VA_ARGS__							\
	};									\
	__UHASH_TYPED_TABLE(name, type, uhash_dict)				\
	__UHASH_DICT_VERBS(name, type, own_verbs, &name##__params, at, sizeof(key_type))

#define __UHASH_PART_DICT(name, type, own_verbs, member, first, last, ...)	\
	__UHASH_SPAN_DICT(name, type, own_verbs, typeof_member(type, member),	\
			  offsetof(type, member.first) - offsetof(type, member), \
			  member.first, member.last, __VA_ARGS__)

/*
 * Whether a @key_type that starts with the range could have @last where the range has
 * it. A struct aligns its members, unless it is packed and so less aligned than they
 * are. Any other type, such as an integer or an array, is only a container of bytes.
 */
#define __uhash_range_aligned(type, key_type, first, last)			\
	(__builtin_classify_type(*(typeof(key_type) *)0) != __builtin_classify_type(*(type *)0) || \
	 __alignof__(key_type) < __alignof__(((type *)0)->last) ||		\
	 (offsetof(type, last) - offsetof(type, first)) % __alignof__(((type *)0)->last) == 0)

#define __UHASH_RANGE_DICT(name, type, own_verbs, key_type, first, last, ...)	\
	static_assert(sizeof(key_type) >= offsetofend(type, last) - offsetof(type, first), \
		      "the lookup type is smaller than the range");		\
	static_assert(__same_type(key_type, type) ||				\
		      __uhash_range_aligned(type, key_type, first, last),	\
		      "the lookup type cannot start with the range as the object lays it out"); \
	__UHASH_SPAN_DICT(name, type, own_verbs, key_type,			\
			  __same_type(key_type, type) * offsetof(type, first), first, last, \
			  __VA_ARGS__)

/* These are built afresh for each call, so that all but the key's place fold to constants. */
#define __uhash_runtime_params(name, t)						\
	(&(const struct uhash_params){						\
		.key_offset = (t)->key_offset,					\
		.key_len = (t)->key_len,					\
		.link_offset = name##__params.link_offset,			\
		.multi = name##__params.multi,					\
	})

#define __UHASH_RUNTIME_DICT(name, type, own_verbs, key_type, ...)		\
	typedef typeof(key_type) name##_key_t;					\
	static const struct uhash_params name##__params = { __VA_ARGS__ };	\
	struct name {								\
		union {								\
			struct uhash_dict base;					\
			type *entry_type;					\
		};								\
		u32 key_offset;							\
		u32 key_len;							\
	};									\
	__uhash_typed int __must_check						\
	name##_init(struct name *t, u32 key_offset, u32 key_len, const char *label, \
		    const struct uhash_opts *opts)				\
	{									\
		t->key_offset = key_offset;					\
		t->key_len = key_len;						\
		return uhash_dict_init(&t->base, __uhash_runtime_params(name, t), label, opts); \
	}									\
	__UHASH_DICT_VERBS(name, type, own_verbs,			\
			   __uhash_runtime_params(name, t), 0, 0)

#endif /* _LINUX_UHASH_DICT_TYPED_H */
