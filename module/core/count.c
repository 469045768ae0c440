// SPDX-License-Identifier: GPL-2.0
/* A count's slow paths: lending credit to CPUs, and calling it in. */
#include <linux/cpumask.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/preempt.h>

#include "count.h"

/* In a smaller table the buckets themselves move between the CPUs' caches all the time. */
#define MIN_BUCKETS	4096
#define MIN_BATCH	4
#define MAX_BATCH	64
/* A CPU holds two batches at most, so all credit stays below an eighth of the buckets. */
#define BUCKETS_PER_CREDIT	16

void uhash_count_init(struct uhash_count *count, u32 cap)
{
	count->cap = cap;
	raw_spin_lock_init(&count->lock);
}

/* With less room than this below the cap, credit would soon be called in again. */
static bool worth_lending(const struct uhash_count *count, u32 total)
{
	u32 batch = READ_ONCE(count->batch);

	return batch && total + 4 * batch * nr_cpu_ids <= uhash_count_cap(count);
}

static void take_back(struct uhash_count *count, struct uhash_credit *credit)
{
	int left = atomic_xchg(&credit->left, UHASH_NO_CREDIT);

	lockdep_assert_held(&count->lock);
	if (left > 0)
		atomic_sub(left, &count->total);
}

static void recall(struct uhash_count *count)
{
	struct uhash_credits *credits = rcu_dereference_protected(count->credits,
								  lockdep_is_held(&count->lock));
	u32 i;

	if (!(atomic_read(&count->total) & UHASH_LENT))
		return;
	for (i = 0; i < nr_cpu_ids; i++)
		take_back(count, &credits->cpu[i]);
	atomic_sub(UHASH_LENT, &count->total);
}

/* Gives this CPU one batch less @spent, in place of what it has, if the cap allows. */
static bool lend(struct uhash_count *count, int spent)
{
	/* Pairs with uhash_count_set_cap(): the cap is at least as new as this epoch. */
	u32 epoch = atomic_read_acquire(&count->cap_epoch);
	struct uhash_credit *credit = uhash_count_credit(count);
	int total;

	if (!credit)
		return false;
	take_back(count, credit);
	total = atomic_read(&count->total);
	do {
		if ((total & ~UHASH_LENT) + count->batch > uhash_count_cap(count))
			return false;
	} while (!atomic_try_cmpxchg_relaxed(&count->total, &total,
					     (total + count->batch) | UHASH_LENT));
	WRITE_ONCE(credit->cap_epoch, epoch);
	atomic_set(&credit->left, count->batch - spent);
	return true;
}

bool uhash_count_in_slow(struct uhash_count *count)
{
	for (;;) {
		int total = atomic_read(&count->total);
		unsigned long flags;
		bool lent;

		if (total & UHASH_LENT || worth_lending(count, total)) {
			raw_spin_lock_irqsave(&count->lock, flags);
			lent = lend(count, 1);
			if (!lent)
				recall(count);
			raw_spin_unlock_irqrestore(&count->lock, flags);
			if (lent)
				return true;
		} else if (total >= uhash_count_cap(count)) {
			return false;
		} else if (atomic_try_cmpxchg_relaxed(&count->total, &total, total + 1)) {
			return true;
		}
	}
}

void uhash_count_out_slow(struct uhash_count *count)
{
	int total = atomic_dec_return_relaxed(&count->total);
	unsigned long flags;

	if (!(total & UHASH_LENT) && !worth_lending(count, total))
		return;
	raw_spin_lock_irqsave(&count->lock, flags);
	lend(count, 0);
	raw_spin_unlock_irqrestore(&count->lock, flags);
}

/* Interrupts are off, which is an RCU read-side critical section. */
static int less_credit(struct uhash_count *count)
{
	const struct uhash_credits *credits = rcu_dereference_sched(count->credits);
	int n = uhash_count_roughly(count);
	u32 i;

	for (i = 0; credits && i < nr_cpu_ids; i++)
		n -= max(atomic_read(&credits->cpu[i].left), 0);
	return n;
}

/* The result is exact if no update is under way, except in an NMI, which cannot take the lock. */
u32 uhash_count_read(struct uhash_count *count)
{
	int n = atomic_read(&count->total);
	unsigned long flags;

	if (!(n & UHASH_LENT))
		return n;
	if (in_nmi())
		return max(less_credit(count), 0);
	raw_spin_lock_irqsave(&count->lock, flags);
	n = less_credit(count);
	raw_spin_unlock_irqrestore(&count->lock, flags);
	return max(n, 0);
}

void uhash_count_set_cap(struct uhash_count *count, u32 cap)
{
	/* Every update reads this cache line, so do not write it for nothing. */
	if (uhash_count_cap(count) == cap)
		return;
	WRITE_ONCE(count->cap, cap);
	/* Voids the credit lent under the old cap. Pairs with lend(). */
	atomic_fetch_inc_release(&count->cap_epoch);
}

/* The size of a loan in a table of @buckets, or 0 if that is too small to gain by credit. */
u32 uhash_count_batch_for(u32 buckets)
{
	u32 batch = min_t(u32, buckets / (BUCKETS_PER_CREDIT * nr_cpu_ids), MAX_BATCH);

	return nr_cpu_ids > 1 && buckets >= MIN_BUCKETS && batch >= MIN_BATCH ? batch : 0;
}

/* Only an allocation of a power of two is sure to be aligned to a cache line. */
static size_t credits_size(void)
{
	return roundup_pow_of_two(sizeof(struct uhash_credits) +
				  nr_cpu_ids * sizeof(struct uhash_credit));
}

size_t uhash_count_bytes(const struct uhash_count *count)
{
	return READ_ONCE(count->batch) ? credits_size() : 0;
}

/*
 * Suits the credit to a table of @buckets. Without the memory for it, the table only
 * scales less well until the next call. May sleep, and calls must not overlap.
 */
void uhash_count_fit(struct uhash_count *count, const struct uhash_mem *mem, u32 buckets)
{
	struct uhash_credits *old = rcu_dereference_protected(count->credits, true);
	u32 i, batch = uhash_count_batch_for(buckets);
	struct uhash_credits *credits = batch ? old : NULL;
	unsigned long flags;

	if (batch == count->batch)
		return;
	if (!old) {
		/* Not alloc_percpu(), which knows nothing of the table's cgroup. */
		credits = uhash_alloc(mem, credits_size(), GFP_KERNEL);
		if (!credits)
			return;
		for (i = 0; i < nr_cpu_ids; i++)
			atomic_set(&credits->cpu[i].left, UHASH_NO_CREDIT);
	}
	raw_spin_lock_irqsave(&count->lock, flags);
	recall(count);
	rcu_assign_pointer(count->credits, credits);
	WRITE_ONCE(count->batch, batch);
	raw_spin_unlock_irqrestore(&count->lock, flags);
	if (!credits)
		kvfree_rcu(old, rcu);
}
