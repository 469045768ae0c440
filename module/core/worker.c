// SPDX-License-Identifier: GPL-2.0
/* Waking a table's worker, retrying it after a failure, and stopping it. */
#include <linux/irqflags.h>
#include <linux/jiffies.h>

#include "../main.h"
#include "worker.h"

#define RETRY_DELAY	(HZ / 10)

void uhash_worker_begin(struct uhash_worker *worker)
{
	clear_bit(UHASH_WORKER_KICKED, &worker->flags);
	/* Either a kick sees the bit clear, or we see its cause. Pairs with the kick's callers. */
	smp_mb__after_atomic();
}

/* Has the worker run again after @delay jiffies, or after a short wait if it met @err. */
void uhash_worker_end(struct uhash_worker *worker, int err, unsigned long delay)
{
	if (err) {
		/* Otherwise every insert would cut the wait short. */
		set_bit(UHASH_WORKER_KICKED, &worker->flags);
		delay = RETRY_DELAY;
	}
	if (delay != UHASH_WORKER_IDLE)
		queue_delayed_work(uhash_wq, &worker->work, delay);
}

/* Runs the worker now, even if it is waiting to retry. Interrupts are on. */
void uhash_worker_run(struct uhash_worker *worker)
{
	set_bit(UHASH_WORKER_QUEUED, &worker->flags);
	mod_delayed_work(uhash_wq, &worker->work, 0);
}

static void uhash_worker_irq_work(struct irq_work *kick)
{
	uhash_worker_run(container_of(kick, struct uhash_worker, kick));
}

/*
 * Has the worker run soon. A caller whose cause must not be missed puts a full
 * barrier between that cause and this call.
 *
 * Callers may hold locks that queueing work takes. All of those are held with
 * interrupts off, and only then is irq_work worth its delay: on some
 * architectures it waits for the next tick.
 */
void uhash_worker_kick(struct uhash_worker *worker)
{
	if (test_bit(UHASH_WORKER_KICKED, &worker->flags) ||
	    test_and_set_bit(UHASH_WORKER_KICKED, &worker->flags))
		return;
	if (irqs_disabled()) {
		set_bit(UHASH_WORKER_IRQ_WORK, &worker->flags);
		irq_work_queue(&worker->kick);
	} else {
		uhash_worker_run(worker);
	}
}

void uhash_worker_init(struct uhash_worker *worker, work_func_t fn)
{
	init_irq_work(&worker->kick, uhash_worker_irq_work);
	INIT_DELAYED_WORK(&worker->work, fn);
}

/* The worker may leave a migration half done. */
void uhash_worker_stop(struct uhash_worker *worker)
{
	set_bit(UHASH_WORKER_DYING, &worker->flags);
	/* With PREEMPT_RT, and on some machines, this waits for a grace period. */
	if (test_bit(UHASH_WORKER_IRQ_WORK, &worker->flags))
		irq_work_sync(&worker->kick);
	/* In Linux 6.1 lockdep takes this for a wait on every table's worker. */
	if (test_bit(UHASH_WORKER_QUEUED, &worker->flags))
		cancel_delayed_work_sync(&worker->work);
}
