// SPDX-License-Identifier: GPL-2.0
/* A cache's background work: when it sweeps, grows, shrinks and draws a new function. */
#include <linux/export.h>

#include "cache.h"

/* The time between two sweeps, and the least from a migration to a shrink. */
#define TICK		HZ
/* A table without slots is meant for this many entries. */
#define SLOTLESS_LOAD	3

/* Sizes are in buckets, and a table without slots has size 0. */
static u32 size_of(const struct uhash_cache_table *table)
{
	return table->slot_mask ? table->hot.size : 0;
}

static u32 size_to_hold(u32 entries)
{
	return entries > SLOTLESS_LOAD ? DIV_ROUND_UP(entries, UHASH_CACHE_LOAD) : 0;
}

/* The size that a cache with @entries is given: room for twice as many, within the cap. */
u32 uhash_cache_size_for(const struct uhash_cache_state *st, u32 entries)
{
	return size_to_hold(min(max(2 * entries, st->entry.opts.size_hint),
				max(uhash_count_cap(&st->count), entries)));
}

void uhash_cache_set_triggers(struct uhash_cache_state *st)
{
	u32 size = size_of(uhash_cache_root(st)), room = size * UHASH_CACHE_LOAD ?: SLOTLESS_LOAD;

	WRITE_ONCE(st->grow_above, room);
	WRITE_ONCE(st->shrink_below, uhash_cache_size_for(st, 0) < size ? max(room / 5, 1U) : 0);
	uhash_count_fit(&st->count, &st->entry.mem, size);
}

/* The size that the table should have now. Lowers *@delay if a shrink has to wait. */
static u32 plan_size(struct uhash_cache_state *st, bool hurry, unsigned long *delay)
{
	u32 entries = uhash_count_roughly(&st->count), cap = uhash_count_cap(&st->count);
	u32 size = size_of(uhash_cache_root(st)), wanted = uhash_cache_size_for(st, entries);
	bool oversized = entries <= cap && size > size_to_hold(cap);

	if (entries > st->grow_above)
		return wanted;
	if (wanted >= size || (entries >= st->shrink_below && !oversized))
		return size;
	if (!atomic_read(&st->reseed.walks) &&
	    (hurry || oversized || time_after_eq64(get_jiffies_64(), st->next_shrink)))
		return wanted;
	/* The timer stands in for the kicks, which would come with every removal. */
	WRITE_ONCE(st->shrink_below, 0);
	*delay = min_t(unsigned long, *delay, TICK);
	return size;
}

/* Also fails if it has had to reseed at the old size. */
static int run_migration(struct uhash_cache_state *st, u32 size, bool reseed)
{
	struct uhash_cache_table *root = uhash_cache_root(st);
	struct uhash_cache_table *next = uhash_cache_table_alloc(st, size);
	int err = next ? 0 : -ENOMEM;

	if (!next && reseed && size > size_of(root))
		next = uhash_cache_table_alloc(st, size_of(root));
	if (!next)
		return err;
	if (reseed)
		uhash_reseed_start(&st->reseed);
	/*
	 * Removing in the order of a walk leaves entries with neighbouring hashes, which
	 * would crowd the buckets of a smaller table. So that gets a new function too.
	 */
	if (reseed || size < size_of(root))
		uhash_cache_table_draw(next, uhash_next_generation(root->generation),
				       st->reseed.want_siphash);
	else
		uhash_cache_table_inherit(next, root);
	next->serial = root->serial + 1;
	st->grows += size_of(next) > size_of(root);
	st->shrinks += size_of(next) < size_of(root);
	st->next_shrink = get_jiffies_64() + TICK;
	/* Pairs with uhash_cache_evict(). Others come to @next by a bucket that is gone. */
	smp_store_release(&root->next, next);
	return uhash_cache_migrate(st) ?: err;
}

/* Finishes a stalled migration, and then runs at most one more. */
static int reshape(struct uhash_cache_state *st, bool hurry, unsigned long *delay)
{
	int err = uhash_cache_root(st)->next ? uhash_cache_migrate(st) : 0;
	struct uhash_cache_table *root = uhash_cache_root(st);
	unsigned long reseed_in;
	u32 size;

	if (err)
		return err;
	uhash_cache_set_triggers(st);
	size = plan_size(st, hurry, delay);
	reseed_in = uhash_reseed_plan(&st->reseed, &st->entry, root->generation);
	*delay = min(*delay, reseed_in);
	if (reseed_in && size == size_of(root))
		return 0;
	/* Updates go on meanwhile, against the old triggers, so look again afterwards. */
	*delay = 0;
	return run_migration(st, size, !reseed_in);
}

/* Does what is due; in a @hurry, also what only waits for its tick. Sets when to come again. */
static int step(struct uhash_cache_state *st, bool hurry, unsigned long *delay)
{
	u64 now = get_jiffies_64();
	int err;

	if (READ_ONCE(st->expiring) && (hurry || time_after_eq64(now, st->next_sweep))) {
		st->next_sweep = now + TICK;
		uhash_cache_sweep(st);
	}
	*delay = uhash_cache_shed(st) ? UHASH_WORKER_IDLE : TICK;
	err = reshape(st, hurry, delay);
	WRITE_ONCE(st->stalled, err);
	st->stalls += err == -ENOMEM;

	now = get_jiffies_64();
	if (READ_ONCE(st->expiring))
		*delay = min_t(u64, *delay, max(st->next_sweep, now) - now);
	return err;
}

void uhash_cache_work(struct work_struct *work)
{
	struct uhash_cache_state *st = container_of(to_delayed_work(work), typeof(*st),
						    worker.work);
	unsigned long delay;
	int err;

	mutex_lock(&st->mutex);
	uhash_worker_begin(&st->worker);
	err = step(st, false, &delay);
	uhash_worker_end(&st->worker, err, delay);
	mutex_unlock(&st->mutex);
}

/*
 * Does the work that is due now, and not what becomes due meanwhile. Drops the mutex while
 * a reseed waits. After success no migration is under way.
 */
int uhash_cache_settle(struct uhash_cache_state *st)
{
	struct uhash_cache_table *root = uhash_cache_root(st);
	u32 generation = (root->next ?: root)->generation;
	unsigned long delay;
	int err;

	for (;;) {
		err = step(st, true, &delay);
		if (err || !st->reseed.due || uhash_cache_root(st)->generation != generation)
			break;
		uhash_reseed_wait(&st->mutex);
	}
	if (err || delay != UHASH_WORKER_IDLE)
		uhash_worker_run(&st->worker);
	return err;
}

/**
 * uhash_cache_sync() - Finish the background work that is due.
 * @cache: The cache.
 *
 * That is ending expired entries, evicting down to a lowered cap, resizing and reseeding.
 * Correct use never needs this. It is for a caller that must know that these have happened.
 *
 * Context: Process context. May sleep; up to two seconds more if a reseed is waiting for
 * a walk.
 * Return: 0, or -ENOMEM, in which case the rest goes on in the background.
 */
int uhash_cache_sync(struct uhash_cache *cache)
{
	struct uhash_cache_state *st = cache->state;
	int err;

	mutex_lock(&st->mutex);
	err = uhash_cache_settle(st);
	mutex_unlock(&st->mutex);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_cache_sync);

/**
 * uhash_cache_reseed() - Have the cache draw a new hash function.
 * @cache: The cache.
 *
 * It happens in the background, without disturbing lookups or updates, once open walks
 * have ended or had two seconds to do so.
 *
 * Context: Any context but NMI.
 * Return: Nothing; uhash_cache_sync() waits for the end.
 */
void uhash_cache_reseed(struct uhash_cache *cache)
{
	uhash_reseed_ask(&cache->state->reseed);
}
EXPORT_SYMBOL_GPL(uhash_cache_reseed);
