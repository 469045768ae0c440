/* SPDX-License-Identifier: GPL-2.0 */
/* A walk over a static or dynamic perfect table. Its calls are named like the dictionary's. */
#ifndef _LINUX_UHASH_WALK_H
#define _LINUX_UHASH_WALK_H

#include <linux/atomic.h>
#include <linux/rcupdate.h>
#include <linux/types.h>

/**
 * struct uhash_walk - An open walk. While paused, it holds no lock.
 */
struct uhash_walk {
	/* private: */
	void *table;
	atomic_t *open;	/* the table's count of walks, if it keeps one */
	u64 position;
	u64 generation;
	int status;	/* an errno, or 1 at the end */
};

/**
 * uhash_walk_pause() - Let the walker sleep.
 * @walk: An open walk.
 *
 * Context: Any context. Releases the walk's RCU read lock.
 * Return: Nothing.
 */
static inline void uhash_walk_pause(struct uhash_walk *walk)
{
	rcu_read_unlock();
}

/**
 * uhash_walk_resume() - Go on after uhash_walk_pause().
 * @walk: A paused walk.
 *
 * Context: Any context. Takes the RCU read lock.
 * Return: Nothing.
 */
static inline void uhash_walk_resume(struct uhash_walk *walk)
{
	rcu_read_lock();
}

/**
 * uhash_walk_stop() - Close a walk, at its end or before.
 * @walk: An open walk that is not paused.
 *
 * Context: Any context. Releases the walk's RCU read lock.
 * Return: 0, or -ESTALE if it ended early because the table got a new hash function.
 */
static inline int __must_check uhash_walk_stop(struct uhash_walk *walk)
{
	if (walk->open)
		atomic_dec(walk->open);
	rcu_read_unlock();
	return walk->status < 0 ? walk->status : 0;
}

#endif /* _LINUX_UHASH_WALK_H */
