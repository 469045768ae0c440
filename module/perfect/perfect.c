// SPDX-License-Identifier: GPL-2.0
/* Creates and destroys a static table, a map or an index, and swaps each new build in. */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/uhash/dict.h>

#include "perfect.h"

/* A build from a dictionary gives up after this many walks were spoilt by growth or by a reseed. */
#define SNAPSHOT_TRIES	8

#define KIND(kind_name, dump_keys) {			\
	.name		= kind_name,			\
	.flags		= UHASH_F_FKS,			\
	.max_entries	= UHASH_PERFECT_MAX_ENTRIES,	\
	.report		= uhash_perfect_report,		\
	.dump		= dump_keys,			\
}

static const struct uhash_kind kinds[] = {
	[UHASH_SLOTS_POINTERS]	= KIND("perfect", uhash_perfect_dump),
	[UHASH_SLOTS_NUMBERS]	= KIND("index", NULL),
	[UHASH_SLOTS_ENTRIES]	= KIND("map", uhash_perfect_dump),
};

int uhash_perfect_create(struct uhash_perfect *perfect, enum uhash_slots slots,
			 const struct uhash_params *params, const char *name,
			 const struct uhash_opts *opts)
{
	struct uhash_perfect_state *st;

	if (!uhash_params_valid(params) || params->multi)
		return -EINVAL;
	st = uhash_entry_create(&kinds[slots], sizeof(*st), name, opts);
	if (IS_ERR(st))
		return PTR_ERR(st);
	st->perfect = perfect;
	st->params = *params;
	st->slots = slots;
	mutex_init(&st->mutex);
	perfect->state = st;
	rcu_assign_pointer(perfect->table, &st->empty.hot);
	uhash_register(&st->entry);
	return 0;
}

/**
 * uhash_perfect_init() - Create a perfect table with no keys.
 * @perfect: The table.
 * @params: Its parameters.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults. There is no size hint.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: As for uhash_dict_init(), with the limit %UHASH_PERFECT_MAX_ENTRIES.
 */
int uhash_perfect_init(struct uhash_perfect *perfect, const struct uhash_params *params,
		       const char *name, const struct uhash_opts *opts)
{
	return uhash_perfect_create(perfect, UHASH_SLOTS_POINTERS, params, name, opts);
}
EXPORT_SYMBOL_GPL(uhash_perfect_init);

/**
 * uhash_perfect_destroy() - Free a perfect table.
 * @perfect: The table. One that is all zeroes, or already destroyed, is left alone.
 * @free_fn: Called once for each object of the last build, or NULL. It may sleep.
 * @arg: Passed to @free_fn.
 *
 * Nothing may be using the table: wait a grace period for lookups first.
 *
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_perfect_destroy(struct uhash_perfect *perfect, void (*free_fn)(void *obj, void *arg),
			   void *arg)
{
	struct uhash_perfect_state *st = perfect->state;
	struct uhash_perfect_table *table;
	u32 slot;

	if (!st)
		return;
	uhash_unregister(&st->entry);
	table = container_of(rcu_dereference_protected(perfect->table, true), typeof(*table), hot);
	for (slot = 0; free_fn && slot < table->hot.nr_slots; slot++) {
		void *obj = uhash_perfect_member(st, table, slot);

		if (obj)
			free_fn(obj, arg);
		cond_resched();
	}
	if (table != &st->empty)
		uhash_perfect_table_free(table);
	mutex_destroy(&st->mutex);
	uhash_entry_free(&st->entry);
	*perfect = (struct uhash_perfect){};
}
EXPORT_SYMBOL_GPL(uhash_perfect_destroy);

static int build(struct uhash_perfect *perfect, const void *array, size_t size, u32 n,
		 struct uhash_duplicate *dup)
{
	struct uhash_perfect_state *st = perfect->state;
	struct uhash_keyset set = { .params = &st->params, .array = array, .size = size, .n = n };
	enum uhash_layout layout = st->entry.opts.flags & UHASH_F_FKS ? UHASH_LAYOUT_FKS :
									UHASH_LAYOUT_SMALLEST;
	struct uhash_perfect_table *old, *table = &st->empty;

	might_sleep();
	if (n > st->entry.opts.max_entries ||
	    (st->slots == UHASH_SLOTS_ENTRIES && uhash_map_too_large(&st->params, n)))
		return -E2BIG;
	if (n)
		table = uhash_perfect_construct(&st->entry.mem, &set, st->slots, layout, dup);
	if (IS_ERR(table))
		return PTR_ERR(table);

	mutex_lock(&st->mutex);
	old = uhash_perfect_current(st);
	st->builds++;
	if (n)
		table->generation = st->builds;
	rcu_assign_pointer(perfect->table, &table->hot);
	mutex_unlock(&st->mutex);

	if (old != &st->empty) {
		synchronize_rcu();
		uhash_perfect_table_free(old);
	}
	return 0;
}

/**
 * uhash_perfect_build() - Replace the table's contents.
 * @perfect: The table.
 * @objs: Pointers to the objects. The array is not kept; the objects must
 *	outlive their time in the table, with their keys unchanged.
 * @n: Their number, which may be 0.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Builds a new table in time linear in @n and swaps it in. Lookups go on
 * meanwhile, and each sees one whole table. After success no reader is left on
 * the table that this call replaced, not even in debugfs, so its objects may be
 * freed at once. After an error that table is still in service.
 *
 * Context: Process context. May sleep. Of concurrent builds, the last to finish wins.
 * Return: 0; -EEXIST; -E2BIG beyond the entry cap; -EINTR if the task is killed;
 * -ENOMEM; or -EAGAIN if every draw failed, which has a probability below 2^-60
 * unless keys change during the build.
 */
int uhash_perfect_build(struct uhash_perfect *perfect, void *const *objs, u32 n,
			struct uhash_duplicate *dup)
{
	return build(perfect, objs, 0, n, dup);
}
EXPORT_SYMBOL_GPL(uhash_perfect_build);

/**
 * uhash_perfect_build_array() - Replace the table's contents with an array's elements.
 * @perfect: The table.
 * @array: The objects. The table points into it.
 * @size: The size of each.
 * @n: Their number, which may be 0.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_perfect_build(), or -EINVAL if @size is 0 or cannot hold the key.
 */
int uhash_perfect_build_array(struct uhash_perfect *perfect, const void *array, size_t size, u32 n,
			      struct uhash_duplicate *dup)
{
	const struct uhash_params *params = &perfect->state->params;

	if (!size || (params->key_len && size < (u64)params->key_offset + params->key_len))
		return -EINVAL;
	return build(perfect, array, size, n, dup);
}
EXPORT_SYMBOL_GPL(uhash_perfect_build_array);

/*
 * Copies the dictionary's object pointers to @objs. Returns their number, -EINTR,
 * or -ESTALE if @room was too small or a reseed cut the walk short.
 */
static int snapshot(struct uhash_dict *dict, void **objs, u32 room)
{
	struct uhash_dict_walk walk;
	int err = 0;
	u32 n = 0;
	void *obj;

	uhash_dict_walk_start(dict, &walk);
	while (!err && (obj = uhash_dict_walk_next(&walk))) {
		if (n == room)
			err = -ESTALE;
		else
			objs[n++] = obj;
		if (n % 1024)
			continue;
		uhash_dict_walk_pause(&walk);
		if (uhash_killed(0))
			err = -EINTR;
		uhash_dict_walk_resume(&walk);
	}
	return uhash_dict_walk_stop(&walk) ?: err ?: n;
}

/**
 * uhash_perfect_build_dict() - Replace the table's contents with a dictionary's.
 * @perfect: The table.
 * @dict: A dictionary of the same type of object. Its key need not be the same.
 *
 * The two then share the objects. The dictionary may be in use: the table gets
 * what a walk would yield. No object that leaves the dictionary during the call
 * or after may be freed while the table might hold it.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_perfect_build(); -EAGAIN also if the dictionary kept
 * outgrowing the copy, or reseeding.
 */
int uhash_perfect_build_dict(struct uhash_perfect *perfect, struct uhash_dict *dict)
{
	struct uhash_entry *entry = &perfect->state->entry;
	int tries, ret = -ESTALE;

	for (tries = 0; ret == -ESTALE && tries < SNAPSHOT_TRIES; tries++) {
		u32 room = uhash_dict_count(dict);
		void **objs;

		if (room > entry->opts.max_entries)
			return -E2BIG;
		room += (room / 8 + 16) << tries;
		objs = uhash_alloc_array(&entry->mem, room, sizeof(*objs));
		if (!objs)
			return -ENOMEM;
		ret = snapshot(dict, objs, room);
		if (ret >= 0)
			ret = build(perfect, objs, 0, ret, NULL);
		kvfree(objs);
	}
	return ret == -ESTALE ? -EAGAIN : ret;
}
EXPORT_SYMBOL_GPL(uhash_perfect_build_dict);

/**
 * uhash_perfect_count() - Count the objects.
 * @perfect: The table.
 *
 * Context: Any context.
 * Return: The number in the last successful build.
 */
u32 uhash_perfect_count(const struct uhash_perfect *perfect)
{
	u32 n;

	rcu_read_lock();
	n = __uhash_perfect_table(perfect)->nr_keys;
	rcu_read_unlock();
	return n;
}
EXPORT_SYMBOL_GPL(uhash_perfect_count);

/**
 * uhash_index_init() - Create a minimal index with no keys.
 * @index: The index.
 * @params: Its parameters, for objects that are bare keys or &struct uhash_key.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults. There is no size hint.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: As for uhash_perfect_init().
 */
int uhash_index_init(struct uhash_index *index, const struct uhash_params *params, const char *name,
		     const struct uhash_opts *opts)
{
	if (params->key_offset)
		return -EINVAL;
	return uhash_perfect_create(&index->base, UHASH_SLOTS_NUMBERS, params, name, opts);
}
EXPORT_SYMBOL_GPL(uhash_index_init);

/**
 * uhash_index_destroy() - Free a minimal index.
 * @index: The index. One that is all zeroes, or already destroyed, is left alone.
 *
 * Nothing may be using the index: wait a grace period for lookups first.
 *
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_index_destroy(struct uhash_index *index)
{
	uhash_perfect_destroy(&index->base, NULL, NULL);
}
EXPORT_SYMBOL_GPL(uhash_index_destroy);

/**
 * uhash_index_build() - Number a new set of keys.
 * @index: The index.
 * @keys: An array of fixed-size keys, or of &struct uhash_key. Nothing of it is kept.
 * @n: Their number, which may be 0.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Swaps the new numbering in as uhash_perfect_build() does. An array that the
 * numbers lead into is not swapped with it: to replace both under readers, make a
 * new index and array, and publish the two through one pointer.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_perfect_build().
 */
int uhash_index_build(struct uhash_index *index, const void *keys, u32 n,
		      struct uhash_duplicate *dup)
{
	return build(&index->base, keys,
		     index->base.state->params.key_len ?: sizeof(struct uhash_key), n, dup);
}
EXPORT_SYMBOL_GPL(uhash_index_build);

/**
 * uhash_index_count() - Count the keys.
 * @index: The index.
 *
 * Context: Any context.
 * Return: The number in the last successful build.
 */
u32 uhash_index_count(const struct uhash_index *index)
{
	return uhash_perfect_count(&index->base);
}
EXPORT_SYMBOL_GPL(uhash_index_count);
