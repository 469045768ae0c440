/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A static perfect table that holds copies of small entries in its slots, so
 * that a hit follows no pointer. See Documentation/perfect.rst.
 */
#ifndef _LINUX_UHASH_PERFECT_MAP_H
#define _LINUX_UHASH_PERFECT_MAP_H

#include <linux/build_bug.h>
#include <linux/uhash/perfect.h>

/* The largest entry, in bytes. */
#define UHASH_PERFECT_MAP_MAX_ENTRY_SIZE	256

/**
 * struct uhash_perfect_map - A perfect map. It must not move once initialised.
 */
struct uhash_perfect_map {
	/* private: */
	struct uhash_perfect base;
};

int __must_check uhash_perfect_map_init(struct uhash_perfect_map *map,
					const struct uhash_params *params, const char *name,
					const struct uhash_opts *opts);
void uhash_perfect_map_destroy(struct uhash_perfect_map *map);
int __must_check uhash_perfect_map_build(struct uhash_perfect_map *map, void *const *entries, u32 n,
					 struct uhash_duplicate *dup);
int __must_check uhash_perfect_map_build_array(struct uhash_perfect_map *map, const void *array,
					       size_t size, u32 n, struct uhash_duplicate *dup);
int __must_check uhash_perfect_map_build_dict(struct uhash_perfect_map *map,
					      struct uhash_dict *dict);
u32 uhash_perfect_map_count(const struct uhash_perfect_map *map);
void uhash_perfect_map_walk_start(struct uhash_perfect_map *map, struct uhash_walk *walk)
	__acquires(RCU);
void *uhash_perfect_map_walk_next(struct uhash_walk *walk);

/**
 * uhash_perfect_map_lookup() - Find the entry with a key.
 * @map: The map.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * Reads one bucket and one slot, whatever the keys. The entry is the map's own
 * copy, and lasts until the read-side section ends. All of it but the key may be
 * written, under the caller's own rules; the next build carries nothing over.
 *
 * Context: Any context, NMI included, in an RCU read-side critical section.
 * Return: The entry, or NULL, as for any key of the wrong length.
 */
static __always_inline void *
uhash_perfect_map_lookup(const struct uhash_perfect_map *map, const struct uhash_params *params,
			 struct uhash_key key)
{
	return __uhash_perfect_find(&map->base, params, key, true);
}

/**
 * uhash_perfect_map_lookup_batch() - Find the entries for an array of keys.
 * @map: The map.
 * @params: Its parameters.
 * @keys: The keys.
 * @n: Their number.
 * @entries: Receives the entry, or NULL, for each key.
 *
 * All the answers come from one build, even while it is being replaced.
 *
 * Context: Any context, in an RCU read-side critical section.
 * Return: The number of keys found.
 */
static __always_inline u32
uhash_perfect_map_lookup_batch(const struct uhash_perfect_map *map,
			       const struct uhash_params *params, const void *keys, u32 n,
			       void **entries)
{
	return __uhash_perfect_find_batch(&map->base, params, keys, n, entries, true);
}

/**
 * uhash_perfect_map_build_from() - The typed form of uhash_perfect_map_build_dict().
 * @t: A pointer to a typed perfect map.
 * @d: A pointer to a typed dictionary whose objects have the type of its entries.
 *
 * Context: As for uhash_perfect_map_build_dict().
 * Return: As for uhash_perfect_map_build_dict().
 */
#define uhash_perfect_map_build_from(t, d)	__uhash_build_from(uhash_perfect_map, t, d)

#define __UHASH_PERFECT_MAP(name, type)						\
	static_assert(sizeof(type) <= UHASH_PERFECT_MAP_MAX_ENTRY_SIZE &&	\
		      __alignof__(type) <= __UHASH_MAP_ALIGN);			\
	__UHASH_TYPED_PERFECT(name, type, const type, uhash_perfect_map)	\
	__uhash_typed void name##_destroy(struct name *t)			\
	{									\
		uhash_perfect_map_destroy(&t->base);				\
	}									\
	struct name

/**
 * DEFINE_UHASH_PERFECT_MAP() - Define a perfect map type.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The entries' type, which the map stores by value.
 * @member: The member of @type that is the key. Its padding must be zeroed.
 *
 * For each ``uhash_perfect_map_VERB()`` and ``uhash_walk_VERB()`` this defines a
 * type-checked ``name_VERB()`` or ``name_walk_VERB()`` without the params and
 * size arguments. To build from a dictionary, use uhash_perfect_map_build_from().
 */
#define DEFINE_UHASH_PERFECT_MAP(name, type, member)				\
	__UHASH_FIXED_KEY(name, type, member, .entry_size = sizeof(type))	\
	__UHASH_PERFECT_MAP(name, type)

/**
 * DEFINE_UHASH_PERFECT_MAP_SET() - Define a perfect map type whose entries are bare keys.
 * @name: The name of the new struct, and the prefix of its functions.
 * @key_type: The keys' type. A lookup returns a pointer to the map's copy.
 */
#define DEFINE_UHASH_PERFECT_MAP_SET(name, key_type)				\
	typedef typeof(key_type) name##_key_t;					\
	static const struct uhash_params name##__params = {			\
		.key_len = sizeof(key_type),					\
		.entry_size = sizeof(key_type),					\
	};									\
	__UHASH_PERFECT_MAP(name, name##_key_t)

#endif /* _LINUX_UHASH_PERFECT_MAP_H */
