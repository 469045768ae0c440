/* SPDX-License-Identifier: GPL-2.0 */
/* A table's background work, which an update in any context can ask for. */
#ifndef _UHASH_WORKER_H
#define _UHASH_WORKER_H

#include <linux/bitops.h>
#include <linux/irq_work.h>
#include <linux/limits.h>
#include <linux/workqueue.h>

/* In place of a delay: the worker need not run again until it is kicked. */
#define UHASH_WORKER_IDLE	ULONG_MAX

enum {
	UHASH_WORKER_KICKED,	/* the worker will run */
	UHASH_WORKER_IRQ_WORK,	/* some kick has gone through irq_work */
	UHASH_WORKER_QUEUED,	/* the worker has been queued at some time */
	UHASH_WORKER_RESEED,	/* a caller wants a new hash function; see reseed.h */
	UHASH_WORKER_DYING,
};

struct uhash_worker {
	unsigned long flags;
	struct irq_work kick;
	struct delayed_work work;
};

/* @fn calls uhash_worker_begin(), does what is due, and calls uhash_worker_end(). */
void uhash_worker_init(struct uhash_worker *worker, work_func_t fn);
void uhash_worker_begin(struct uhash_worker *worker);
void uhash_worker_end(struct uhash_worker *worker, int err, unsigned long delay);
void uhash_worker_run(struct uhash_worker *worker);
void uhash_worker_kick(struct uhash_worker *worker);
void uhash_worker_stop(struct uhash_worker *worker);

/* Long jobs give up once the table is being destroyed. */
static inline bool uhash_worker_dying(const struct uhash_worker *worker)
{
	return test_bit(UHASH_WORKER_DYING, &worker->flags);
}

#endif /* _UHASH_WORKER_H */
