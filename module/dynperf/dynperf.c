// SPDX-License-Identifier: GPL-2.0
/* Creates, updates and destroys a dynamic perfect table, and decides when to rebuild it. */
#include <linux/export.h>
#include <linux/sched.h>

#include "../main.h"
#include "dynperf.h"

#define RENEW_RETRY	UHASH_DYNPERF_WALK_GRACE
#define RESEED_RETRY	(HZ / 2)

/*
 * Rebuilds a table that has used up its updates or lost most of its keys. The old
 * table still works, so after a failure the rebuild is only put off.
 */
static void renew(struct uhash_dynperf_state *st)
{
	struct uhash_dynperf_table *table = uhash_dynperf_current(st);
	bool walking = uhash_dynperf_walking(st);
	int err = uhash_dynperf_rebuild(st, NULL, UHASH_REBUILD_KEEP_SEED);

	/*
	 * A walker may have been waiting for this rebuild, so that time does not
	 * count as its pause.
	 */
	if (walking)
		uhash_dynperf_note_walk(st);
	/*
	 * A walk goes in order of signature. If it removes the keys that it meets,
	 * the remaining ones crowd into the last buckets, and do not fit a smaller
	 * table with the same seed. A new seed would end the walk, so that waits
	 * until no walk is under way.
	 */
	if (err == -EAGAIN && !uhash_dynperf_walking(st))
		err = uhash_dynperf_rebuild(st, NULL, UHASH_REBUILD_RESEED);
	if (!err)
		return;
	/* The next attempt comes after enough updates, removals or time to pay for it. */
	table->updates_left = table->hot.nr_buckets / 16 + 1;
	table->built_for = st->count;
	table->overdue = true;
	mod_delayed_work(uhash_wq, &st->renew_work, RENEW_RETRY);
}

static void renew_work(struct work_struct *work)
{
	struct uhash_dynperf_state *st =
		container_of(to_delayed_work(work), typeof(*st), renew_work);

	mutex_lock(&st->mutex);
	if (uhash_dynperf_current(st)->overdue)
		renew(st);
	mutex_unlock(&st->mutex);
}

/* Reseeds the table if that was requested. After a failure the request stays, and is retried. */
static int reseed_if_due(struct uhash_dynperf_state *st)
{
	int err = 0;

	mutex_lock(&st->mutex);
	/*
	 * The exchange is fully ordered, so the seed is drawn after every request
	 * that it clears.
	 */
	if (atomic_xchg(&st->reseed_due, 0))
		err = uhash_dynperf_rebuild(st, NULL, UHASH_REBUILD_RESEED);
	if (err) {
		atomic_set(&st->reseed_due, 1);
		queue_delayed_work(uhash_wq, &st->reseed_work, RESEED_RETRY);
	}
	mutex_unlock(&st->mutex);
	return err;
}

static void reseed_work(struct work_struct *work)
{
	reseed_if_due(container_of(to_delayed_work(work), struct uhash_dynperf_state, reseed_work));
}

static void reseed_entry(struct uhash_entry *entry)
{
	struct uhash_dynperf_state *st = uhash_dynperf_state_of(entry);

	atomic_set(&st->reseed_due, 1);
	queue_delayed_work(uhash_wq, &st->reseed_work, 0);
}

static int sync_entry(struct uhash_entry *entry)
{
	return reseed_if_due(uhash_dynperf_state_of(entry));
}

static const struct uhash_kind dynperf_kind = {
	.name		= "dynperf",
	.sized		= true,
	.max_entries	= UHASH_DYNPERF_MAX_ENTRIES,
	.report		= uhash_dynperf_report,
	.dump		= uhash_dynperf_dump,
	.reseed		= reseed_entry,
	.sync		= sync_entry,
};

/**
 * uhash_dynperf_init() - Create an empty dynamic perfect table.
 * @dynperf: The table.
 * @params: Its parameters.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: As for uhash_dict_init(), with the limit %UHASH_DYNPERF_MAX_ENTRIES.
 */
int uhash_dynperf_init(struct uhash_dynperf *dynperf, const struct uhash_params *params,
		       const char *name, const struct uhash_opts *opts)
{
	struct uhash_dynperf_state *st;
	int err;

	if (!uhash_params_valid(params) || params->multi)
		return -EINVAL;
	st = uhash_entry_create(&dynperf_kind, sizeof(*st), name, opts);
	if (IS_ERR(st))
		return PTR_ERR(st);
	st->dynperf = dynperf;
	st->params = *params;
	mutex_init(&st->mutex);
	INIT_DELAYED_WORK(&st->renew_work, renew_work);
	INIT_DELAYED_WORK(&st->reseed_work, reseed_work);

	mutex_lock(&st->mutex);
	err = uhash_dynperf_rebuild(st, NULL, UHASH_REBUILD_RESEED);
	mutex_unlock(&st->mutex);
	if (err) {
		uhash_entry_free(&st->entry);
		return err;
	}
	dynperf->state = st;
	uhash_register(&st->entry);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_dynperf_init);

/**
 * uhash_dynperf_destroy() - Free a dynamic perfect table.
 * @dynperf: The table. One that is all zeroes, or already destroyed, is left alone.
 * @free_fn: Called once for each object still in it, or NULL. It may sleep, and
 *	must not use the table.
 * @arg: Passed to @free_fn.
 *
 * Nothing may be using the table: stop updates and walks, and wait a grace
 * period for lookups, first.
 *
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_dynperf_destroy(struct uhash_dynperf *dynperf, void (*free_fn)(void *obj, void *arg),
			   void *arg)
{
	struct uhash_dynperf_state *st = dynperf->state;
	struct uhash_dynperf_table *table;
	u32 i, slot;

	if (!st)
		return;
	uhash_unregister(&st->entry);
	cancel_delayed_work_sync(&st->renew_work);
	cancel_delayed_work_sync(&st->reseed_work);
	table = container_of(rcu_dereference_protected(dynperf->table, true), typeof(*table), hot);
	for (i = 0; free_fn && i < table->hot.nr_buckets; i++) {
		const struct __uhash_dynperf_bucket *bucket =
			rcu_dereference_protected(table->hot.buckets[i], true);

		for (slot = 0; slot < uhash_bucket_slots(bucket); slot++)
			if (rcu_access_pointer(bucket->slots[slot]))
				free_fn(rcu_dereference_protected(bucket->slots[slot], true), arg);
		cond_resched();
	}
	uhash_dynperf_table_free(table);
	mutex_destroy(&st->mutex);
	uhash_entry_free(&st->entry);
	*dynperf = (struct uhash_dynperf){};
}
EXPORT_SYMBOL_GPL(uhash_dynperf_destroy);

/* The slot in which a key is, or would be if it were inserted. */
struct place {
	struct uhash_dynperf_table *table;
	struct __uhash_dynperf_bucket *bucket;
	u64 sig;
	u32 index;
	u32 slot;
	void *occupant;	/* the object in that slot, or NULL */
	void *found;	/* @occupant if it has the key, or else NULL */
};

static struct place locate(struct uhash_dynperf_state *st, struct uhash_key key)
{
	struct place at = { .table = uhash_dynperf_current(st) };

	lockdep_assert_held(&st->mutex);
	at.sig = uhash_sig64(&at.table->hot.seed, key.data, key.len);
	at.index = __uhash_dynperf_index(&at.table->hot, at.sig);
	at.bucket = uhash_dynperf_deref(st, at.table->hot.buckets[at.index]);
	if (at.bucket) {
		at.slot = __uhash_dynperf_slot(at.bucket, at.sig);
		at.occupant = uhash_dynperf_deref(st, at.bucket->slots[at.slot]);
	}
	if (at.occupant && __uhash_has_key(&st->params, at.occupant, key))
		at.found = at.occupant;
	return at;
}

/*
 * Counts an insert or a removal, and rebuilds the table if that is due. The update
 * has succeeded even if the rebuild fails.
 */
static void count_update(struct uhash_dynperf_state *st, int change)
{
	struct uhash_dynperf_table *table = uhash_dynperf_current(st);

	WRITE_ONCE(st->count, st->count + change);
	/* Within the size hint a rebuild would free next to nothing. */
	if (!--table->updates_left ||
	    (st->count < table->built_for / 4 && table->built_for > st->entry.opts.size_hint))
		renew(st);
}

static int add(struct uhash_dynperf_state *st, const struct place *at, void *obj)
{
	int err = 0;

	if (st->count >= st->entry.opts.max_entries)
		return -E2BIG;
	if (at->bucket && !at->occupant && at->bucket->count < at->bucket->capacity) {
		at->bucket->count++;
		rcu_assign_pointer(at->bucket->slots[at->slot], obj);
	} else {
		err = uhash_dynperf_extend(st, at->index,
					   (struct uhash_dynperf_item){ obj, at->sig });
	}
	/* A new seed would end the walk that is under way, so try more buckets first. */
	if (err == -EAGAIN && uhash_dynperf_walking(st) &&
	    !uhash_dynperf_rebuild(st, obj, UHASH_REBUILD_SPREAD))
		err = 0;
	if (err == -EAGAIN)
		err = uhash_dynperf_rebuild(st, obj, UHASH_REBUILD_RESEED);
	if (!err)
		count_update(st, 1);
	return err;
}

/**
 * uhash_dynperf_get_or_insert() - Add an object, or find the one in its way.
 * @dynperf: The table.
 * @params: Its parameters.
 * @obj: The object, as for uhash_dynperf_insert().
 *
 * Context: Process context. May sleep, so the caller needs its own means of
 * keeping an object that is returned alive.
 * Return: NULL if @obj was inserted; the object that has its key; or an
 * ERR_PTR() of -E2BIG at the entry cap, -ENOMEM, or -EAGAIN if every draw failed,
 * which has a probability below 2^-60 unless keys change. The table is then as before.
 */
void *uhash_dynperf_get_or_insert(struct uhash_dynperf *dynperf, const struct uhash_params *params,
				  void *obj)
{
	struct uhash_dynperf_state *st = dynperf->state;
	struct place at;
	void *ret;

	mutex_lock(&st->mutex);
	at = locate(st, __uhash_key_of(params, obj));
	ret = at.found ?: ERR_PTR(add(st, &at, obj));
	mutex_unlock(&st->mutex);
	return ret;
}
EXPORT_SYMBOL_GPL(uhash_dynperf_get_or_insert);

/**
 * uhash_dynperf_replace() - Put one object in the place of another.
 * @dynperf: The table.
 * @params: Its parameters.
 * @old: The object to take out. The library never touches it again by itself, but
 *	a lockless lookup or walk can miss both if its key changes within a grace period.
 * @obj: The object to put in, with an equal key.
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOENT if @old is not in the table, or -EINVAL if the keys differ.
 */
int uhash_dynperf_replace(struct uhash_dynperf *dynperf, const struct uhash_params *params,
			  void *old, void *obj)
{
	struct uhash_dynperf_state *st = dynperf->state;
	struct uhash_key key = __uhash_key_of(params, old);
	struct place at;

	if (!__uhash_has_key(params, obj, key))
		return -EINVAL;
	mutex_lock(&st->mutex);
	at = locate(st, key);
	if (at.found == old)
		rcu_assign_pointer(at.bucket->slots[at.slot], obj);
	mutex_unlock(&st->mutex);
	return at.found == old ? 0 : -ENOENT;
}
EXPORT_SYMBOL_GPL(uhash_dynperf_replace);

static void take_out(struct uhash_dynperf_state *st, const struct place *at)
{
	RCU_INIT_POINTER(at->bucket->slots[at->slot], NULL);
	if (!--at->bucket->count) {
		RCU_INIT_POINTER(at->table->hot.buckets[at->index], NULL);
		at->table->slots -= uhash_bucket_slots(at->bucket);
		kvfree_rcu(at->bucket, rcu);
	}
	count_update(st, -1);
}

/* Removes @obj, or with NULL whichever object has @key. */
static void *remove_entry(struct uhash_dynperf_state *st, struct uhash_key key, void *obj)
{
	struct place at;

	mutex_lock(&st->mutex);
	at = locate(st, key);
	if (obj && at.found != obj)
		at.found = NULL;
	if (at.found)
		take_out(st, &at);
	mutex_unlock(&st->mutex);
	return at.found;
}

/**
 * uhash_dynperf_remove() - Remove the object with a key.
 * @dynperf: The table.
 * @params: Its parameters.
 * @key: The key; the typed form takes a pointer to one.
 *
 * Context: Process context. May sleep. It never fails for lack of memory.
 * Return: The object, which is the caller's as after uhash_dynperf_remove_obj(), or NULL.
 */
void *uhash_dynperf_remove(struct uhash_dynperf *dynperf, const struct uhash_params *params,
			   struct uhash_key key)
{
	return remove_entry(dynperf->state, key, NULL);
}
EXPORT_SYMBOL_GPL(uhash_dynperf_remove);

/**
 * uhash_dynperf_remove_obj() - Remove this very object.
 * @dynperf: The table.
 * @params: Its parameters.
 * @obj: The object.
 *
 * After success the library never touches @obj by itself. The caller may change
 * its key or insert it again at once, and free it as soon as its own lockless
 * readers are done with it.
 *
 * Context: Process context. May sleep.
 * Return: 0, or -ENOENT if @obj is not in the table.
 */
int uhash_dynperf_remove_obj(struct uhash_dynperf *dynperf, const struct uhash_params *params,
			     void *obj)
{
	return remove_entry(dynperf->state, __uhash_key_of(params, obj), obj) ? 0 : -ENOENT;
}
EXPORT_SYMBOL_GPL(uhash_dynperf_remove_obj);

/**
 * uhash_dynperf_count() - Count the objects.
 * @dynperf: The table.
 *
 * Context: Any context.
 * Return: Their number.
 */
u32 uhash_dynperf_count(const struct uhash_dynperf *dynperf)
{
	return READ_ONCE(dynperf->state->count);
}
EXPORT_SYMBOL_GPL(uhash_dynperf_count);
