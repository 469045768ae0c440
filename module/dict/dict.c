// SPDX-License-Identifier: GPL-2.0
/* A dictionary's start and end. */
#include <linux/bug.h>
#include <linux/export.h>
#include <linux/random.h>
#include <linux/sched.h>

#include "chain.h"

static void reseed_entry(struct uhash_entry *entry)
{
	uhash_dict_reseed(uhash_dict_state_of(entry)->dict);
}

static int sync_entry(struct uhash_entry *entry)
{
	struct uhash_dict_state *st = uhash_dict_state_of(entry);
	u32 generation;
	int err;

	mutex_lock(&st->mutex);
	generation = (st->future ?: uhash_dict_root(st))->generation;
	err = uhash_dict_settle(st);
	/* The new seed may be in use although a resize is still waiting for memory. */
	if (!st->future && (uhash_dict_root(st)->generation != generation ||
			    !uhash_reseed_asked(&st->reseed)))
		err = 0;
	mutex_unlock(&st->mutex);
	return err;
}

static bool params_valid(const struct uhash_params *params)
{
	if (params->key_len > U32_MAX - params->key_offset)
		return false;
	if (!params->gather_key)
		return uhash_params_valid(params);
	return !params->get_key && params->key_len && params->key_len <= UHASH_DICT_MAX_GATHER;
}

static const struct uhash_kind dict_kind = {
	.name		= "dict",
	.flags		= UHASH_F_SIPHASH,
	.sized		= true,
	.max_entries	= UHASH_DICT_MAX_ENTRIES,
	.report		= uhash_dict_report,
	.dump		= uhash_dict_dump,
	.reseed		= reseed_entry,
	.sync		= sync_entry,
};

/**
 * uhash_dict_init() - Create an empty dictionary, with a hash function of its own.
 * @dict: The dictionary.
 * @params: Its parameters.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: 0; -EINVAL for bad @params, an empty @name or an option that does not
 * apply; -ENAMETOOLONG beyond %UHASH_NAME_MAX; -E2BIG for a size beyond
 * %UHASH_DICT_MAX_ENTRIES, or a hint beyond the cap; -ERESTARTSYS if a signal
 * ended the wait; or -ENOMEM.
 */
int uhash_dict_init(struct uhash_dict *dict, const struct uhash_params *params, const char *name,
		    const struct uhash_opts *opts)
{
	/* One class serves all: nothing that runs under a chain's lock takes another table's. */
	static struct lock_class_key chain_class;
	struct uhash_dict_table *root;
	struct uhash_dict_state *st;

	if (!params_valid(params))
		return -EINVAL;
	st = uhash_entry_create(&dict_kind, sizeof(*st), name, opts);
	if (IS_ERR(st))
		return PTR_ERR(st);
	root = uhash_table_alloc(st, uhash_dict_bits_for(st, 0), GFP_KERNEL);
	if (!root) {
		uhash_entry_free(&st->entry);
		return -ENOMEM;
	}

	st->dict = dict;
	st->params = *params;
	uhash_count_init(&st->entries, st->entry.opts.max_entries);
	uhash_count_init(&st->shared, UHASH_DICT_MAX_ENTRIES);
	get_random_bytes(&st->tie_key, sizeof(st->tie_key));
	lockdep_init_map_wait(&st->chain_map, "uhash_dict_chain", &chain_class, 0, LD_WAIT_SPIN);
	/* In a cgroup that is full of page cache, only the worker can make room. */
	if (st->entry.mem.memcg)
		__set_bit(UHASH_DICT_POOLED, &st->flags);
	raw_spin_lock_init(&st->lock);
	mutex_init(&st->mutex);
	uhash_worker_init(&st->worker, uhash_dict_work);
	uhash_reseed_init(&st->reseed, &st->worker, &st->entry);
	uhash_table_draw(root, 1, st->reseed.want_siphash);

	dict->state = st;
	rcu_assign_pointer(dict->table, &root->hot);
	mutex_lock(&st->mutex);
	uhash_dict_fit_cpus(st);
	uhash_spare_reserve(st);
	uhash_dict_set_triggers(st);
	mutex_unlock(&st->mutex);
	uhash_register(&st->entry);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_dict_init);

static void free_objects(struct uhash_dict_state *st, const struct __uhash_line *line,
			 void (*free_fn)(void *obj, void *arg), void *arg)
{
	void *obj, *next;
	u32 slot;

	uhash_for_each_slot(slot, uhash_meta_used(__uhash_line_meta(line))) {
		for (obj = __uhash_line_slot(line, slot); obj; obj = next) {
			next = NULL;
			if (st->params.multi)
				next = rcu_dereference_raw(uhash_link_of(st, obj)->next);
			free_fn(obj, arg);
			cond_resched();
		}
	}
}

/* A forwarded bucket has neither tags nor further lines, so no entry is met twice. */
static void free_tables(struct uhash_dict_state *st, struct uhash_dict_table *root,
			void (*free_fn)(void *obj, void *arg), void *arg)
{
	const struct uhash_dict_table *table;
	const struct __uhash_line *line;
	u32 i;

	uhash_for_each_table(table, root) {
		for (i = 0; i <= table->mask; i++) {
			if (free_fn)
				uhash_for_each_line(line, &table->hot.lines[i])
					free_objects(st, line, free_fn, arg);
			uhash_lines_free(__uhash_line_next(&table->hot.lines[i]));
			if (i % 1024 == 0)
				cond_resched();
		}
	}
	uhash_table_free_all(root);
}

/**
 * uhash_dict_destroy() - Free a dictionary.
 * @dict: The dictionary. One that is all zeroes, or already destroyed, is left alone.
 * @free_fn: Called once for each object still in it, or NULL. It may sleep, and
 *	must not use the dictionary.
 * @arg: Passed to @free_fn.
 *
 * Nothing may be using the dictionary: stop updates and walks, and wait a grace
 * period for lookups, first. Background work and debugfs readers are dealt with.
 *
 * Context: Process context. May sleep. It waits for a resize or reseed that is under
 * way, and those allocate memory. So from reclaim, destroy only an idle dictionary
 * that has no name.
 * Return: Nothing.
 */
void uhash_dict_destroy(struct uhash_dict *dict, void (*free_fn)(void *obj, void *arg), void *arg)
{
	struct uhash_dict_state *st = dict->state;

	if (!st)
		return;
	uhash_unregister(&st->entry);
	uhash_worker_stop(&st->worker);
	WARN_ON_ONCE(atomic_read(&st->reseed.walks));
	/*
	 * Nobody else can hold the mutex by now. A subclass keeps lockdep from confusing
	 * it with the mutexes of other dictionaries, under which their workers allocate.
	 */
	mutex_lock_nested(&st->mutex, SINGLE_DEPTH_NESTING);
	uhash_dict_drop_cpus(st);
	mutex_unlock(&st->mutex);

	free_tables(st, container_of(rcu_dereference_protected(dict->table, true),
				     struct uhash_dict_table, hot), free_fn, arg);
	free_tables(st, st->future, free_fn, arg);
	uhash_lines_free(st->spare.first);
	uhash_lines_free(st->stash.first);
	mutex_destroy(&st->mutex);
	uhash_entry_free(&st->entry);
	*dict = (struct uhash_dict){};
}
EXPORT_SYMBOL_GPL(uhash_dict_destroy);
