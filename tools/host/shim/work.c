// SPDX-License-Identifier: GPL-2.0
/* A workqueue of one thread, and start-up. */
#include "dict/dict.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static LIST_HEAD(queue);
static struct work_struct *running;

static void dequeue(struct work_struct *work)
{
	if (work->pending)
		list_del(&work->node);
	work->pending = false;
}

void shim_queue_work(struct work_struct *work, unsigned long delay, bool even_if_pending)
{
	pthread_mutex_lock(&lock);
	if (!work->cancelling && (!work->pending || even_if_pending)) {
		dequeue(work);
		work->due = get_jiffies_64() + delay;
		work->pending = true;
		list_add_tail(&work->node, &queue);
		pthread_cond_broadcast(&changed);
	}
	pthread_mutex_unlock(&lock);
}

void flush_work(struct work_struct *work)
{
	pthread_mutex_lock(&lock);
	while (work->pending || running == work)
		pthread_cond_wait(&changed, &lock);
	pthread_mutex_unlock(&lock);
}

void cancel_work_sync(struct work_struct *work)
{
	pthread_mutex_lock(&lock);
	dequeue(work);
	work->cancelling = true;
	while (running == work)
		pthread_cond_wait(&changed, &lock);
	work->cancelling = false;
	pthread_mutex_unlock(&lock);
}

static struct work_struct *wait_for_work(void)
{
	for (;;) {
		struct work_struct *work, *first = NULL;
		struct timespec until;
		u64 due;

		list_for_each_entry(work, &queue, node)
			if (!first || work->due < first->due)
				first = work;
		due = first ? first->due : get_jiffies_64() + 3600 * HZ;
		if (due <= get_jiffies_64())
			return first;
		until = (struct timespec){ due / HZ, due % HZ * 1000000 };
		pthread_cond_clockwait(&changed, &lock, CLOCK_MONOTONIC, &until);
	}
}

static void *worker(void *unused)
{
	rcu_register_thread();
	pthread_mutex_lock(&lock);
	for (;;) {
		struct work_struct *work = wait_for_work();

		dequeue(work);
		running = work;
		pthread_mutex_unlock(&lock);
		work->fn(work);
		pthread_mutex_lock(&lock);
		running = NULL;
		pthread_cond_broadcast(&changed);
	}
	return NULL;
}

void shim_start(void)
{
	pthread_t thread;

	rcu_register_thread();
	if (uhash_dict_caches_init() || pthread_create(&thread, NULL, worker, NULL))
		shim_bug(__FILE__, __LINE__, "cannot start");
}
