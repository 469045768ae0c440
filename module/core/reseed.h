/* SPDX-License-Identifier: GPL-2.0 */
/*
 * When a concurrent table changes its hash function: on request, or because the flood
 * watchdog has seen a bucket that chance cannot explain. A table numbers its
 * functions; that number is its generation.
 */
#ifndef _UHASH_RESEED_H
#define _UHASH_RESEED_H

#include <linux/atomic.h>
#include <linux/mutex.h>

#include "registry.h"
#include "worker.h"

/*
 * A bucket with this many keys more than twice the mean is a flood. For a random function
 * the chance that a given bucket gets there is below 10^-16, whatever the load.
 */
#define UHASH_FLOOD_MARGIN	32

struct uhash_reseed {
	struct uhash_worker *worker;
	u32 flooded;		/* the last generation seen with a flood */
	u32 choked;		/* the same, where the table cannot bear to wait */
	atomic_t walks;		/* that are open, and that a reseed would spoil */

	/* The table's mutex guards the rest. */
	bool due;
	bool defending;		/* it is due because of a flood */
	bool want_siphash;
	u64 walk_deadline;	/* these three in jiffies */
	u64 last_flood;
	u64 next_defence;
	u32 reseeds, floods;
};

static inline u32 uhash_next_generation(u32 generation)
{
	return generation + 1 ?: 1;
}

static inline bool uhash_reseed_asked(const struct uhash_reseed *reseed)
{
	return test_bit(UHASH_WORKER_RESEED, &reseed->worker->flags);
}

/* Whether a reseed has yet to start. The caller holds the table's mutex. */
static inline bool uhash_reseed_pending(const struct uhash_reseed *reseed)
{
	return reseed->due || uhash_reseed_asked(reseed);
}

/* In any context but NMI. */
void uhash_reseed_ask(struct uhash_reseed *reseed);
void uhash_reseed_flood(struct uhash_reseed *reseed, u32 generation, bool choked);
void uhash_reseed_walk_stop(struct uhash_reseed *reseed);

/* Under the table's mutex. */
void uhash_reseed_init(struct uhash_reseed *reseed, struct uhash_worker *worker,
		       const struct uhash_entry *entry);
unsigned long uhash_reseed_plan(struct uhash_reseed *reseed, const struct uhash_entry *entry,
				u32 generation);
void uhash_reseed_start(struct uhash_reseed *reseed);
void uhash_reseed_walk_start(struct uhash_reseed *reseed);
void uhash_reseed_wait(struct mutex *mutex);
bool uhash_reseed_recent_flood(const struct uhash_reseed *reseed);

#endif /* _UHASH_RESEED_H */
