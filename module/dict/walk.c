// SPDX-License-Identifier: GPL-2.0
/*
 * Walks and sweeps.
 *
 * Entries are yielded in order of (hash, tie, rank), and a cursor is the least
 * such triple still to come. Resizing changes none of the three, and nor does
 * replacing an object, so nothing is missed or repeated and nothing need be
 * held between steps. The tie is a 64-bit SipHash of the key, which separates
 * keys with equal hashes; the rank separates a multidict's objects of one key.
 */
#include <linux/export.h>
#include <linux/sched.h>

#include "chain.h"

/* In place of an errno: the end has been reached. */
#define WALK_DONE	1

struct candidate {
	void *obj;
	u32 hash;
	bool has_tie;
	u64 tie;
};

/* Computed on demand, as few entries ever need it. */
static u64 tie_of(const struct uhash_dict_state *st, struct candidate *c)
{
	if (!c->has_tie) {
		struct uhash_key key = __uhash_key_of(&st->params, c->obj);

		c->tie = siphash(key.data, key.len, &st->tie_key);
		c->has_tie = true;
	}
	return c->tie;
}

/* The first object from @obj on, with the same key, of at least @rank. */
static void *from_rank(const struct uhash_dict_state *st, void *obj, u64 rank)
{
	if (!st->params.multi)
		return rank ? NULL : obj;
	while (obj && uhash_link_of(st, obj)->rank < rank)
		obj = uhash_dict_next_same(&st->params, obj);
	return obj;
}

/* Whether @c is still to come; moves it past the objects of its key that are not. */
static bool is_ahead(const struct uhash_dict_state *st, const struct uhash_dict_cursor *cursor,
		     struct candidate *c)
{
	if (c->hash != cursor->hash)
		return c->hash > cursor->hash;
	if (tie_of(st, c) != cursor->tie)
		return c->tie > cursor->tie;
	c->obj = from_rank(st, c->obj, cursor->rank);
	return c->obj;
}

static bool is_before(const struct uhash_dict_state *st, struct candidate *a, struct candidate *b)
{
	return a->hash != b->hash ? a->hash < b->hash : tie_of(st, a) < tie_of(st, b);
}

/* Improves @best with a line's entries that are still to come and hash to at most @end. */
static u64 scan_line(const struct uhash_dict_walk *walk, const struct uhash_dict_table *table,
		     const struct __uhash_line *line, u32 end, struct candidate *best)
{
	const struct uhash_dict_state *st = walk->dict->state;
	u64 meta = __uhash_line_meta(line);
	u32 slot;

	uhash_for_each_slot(slot, uhash_meta_used(meta)) {
		struct candidate c = { .obj = __uhash_line_slot(line, slot) };

		/* Saves a SipHash; within one RCU section, an address is an entry. */
		if (c.obj == walk->last || c.obj == best->obj)
			continue;
		c.hash = uhash_table_hash(table, __uhash_key_of(&st->params, c.obj));
		if (c.hash <= end && is_ahead(st, &walk->cursor, &c) &&
		    (!best->obj || is_before(st, &c, best)))
			*best = c;
	}
	return meta;
}

static struct candidate first_ahead(const struct uhash_dict_walk *walk,
				    const struct uhash_dict_table *table,
				    const struct __uhash_line *head, u32 end)
{
	const struct __uhash_line *line = head;
	struct candidate best = {};
	u64 meta = scan_line(walk, table, head, end, &best);

	if (!(meta & UHASH_META_FILTER))
		return best;
	while ((line = uhash_line_follow(line, meta)))
		meta = scan_line(walk, table, line, end, &best);
	uhash_chain_recheck();
	scan_line(walk, table, head, end, &best);
	return best;
}

static void *yield_obj(struct uhash_dict_walk *walk, void *obj)
{
	const struct uhash_dict_state *st = walk->dict->state;

	walk->cursor.rank = (st->params.multi ? uhash_link_of(st, obj)->rank : 0) + 1;
	walk->last = obj;
	return obj;
}

/* Returns the next object in the cursor's bucket, or else leaves that bucket. */
static void *step(struct uhash_dict_walk *walk)
{
	struct uhash_dict_state *st = walk->dict->state;
	const struct uhash_dict_table *table = uhash_dict_root(st);
	struct uhash_dict_cursor *cursor = &walk->cursor;
	struct candidate best = {};
	u32 end = U32_MAX;

	if (walk->last && st->params.multi) {
		best.obj = from_rank(st, walk->last, cursor->rank);
		if (best.obj)
			return yield_obj(walk, best.obj);
	}

	do {
		const struct __uhash_line *head = uhash_table_head(table, cursor->hash);

		if (table->generation != cursor->generation) {
			if (!walk->sweeping) {
				walk->status = -ESTALE;
				return NULL;
			}
			/* The reseed may be waiting for memory that expiry would free. */
			cursor->skipped = true;
			best.obj = NULL;
			break;
		}
		/* A merged bucket is complete only over the range that led to it. */
		end = min_t(u32, end, cursor->hash | (BIT(table->hot.shift) - 1));
		best = first_ahead(walk, table, head, end);
		table = uhash_chain_forward(head);
	} while (table);

	if (best.obj) {
		cursor->hash = best.hash;
		cursor->tie = tie_of(st, &best);
		return yield_obj(walk, best.obj);
	}
	walk->last = NULL;
	cursor->hash = end + 1;
	cursor->tie = 0;
	cursor->rank = 0;
	if (end == U32_MAX)
		walk->status = WALK_DONE;
	return NULL;
}

static struct uhash_dict_cursor new_cursor(struct uhash_dict_state *st)
{
	return (struct uhash_dict_cursor){ .generation = uhash_dict_root(st)->generation };
}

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
	if (reseeding(st) || st->reseed_due || test_bit(UHASH_DICT_RESEED, &st->flags))
		uhash_dict_settle(st);
	if (reseeding(st))
		walk->status = -ENOMEM;
	walk->cursor = new_cursor(st);
	atomic_inc(&st->walks);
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
	void *obj = NULL;

	while (!obj && !walk->status)
		obj = step(walk);
	return obj;
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_next);

/**
 * uhash_dict_walk_pause() - Let the walker sleep.
 * @walk: An open walk.
 *
 * A paused walk delays nothing but a reseed, and that by two seconds at most.
 *
 * Context: Process context. Releases the walk's RCU read lock.
 * Return: Nothing.
 */
void uhash_dict_walk_pause(struct uhash_dict_walk *walk) __releases(RCU)
{
	walk->last = NULL;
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
	struct uhash_dict_state *st = walk->dict->state;

	/* Fully ordered. Pairs with the barrier in plan_reseed(). */
	if (atomic_dec_and_test(&st->walks) && READ_ONCE(st->reseed_due))
		uhash_dict_kick(st);
	rcu_read_unlock();
	return min(walk->status, 0);
}
EXPORT_SYMBOL_GPL(uhash_dict_walk_stop);

/**
 * uhash_dict_sweep() - Visit the next few entries, as for expiry.
 * @dict: The dictionary.
 * @cursor: Where to go on; updated.
 * @budget: The most steps to take. Each entry and each bucket is one.
 * @visit: Called for each entry, under the RCU read lock. It may update the
 *	table, and in particular remove the entry.
 * @arg: Passed to @visit.
 *
 * A pass is a walk spread over many calls, and keeps the same promise, except
 * that it never delays a reseed. During one it visits the entries that have not
 * yet moved, and afterwards it starts over.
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
	struct uhash_dict_walk walk = { .dict = dict, .cursor = *cursor, .sweeping = true };

	rcu_read_lock();
	if (cursor->generation != uhash_dict_root(dict->state)->generation)
		walk.cursor = new_cursor(dict->state);
	for (; budget && !walk.status; budget--) {
		void *obj = step(&walk);

		if (obj)
			visit(obj, arg);
	}
	rcu_read_unlock();
	/* After the last bucket the cursor has wrapped round to the first. */
	*cursor = walk.cursor;
	if (walk.status != WALK_DONE)
		return false;
	cursor->skipped = false;
	return !walk.cursor.skipped;
}
EXPORT_SYMBOL_GPL(uhash_dict_sweep);

int uhash_dict_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		    void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	struct uhash_dict_state *st = uhash_dict_state_of(entry);
	struct uhash_dict_walk walk = { .dict = st->dict, .cursor = pos->cursor };
	void *obj = NULL;

	if (!walk.cursor.generation) {
		/* The mutex waits out a reseed that is running. */
		mutex_lock(&st->mutex);
		walk.cursor = new_cursor(st);
		mutex_unlock(&st->mutex);
	}
	while (!obj && !walk.status) {
		rcu_read_lock();
		obj = step(&walk);
		if (obj)
			emit(__uhash_key_of(&st->params, obj), arg);
		rcu_read_unlock();
		cond_resched();
	}
	/* A key is listed once, however many objects it has. */
	if (obj)
		walk.cursor.rank = U64_MAX;
	pos->cursor = walk.cursor;
	return obj ? 1 : min(walk.status, 0);
}
