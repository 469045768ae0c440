// SPDX-License-Identifier: GPL-2.0
/*
 * Walks, which end if the seed changes, and cursors and sweeps, which then start
 * over. cursor.h explains the steps that they share.
 */
#include <linux/export.h>

#include "cursor.h"

static bool reseeding(struct uhash_dict_state *st)
{
	return st->future && st->future->generation != uhash_dict_root(st)->generation;
}

/**
 * uhash_dict_walk_start() - Open a walk over all entries.
 * @dict: The dictionary. It must outlive the walk.
 * @walk: The walk, to be closed by uhash_dict_walk_stop() whatever happens.
 *
 * The walk yields each entry that is present throughout exactly once, across
 * any grows and shrinks, and others at most once for each time they were
 * inserted. The caller may update the table as it goes.
 *
 * Context: Process context. May sleep, to let a resize or reseed finish.
 * Returns with the RCU read lock held.
 * Return: Nothing; uhash_dict_walk_stop() reports any error.
 */
void uhash_dict_walk_start(struct uhash_dict *dict, struct uhash_dict_walk *walk) __acquires(RCU)
{
	struct uhash_dict_state *st = dict->state;

	*walk = (struct uhash_dict_walk){ .dict = dict };
	mutex_lock(&st->mutex);
	/* Go after a reseed that is due, rather than be overtaken by it. */
	if (reseeding(st) || uhash_reseed_pending(&st->reseed))
		uhash_dict_settle(st);
	/* A walk that cannot start is left without a generation. */
	if (reseeding(st))
		walk->cursor.skipped = true;
	else
		walk->cursor.generation = uhash_dict_root(st)->generation;
	uhash_reseed_walk_start(&st->reseed);
	mutex_unlock(&st->mutex);
	rcu_read_lock();
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_start);

/**
 * uhash_dict_walk_next() - Yield the next entry.
 * @walk: An open walk that is not paused.
 *
 * Context: Process context, with the walk's RCU read lock.
 * Return: The object, valid until the walk pauses or stops, or NULL at the end
 * or after an error.
 */
void *uhash_dict_walk_next(struct uhash_dict_walk *walk)
{
	struct uhash_dict_state *st = walk->dict->state;
	struct uhash_dict_cursor *cursor = &walk->cursor;
	void *obj = NULL;

	if (unlikely(cursor->again)) {
		cursor->again = false;
		if (uhash_cursor_back(st, cursor))
			return cursor->last;
	}
	while (!obj && !cursor->skipped && !cursor->ended) {
		const struct uhash_dict_table *root = uhash_dict_root(st);

		obj = uhash_cursor_quick_step(st, root, cursor);
		if (unlikely(obj == UHASH_STEP_SLOWLY))
			obj = uhash_cursor_slow_step(st, root, cursor);
	}
	if (cursor->shift && !cursor->ordered)
		cursor->last = obj;
	if (unlikely(cursor->yielded != !!obj))
		cursor->yielded = !!obj;
	return obj;
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_next);

/**
 * uhash_dict_walk_back() - Have the next call yield the last entry again.
 * @walk: An open walk, paused or not.
 *
 * It is for a dump whose message had no room for that entry. If the entry is gone
 * by then, the walk goes on with the one after it. In a table whose objects get
 * replaced, an entry that is inserted meanwhile may come first. This takes back one
 * entry at most, and none after uhash_dict_walk_next() has returned NULL.
 *
 * Context: Any context.
 * Return: Nothing.
 */
void uhash_dict_walk_back(struct uhash_dict_walk *walk)
{
	walk->cursor.again = walk->cursor.yielded;
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_back);

/**
 * uhash_dict_walk_pause() - Let the walker sleep.
 * @walk: An open walk.
 *
 * A paused walk delays nothing but a reseed, and that by two seconds at most.
 * A flood that forks cannot contain, for lack of memory, does not wait at all.
 *
 * Context: Process context. Releases the walk's RCU read lock.
 * Return: Nothing.
 */
void uhash_dict_walk_pause(struct uhash_dict_walk *walk) __releases(RCU)
{
	rcu_read_unlock();
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_pause);

/**
 * uhash_dict_walk_resume() - Go on after uhash_dict_walk_pause().
 * @walk: A paused walk. Any task may resume it.
 *
 * Context: Process context. Takes the RCU read lock.
 * Return: Nothing.
 */
void uhash_dict_walk_resume(struct uhash_dict_walk *walk) __acquires(RCU)
{
	rcu_read_lock();
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_resume);

/**
 * uhash_dict_walk_stop() - Close a walk, at its end or before.
 * @walk: An open walk that is not paused.
 *
 * Context: Process context. Releases the walk's RCU read lock.
 * Return: 0 if the walk kept its promise as far as it went. Otherwise it ended
 * early, without repeating an entry: -ESTALE if a reseed overtook it, or
 * -ENOMEM if it could not start because a reseed is waiting for memory.
 */
int uhash_dict_walk_stop(struct uhash_dict_walk *walk) __releases(RCU)
{
	uhash_reseed_walk_stop(&walk->dict->state->reseed);
	rcu_read_unlock();
	if (!walk->cursor.skipped)
		return 0;
	return walk->cursor.generation ? -ESTALE : -ENOMEM;
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_stop);

/* The root table of the cursor's seed. If that is gone, starts the cursor over. */
static const struct uhash_dict_table *table_for(struct uhash_dict_state *st,
						struct uhash_dict_cursor *cursor)
{
	/*
	 * The future is read before the root. If it alone has the cursor's seed, it is
	 * then either a reseed's target or complete, and never a half-filled resize.
	 * Pairs with the releases in run_migration() and uhash_dict_migrate().
	 */
	const struct uhash_dict_table *future = smp_load_acquire(&st->future);
	const struct uhash_dict_table *root = uhash_dict_root(st);

	if (root->generation == cursor->generation)
		return root;
	if (future && future->generation == cursor->generation)
		return future;
	*cursor = (struct uhash_dict_cursor){ .generation = root->generation };
	return root;
}

/*
 * Whatever a reseed moved before the cursor came to it is under the next seed, so a
 * second pass finds it there, even if the reseed is waiting for memory.
 */
static __always_inline bool has_ended(struct uhash_dict_cursor *cursor)
{
	if (likely(!cursor->ended))
		return false;
	if (!cursor->skipped)
		return true;
	*cursor = (struct uhash_dict_cursor){
		.generation = uhash_next_generation(cursor->generation),
	};
	return false;
}

/**
 * uhash_dict_cursor_next() - Go to the next entry, whatever happens to the table.
 * @dict: The dictionary.
 * @cursor: Where to go on; updated.
 *
 * A series of calls yields each entry that is present throughout: exactly once
 * across any resize, and at least once across a reseed, after which it starts
 * over. Nothing is held between calls, so the caller may stop, sleep or update the
 * table. To get an entry again, go on from a copy of the cursor made before it; if
 * the table has changed meanwhile, others may come first.
 *
 * Context: Any context but NMI. Allocates nothing. If others can free the objects,
 * hold their lock or the RCU read lock.
 * Return: The object, or NULL at the end and ever after.
 */
void *uhash_dict_cursor_next(struct uhash_dict *dict, struct uhash_dict_cursor *cursor)
{
	struct uhash_dict_state *st = dict->state;
	void *obj = NULL;

	rcu_read_lock();
	while (!obj && !has_ended(cursor)) {
		obj = uhash_cursor_quick_step(st, uhash_dict_root(st), cursor);
		if (unlikely(obj == UHASH_STEP_SLOWLY))
			obj = uhash_cursor_slow_step(st, table_for(st, cursor), cursor);
	}
	rcu_read_unlock();
	return obj;
}
EXPORT_SYMBOL_GPL(uhash_dict_cursor_next);

/**
 * uhash_dict_sweep() - Visit the next few entries, as for expiry.
 * @dict: The dictionary.
 * @cursor: Where to go on; updated.
 * @budget: The most steps to take. Each entry and each bucket is one.
 * @visit: Called for each entry, under the RCU read lock. It may update the
 *	table, and in particular remove the entry.
 * @arg: Passed to @visit.
 *
 * A pass is spread over many calls, and keeps the promise of
 * uhash_dict_cursor_next(). It never delays a reseed, and each makes it start over.
 *
 * To evict from a cache, keep one cursor. Always taking the first entry of a new
 * walk crowds the others into a few buckets, which looks like a flood.
 *
 * Context: Any context but NMI.
 * Return: true if a whole pass has ended; the next call starts a new one.
 */
bool uhash_dict_sweep(struct uhash_dict *dict, struct uhash_dict_cursor *cursor, u32 budget,
		      void (*visit)(void *obj, void *arg), void *arg)
{
	struct uhash_dict_state *st = dict->state;

	rcu_read_lock();
	for (; budget && !has_ended(cursor); budget--) {
		const struct __uhash_line *head;
		void *obj;

		head = uhash_cursor_line(st, uhash_dict_root(st), cursor);
		/* These are quick steps. A migration would clear the line's tags, and end them. */
		if (head) {
			for (; budget && (obj = uhash_cursor_take(cursor, head)); budget--)
				visit(obj, arg);
			if (!budget)
				break;
			if (uhash_cursor_try_leave(cursor))
				continue;
		}
		obj = uhash_cursor_slow_step(st, table_for(st, cursor), cursor);
		if (obj)
			visit(obj, arg);
	}
	rcu_read_unlock();
	if (!has_ended(cursor))
		return false;
	*cursor = (struct uhash_dict_cursor){};
	return true;
}
EXPORT_SYMBOL_GPL(uhash_dict_sweep);
