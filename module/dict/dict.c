// SPDX-License-Identifier: GPL-2.0
/* A dictionary's start and end, and its settings. */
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
	return uhash_dict_sync(uhash_dict_state_of(entry)->dict);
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
	struct uhash_dict_table *root;
	struct uhash_dict_state *st;

	if (!uhash_params_valid(params))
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
	st->max_entries = st->entry.opts.max_entries;
	st->want_siphash = st->entry.opts.flags & UHASH_F_SIPHASH;
	get_random_bytes(&st->tie_key, sizeof(st->tie_key));
	lockdep_register_key(&st->lock_class);
	lockdep_init_map_wait(&st->chain_map, "uhash_dict_chain", &st->lock_class, 0, LD_WAIT_SPIN);
	raw_spin_lock_init(&st->spare_lock);
	mutex_init(&st->mutex);
	uhash_dict_worker_init(st);
	uhash_table_draw(root, 1, st->want_siphash);

	dict->state = st;
	rcu_assign_pointer(dict->table, &root->hot);
	mutex_lock(&st->mutex);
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
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_dict_destroy(struct uhash_dict *dict, void (*free_fn)(void *obj, void *arg), void *arg)
{
	struct uhash_dict_state *st = dict->state;

	if (!st)
		return;
	uhash_unregister(&st->entry);
	uhash_dict_worker_stop(st);
	WARN_ON_ONCE(atomic_read(&st->walks));

	free_tables(st, container_of(rcu_dereference_protected(dict->table, true),
				     struct uhash_dict_table, hot), free_fn, arg);
	free_tables(st, st->future, free_fn, arg);
	uhash_lines_free(st->spare.first);
	uhash_lines_free(st->stash.first);
	mutex_destroy(&st->mutex);
	lockdep_unregister_key(&st->lock_class);
	uhash_entry_free(&st->entry);
	*dict = (struct uhash_dict){};
}
EXPORT_SYMBOL_GPL(uhash_dict_destroy);

/**
 * uhash_dict_count() - Count the objects.
 * @dict: The dictionary.
 *
 * Context: Any context.
 * Return: Their number, which updates under way may or may not be part of.
 */
u32 uhash_dict_count(const struct uhash_dict *dict)
{
	return atomic_read(&dict->state->entries);
}
EXPORT_SYMBOL_GPL(uhash_dict_count);

/**
 * uhash_dict_set_max_entries() - Change the entry cap.
 * @dict: The dictionary.
 * @max_entries: The new cap, or 0 for %UHASH_DICT_MAX_ENTRIES.
 *
 * A cap below the present count removes nothing; inserts fail until it is met.
 * Setting the present cap again costs next to nothing.
 *
 * Context: Any context.
 * Return: 0, or -E2BIG beyond %UHASH_DICT_MAX_ENTRIES.
 */
int uhash_dict_set_max_entries(struct uhash_dict *dict, u32 max_entries)
{
	if (max_entries > UHASH_DICT_MAX_ENTRIES)
		return -E2BIG;
	max_entries = max_entries ?: UHASH_DICT_MAX_ENTRIES;
	/* Every update reads this line, so leave it clean. */
	if (READ_ONCE(dict->state->max_entries) != max_entries)
		WRITE_ONCE(dict->state->max_entries, max_entries);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_dict_set_max_entries);
