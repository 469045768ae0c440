/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A count with an exact cap, which CPUs can change without all writing one cache line.
 *
 * The count lends each CPU some credit. An insert spends its CPU's credit, and a
 * removal adds to it. The total is the true count plus all credit, and never passes
 * the cap. Near the cap all credit is called in and updates use the total itself, as
 * those of a small table always do. So only a total without credit refuses an insert.
 */
#ifndef _UHASH_COUNT_H
#define _UHASH_COUNT_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/rcupdate.h>
#include <linux/smp.h>
#include <linux/spinlock.h>

#include "alloc.h"

/* A bit in the total, above every cap: some CPU may hold credit. */
#define UHASH_LENT		(1 << 30)
/* In place of a CPU's credit: the CPU must go to the total first. */
#define UHASH_NO_CREDIT		(-1)

struct uhash_credit {
	atomic_t left;
	u32 cap_epoch;		/* the count's, when this credit was lent */
} ____cacheline_aligned_in_smp;

struct uhash_credits {
	struct rcu_head rcu;
	struct uhash_credit cpu[];
};

struct uhash_count {
	struct uhash_credits __rcu *credits;	/* NULL in a small table */
	u32 batch;		/* the size of a loan; 0 exactly if @credits is NULL */
	u32 cap;
	atomic_t cap_epoch;	/* counts the changes of @cap */

	atomic_t total;
	raw_spinlock_t lock;	/* guards lending, and changes of @credits and @batch */
};

void uhash_count_init(struct uhash_count *count, u32 cap);
u32 uhash_count_batch_for(u32 buckets);
void uhash_count_fit(struct uhash_count *count, const struct uhash_mem *mem, u32 buckets);
void uhash_count_set_cap(struct uhash_count *count, u32 cap);
u32 uhash_count_read(struct uhash_count *count);
size_t uhash_count_bytes(const struct uhash_count *count);
bool uhash_count_in_slow(struct uhash_count *count);
void uhash_count_out_slow(struct uhash_count *count);

static inline void uhash_count_destroy(struct uhash_count *count)
{
	uhash_count_fit(count, NULL, 0);
}

static __always_inline u32 uhash_count_cap(const struct uhash_count *count)
{
	return READ_ONCE(count->cap);
}

/* Too high by the credit that is out, which is at most one for every eight buckets. */
static __always_inline u32 uhash_count_roughly(const struct uhash_count *count)
{
	return atomic_read(&count->total) & ~UHASH_LENT;
}

/* Writes nothing. It can be false at the cap, until an insert has been refused. */
static __always_inline bool uhash_count_full(const struct uhash_count *count)
{
	int total = atomic_read(&count->total);

	return !(total & UHASH_LENT) && total >= uhash_count_cap(count);
}

/* This CPU's credit, or NULL. The caller cannot be preempted. */
static __always_inline struct uhash_credit *uhash_count_credit(struct uhash_count *count)
{
	struct uhash_credits *credits = rcu_dereference_sched(count->credits);

	return credits ? &credits->cpu[smp_processor_id()] : NULL;
}

/*
 * Adds one, or returns false at the cap. The caller cannot be preempted. It sets
 * *@looked if it went to the total, which is the moment to check the table's size.
 */
static __always_inline bool uhash_count_in(struct uhash_count *count, bool *looked)
{
	struct uhash_credit *credit = uhash_count_credit(count);
	atomic_t *counter = credit ? &credit->left : &count->total;
	int old = atomic_read(counter);

	if (credit && old > 0 && READ_ONCE(credit->cap_epoch) == atomic_read(&count->cap_epoch) &&
	    likely(atomic_try_cmpxchg_relaxed(counter, &old, old - 1)))
		return true;
	*looked = true;
	if (!credit && likely(old < uhash_count_cap(count)) &&
	    likely(atomic_try_cmpxchg_relaxed(counter, &old, old + 1)))
		return true;
	return uhash_count_in_slow(count);
}

/* Subtracts one, and is otherwise like uhash_count_in(). */
static __always_inline void uhash_count_out(struct uhash_count *count, bool *looked)
{
	struct uhash_credit *credit = uhash_count_credit(count);
	int old;

	if (!credit) {
		*looked = true;
		atomic_dec(&count->total);
		return;
	}
	old = atomic_read(&credit->left);
	if (likely(old >= 0 && old < 2 * READ_ONCE(count->batch) &&
		   atomic_try_cmpxchg_relaxed(&credit->left, &old, old + 1)))
		return;
	*looked = true;
	uhash_count_out_slow(count);
}

#endif /* _UHASH_COUNT_H */
