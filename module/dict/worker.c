// SPDX-License-Identifier: GPL-2.0
/* Runs the migrations that policy.c plans, in the background or on request. */
#include <linux/export.h>

#include "dict.h"

/* A new seed is worth having at any size: forks make up for the buckets that are missing. */
static struct uhash_dict_table *alloc_future(struct uhash_dict_state *st,
					     const struct uhash_dict_plan *plan)
{
	struct uhash_dict_table *future;
	u32 bits = plan->bits;

	do {
		future = uhash_table_alloc(st, bits, GFP_KERNEL);
	} while (!future && plan->reseed && --bits >= UHASH_DICT_MIN_BITS);
	return future;
}

/* Also fails if it has had to make do with a smaller table. */
static int run_migration(struct uhash_dict_state *st, const struct uhash_dict_plan *plan)
{
	struct uhash_dict_table *future, *root = uhash_dict_root(st);
	u32 bits;

	/* The new chains may need the whole reservation again. */
	if (uhash_spare_reserve(st))
		return -ENOMEM;
	future = alloc_future(st, plan);
	if (!future)
		return -ENOMEM;

	if (plan->reseed) {
		uhash_reseed_start(&st->reseed);
		uhash_table_draw(future, uhash_next_generation(root->generation),
				 st->reseed.want_siphash);
	} else {
		uhash_table_inherit(future, root);
	}
	bits = uhash_table_bits(future);
	st->grows += bits > uhash_table_bits(root);
	st->shrinks += bits < uhash_table_bits(root);
	/* Pairs with table_for() in walk.c. */
	smp_store_release(&st->future, future);
	return uhash_dict_migrate(st) ?: bits < plan->bits ? -ENOMEM : 0;
}

/* Finishes a stalled migration, then runs at most one more. @plan says when to look again. */
static int step(struct uhash_dict_state *st, struct uhash_dict_plan *plan)
{
	int err = st->future ? uhash_dict_migrate(st) : 0;

	*plan = (struct uhash_dict_plan){};
	if (!err) {
		uhash_dict_fit_cpus(st);
		uhash_dict_plan(st, plan);
		if (!plan->migrate)
			return READ_ONCE(st->spare.count) < st->refill_below ?
			       uhash_spare_reserve(st) : 0;
		/* Updates have gone on meanwhile, against the old triggers. */
		plan->delay = 0;
		err = run_migration(st, plan);
		uhash_dict_set_triggers(st);
	}
	st->stalls += err == -ENOMEM;
	return err;
}

/* Drops the mutex, and frees the spare lines that are not needed: with @all, even a few. */
static void unlock_and_trim(struct uhash_dict_state *st, bool all)
{
	struct uhash_stash excess = {};

	if (all || (!st->future && READ_ONCE(st->spare.count) > st->trim_above))
		uhash_spare_trim(st, &excess);
	mutex_unlock(&st->mutex);
	if (excess.count) {
		synchronize_rcu();
		uhash_lines_free(excess.first);
	}
}

void uhash_dict_work(struct work_struct *work)
{
	struct uhash_dict_state *st = container_of(to_delayed_work(work), typeof(*st), worker.work);
	struct uhash_dict_plan plan;
	int err;

	mutex_lock(&st->mutex);
	uhash_worker_begin(&st->worker);
	err = step(st, &plan);
	uhash_worker_end(&st->worker, err, plan.delay);
	unlock_and_trim(st, false);
}

/*
 * Does the work that is due now, and not what becomes due meanwhile. Drops the
 * mutex while a reseed waits. After success no migration is under way.
 */
int uhash_dict_settle(struct uhash_dict_state *st)
{
	u32 generation = (st->future ?: uhash_dict_root(st))->generation;
	struct uhash_dict_plan plan;
	int err;

	lockdep_assert_held(&st->mutex);
	for (;;) {
		err = step(st, &plan);
		if (!plan.reseed_waits || uhash_dict_root(st)->generation != generation)
			break;
		uhash_reseed_wait(&st->mutex);
	}
	if (err || plan.delay != UHASH_WORKER_IDLE)
		uhash_worker_run(&st->worker);
	return err;
}

/**
 * uhash_dict_sync() - Finish the resize or reseed that is due.
 * @dict: The dictionary.
 *
 * Correct use never needs this. It is for a caller that wants the table at its
 * best after a bulk load, or must know that a reseed has happened.
 *
 * Context: Process context. May sleep; up to two seconds more if a reseed is
 * waiting for a walk.
 * Return: 0, or -ENOMEM, in which case the rest goes on in the background.
 */
int uhash_dict_sync(struct uhash_dict *dict)
{
	struct uhash_dict_state *st = dict->state;
	int err;

	mutex_lock(&st->mutex);
	err = uhash_dict_settle(st);
	unlock_and_trim(st, false);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_dict_sync);

/**
 * uhash_dict_reseed() - Have the dictionary draw a new hash function.
 * @dict: The dictionary.
 *
 * It happens in the background, without disturbing lookups or updates, once
 * open walks have ended or had two seconds to do so.
 *
 * Context: Any context but NMI.
 * Return: Nothing; uhash_dict_sync() waits for the end.
 */
void uhash_dict_reseed(struct uhash_dict *dict)
{
	uhash_reseed_ask(&dict->state->reseed);
}
EXPORT_SYMBOL_GPL(uhash_dict_reseed);

/**
 * uhash_dict_reserve() - Allocate now what some number of entries will need.
 * @dict: The dictionary.
 * @n: The total number of entries, those present included; 0 for none.
 *
 * From then on, inserts up to @n entries succeed even if no memory can be had,
 * and the table does not shrink below that size. This replaces any earlier
 * reservation, and costs 11 bytes an entry beyond the table itself.
 *
 * That holds for any keys while none is removed. It also holds under removals,
 * except that removing in the order of a walk can use up the reservation if
 * memory stays unobtainable meanwhile.
 *
 * Context: Process context. May sleep.
 * Return: 0, -E2BIG if @n is above the entry cap, or -ENOMEM. After an error
 * the earlier reservation stands.
 */
int uhash_dict_reserve(struct uhash_dict *dict, u32 n)
{
	struct uhash_dict_state *st = dict->state;
	struct uhash_dict_plan plan;
	u32 before;
	int err;

	if (n > uhash_count_cap(&st->entries))
		return -E2BIG;

	mutex_lock(&st->mutex);
	before = st->reserved;
	st->reserved = n;
	err = uhash_spare_reserve(st);
	if (!err &&
	    uhash_table_bits(st->future ?: uhash_dict_root(st)) < uhash_dict_bits_for(st, 0))
		err = step(st, &plan);
	if (err)
		st->reserved = before;
	/* The least size has changed, and with it the triggers. */
	uhash_worker_run(&st->worker);
	unlock_and_trim(st, err || n < before);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_dict_reserve);
