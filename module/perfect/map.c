// SPDX-License-Identifier: GPL-2.0
/*
 * The perfect map's public calls. A map is a static table whose slots hold
 * entries, so these only check what is particular to a map and then call
 * perfect.c.
 */
#include <linux/export.h>
#include <linux/uhash/perfect_map.h>

#include "perfect.h"

/**
 * uhash_perfect_map_init() - Create a perfect map with no entries.
 * @map: The map.
 * @params: Its parameters: a fixed-size key that lies within an entry of at most
 *	%UHASH_PERFECT_MAP_MAX_ENTRY_SIZE bytes.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults. There is no size hint.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: As for uhash_perfect_init().
 */
int uhash_perfect_map_init(struct uhash_perfect_map *map, const struct uhash_params *params,
			   const char *name, const struct uhash_opts *opts)
{
	if (!params->key_len || params->entry_size > UHASH_PERFECT_MAP_MAX_ENTRY_SIZE ||
	    (u64)params->key_offset + params->key_len > params->entry_size)
		return -EINVAL;
	return uhash_perfect_create(&map->base, UHASH_SLOTS_ENTRIES, params, name, opts);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_init);

/**
 * uhash_perfect_map_destroy() - Free a perfect map and its entries.
 * @map: The map. One that is all zeroes, or already destroyed, is left alone.
 *
 * Nothing may be using the map: wait a grace period for lookups first.
 *
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_perfect_map_destroy(struct uhash_perfect_map *map)
{
	uhash_perfect_destroy(&map->base, NULL, NULL);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_destroy);

/**
 * uhash_perfect_map_build() - Replace the map's contents.
 * @map: The map.
 * @entries: Pointers to the entries, which are copied. Nothing of them is kept.
 * @n: Their number, which may be 0.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Builds and swaps as uhash_perfect_build() does. After success no reader is
 * left on the old entries, so whatever they pointed to may be freed at once.
 *
 * Context: Process context. May sleep. Of concurrent builds, the last to finish wins.
 * Return: As for uhash_perfect_build(); -E2BIG also if the slots would take 2 GiB.
 */
int uhash_perfect_map_build(struct uhash_perfect_map *map, void *const *entries, u32 n,
			    struct uhash_duplicate *dup)
{
	return uhash_perfect_build(&map->base, entries, n, dup);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_build);

/**
 * uhash_perfect_map_build_array() - Replace the map's contents with an array's elements.
 * @map: The map.
 * @array: The elements, each of which starts with an entry. Nothing of it is kept.
 * @size: The size of each.
 * @n: Their number, which may be 0.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_perfect_map_build(), or -EINVAL if @size is less than an entry's.
 */
int uhash_perfect_map_build_array(struct uhash_perfect_map *map, const void *array, size_t size,
				  u32 n, struct uhash_duplicate *dup)
{
	if (size < map->base.state->params.entry_size)
		return -EINVAL;
	return uhash_perfect_build_array(&map->base, array, size, n, dup);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_build_array);

/**
 * uhash_perfect_map_build_dict() - Replace the map's contents with a dictionary's.
 * @map: The map.
 * @dict: A dictionary whose objects have the type of the entries. Its key need
 *	not be the same.
 *
 * The dictionary may be in use: the map copies what a walk would yield, and
 * takes no lock for that. No object that leaves the dictionary during the call
 * may be freed, or have its key changed, before the call has returned.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_perfect_map_build() and uhash_perfect_build_dict().
 */
int uhash_perfect_map_build_dict(struct uhash_perfect_map *map, struct uhash_dict *dict)
{
	return uhash_perfect_build_dict(&map->base, dict);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_build_dict);

/**
 * uhash_perfect_map_count() - Count the entries.
 * @map: The map.
 *
 * Context: Any context.
 * Return: The number in the last successful build.
 */
u32 uhash_perfect_map_count(const struct uhash_perfect_map *map)
{
	return uhash_perfect_count(&map->base);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_count);

/**
 * uhash_perfect_map_walk_start() - Open a walk over the entries of the current build.
 * @map: The map. It must outlive the walk.
 * @walk: The walk, to be closed by uhash_walk_stop().
 *
 * It yields each entry once. If a new build is swapped in before its end, it
 * stops early and uhash_walk_stop() says so.
 *
 * Context: Any context. Returns with the RCU read lock held.
 * Return: Nothing.
 */
void uhash_perfect_map_walk_start(struct uhash_perfect_map *map, struct uhash_walk *walk)
	__acquires(RCU)
{
	uhash_perfect_walk_start(&map->base, walk);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_walk_start);

/**
 * uhash_perfect_map_walk_next() - Yield the next entry.
 * @walk: An open walk that is not paused.
 *
 * Context: Any context, with the walk's RCU read lock.
 * Return: The map's own copy, which lasts until the walk is paused or closed; or
 * NULL at the end or after an error.
 */
void *uhash_perfect_map_walk_next(struct uhash_walk *walk)
{
	return uhash_perfect_walk_next(walk);
}
EXPORT_SYMBOL_GPL(uhash_perfect_map_walk_next);
