// SPDX-License-Identifier: GPL-2.0
/* Decides when a table draws a new hash function, and from which family. */
#define pr_fmt(fmt) "uhash: " fmt

#include <linux/delay.h>
#include <linux/jiffies.h>
#include <linux/printk.h>

#include "reseed.h"

/* A reseed waits this long for open walks. */
#define WALK_GRACE		(2 * HZ)
/* Floods cause at most one reseed in this time. */
#define DEFENCE_INTERVAL	HZ
/* A second flood within this time means that the seeds are being learnt. */
#define FLOOD_MEMORY		(600 * HZ)
#define POLL_MS			10

void uhash_reseed_init(struct uhash_reseed *reseed, struct uhash_worker *worker,
		       const struct uhash_entry *entry)
{
	reseed->worker = worker;
	reseed->want_siphash = entry->opts.flags & UHASH_F_SIPHASH;
}

void uhash_reseed_ask(struct uhash_reseed *reseed)
{
	/* If the bit was set, whoever set it kicks. Fully ordered before the kick. */
	if (!test_and_set_bit(UHASH_WORKER_RESEED, &reseed->worker->flags))
		uhash_worker_kick(reseed->worker);
}

/* Reports a flood. If the table is @choked, the reseed waits for nothing. */
void uhash_reseed_flood(struct uhash_reseed *reseed, u32 generation, bool choked)
{
	u32 *last = choked ? &reseed->choked : &reseed->flooded;

	/* A late report on an old function must not hide one on its successor. */
	if ((s32)(generation - READ_ONCE(*last)) <= 0)
		return;
	WRITE_ONCE(*last, generation);
	/* Orders that before the kick's test. Pairs with uhash_worker_begin(). */
	smp_mb();
	uhash_worker_kick(reseed->worker);
}

bool uhash_reseed_recent_flood(const struct uhash_reseed *reseed)
{
	return reseed->floods && get_jiffies_64() - reseed->last_flood < FLOOD_MEMORY;
}

static void notice_flood(struct uhash_reseed *reseed, const struct uhash_entry *entry)
{
	reseed->defending = true;
	reseed->want_siphash |= uhash_reseed_recent_flood(reseed);
	reseed->last_flood = get_jiffies_64();
	reseed->floods++;
	pr_notice_ratelimited("%s: a chain is far too long; drawing a new %s\n",
			      uhash_entry_name(entry),
			      reseed->want_siphash ? "SipHash key" : "seed");
}

/*
 * Returns the jiffies until the table, whose function is @generation, should start a
 * reseed: 0 for now, and UHASH_WORKER_IDLE if none is wanted.
 */
unsigned long uhash_reseed_plan(struct uhash_reseed *reseed, const struct uhash_entry *entry,
				u32 generation)
{
	bool asked = uhash_reseed_asked(reseed);
	u64 start = 0, now = get_jiffies_64();

	if (!reseed->defending && READ_ONCE(reseed->flooded) == generation)
		notice_flood(reseed, entry);
	if (!asked && !reseed->defending)
		return UHASH_WORKER_IDLE;
	if (!reseed->due) {
		WRITE_ONCE(reseed->due, true);
		reseed->walk_deadline = now + WALK_GRACE;
	}
	if (!asked)
		start = reseed->next_defence;
	/* Orders @due before @walks. Pairs with uhash_reseed_walk_stop(). */
	smp_mb();
	if (atomic_read(&reseed->walks))
		start = max(start, reseed->walk_deadline);
	return now >= start || READ_ONCE(reseed->choked) == generation ? 0 : start - now;
}

/* The function that the table draws after this call meets every request made so far. */
void uhash_reseed_start(struct uhash_reseed *reseed)
{
	/* Fully ordered, so the draw follows any request that this swallows. */
	test_and_clear_bit(UHASH_WORKER_RESEED, &reseed->worker->flags);
	if (reseed->defending)
		reseed->next_defence = get_jiffies_64() + DEFENCE_INTERVAL;
	reseed->defending = false;
	WRITE_ONCE(reseed->due, false);
	reseed->reseeds++;
}

/* Lets go of the table's mutex for a moment, while a reseed waits for a walk or its turn. */
void uhash_reseed_wait(struct mutex *mutex)
{
	mutex_unlock(mutex);
	msleep(POLL_MS);
	mutex_lock(mutex);
}

void uhash_reseed_walk_start(struct uhash_reseed *reseed)
{
	/* A reseed that is still due found no memory, and its wait may be long over. */
	if (reseed->due)
		reseed->walk_deadline = get_jiffies_64() + WALK_GRACE;
	atomic_inc(&reseed->walks);
}

void uhash_reseed_walk_stop(struct uhash_reseed *reseed)
{
	/* Fully ordered. Pairs with the barrier in uhash_reseed_plan(). */
	if (atomic_dec_and_test(&reseed->walks) && READ_ONCE(reseed->due))
		uhash_worker_kick(reseed->worker);
}
