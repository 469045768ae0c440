// SPDX-License-Identifier: GPL-2.0
/*
 * Overflow lines, and each dictionary's pool of spare ones. In a large table each
 * CPU keeps a few in front of the pool.
 *
 * Readers may stray onto any line that has ever been in a chain (see chain.h),
 * so a line keeps its slots while spare, and returns to the slab only after a
 * grace period.
 */
#include <linux/cpumask.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "chain.h"

/* Frees @line and all that follow it. No reader may be able to reach them. May sleep. */
void uhash_lines_free(struct __uhash_line *line)
{
	while (line) {
		struct __uhash_line *next = __uhash_line_next(line);

		kmem_cache_free(uhash_line_cache, line);
		cond_resched();
		line = next;
	}
}

void uhash_stash_push(struct uhash_stash *stash, struct __uhash_line *line)
{
	uhash_line_set_meta(line, 0);
	rcu_assign_pointer(line->next, stash->first);
	stash->first = line;
	WRITE_ONCE(stash->count, stash->count + 1);
}

struct __uhash_line *uhash_stash_pop(struct uhash_stash *stash)
{
	struct __uhash_line *line = stash->first;

	stash->first = __uhash_line_next(line);
	WRITE_ONCE(stash->count, stash->count - 1);
	uhash_line_end_chain(line);
	return line;
}

/* Allocates until @stash has @count lines. */
int uhash_stash_fill(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count, gfp_t gfp)
{
	while (stash->count < count) {
		struct __uhash_line *line;

		line = uhash_slab_alloc(&st->entry.mem, uhash_line_cache, gfp);
		if (!line)
			return -ENOMEM;
		uhash_stash_push(stash, line);
		if (gfpflags_allow_blocking(gfp))
			cond_resched();
	}
	return 0;
}

static bool move_lines(struct uhash_stash *to, struct uhash_stash *from, u32 count)
{
	for (; count && from->count; count--)
		uhash_stash_push(to, uhash_stash_pop(from));
	return !count;
}

/* Interrupts are off here and in __pool_give(), so @count must be small. */
static bool __pool_take(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count)
{
	bool enough;

	if (!READ_ONCE(st->spare.count))
		return false;
	raw_spin_lock(&st->lock);
	enough = move_lines(stash, &st->spare, count);
	raw_spin_unlock(&st->lock);
	return enough;
}

static void __pool_give(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count)
{
	raw_spin_lock(&st->lock);
	move_lines(&st->spare, stash, count);
	raw_spin_unlock(&st->lock);
}

/* The worker takes and gives one line at a time, to keep interrupts off only briefly. */
static bool pool_take(struct uhash_dict_state *st, struct uhash_stash *stash)
{
	unsigned long flags;
	bool taken;

	local_irq_save(flags);
	taken = __pool_take(st, stash, 1);
	local_irq_restore(flags);
	return taken;
}

static void pool_give(struct uhash_dict_state *st, struct uhash_stash *stash)
{
	unsigned long flags;

	local_irq_save(flags);
	__pool_give(st, stash, 1);
	local_irq_restore(flags);
}

/* Wakes the worker if an update has left the pool too empty or too full. */
static void watch_pool(struct uhash_dict_state *st)
{
	u32 count = READ_ONCE(st->spare.count);

	if (count < READ_ONCE(st->refill_below) || count > READ_ONCE(st->trim_above))
		uhash_dict_kick(st);
}

/* This and cpu_give() set *@pooled if they had to use the pool. Interrupts are off. */
static void cpu_take(struct uhash_dict_state *st, struct uhash_dict_cpu *cpu,
		     struct uhash_stash *stash, bool *pooled)
{
	raw_spin_lock(&cpu->lock);
	*pooled = !cpu->spare.count;
	if (*pooled && !cpu->closed)
		__pool_take(st, &cpu->spare, UHASH_DICT_CPU_LINES / 2);
	move_lines(stash, &cpu->spare, 1);
	raw_spin_unlock(&cpu->lock);
}

static void cpu_give(struct uhash_dict_state *st, struct uhash_dict_cpu *cpu,
		     struct uhash_stash *stash, bool *pooled)
{
	raw_spin_lock(&cpu->lock);
	*pooled = cpu->spare.count == UHASH_DICT_CPU_LINES;
	if (*pooled)
		__pool_give(st, &cpu->spare, UHASH_DICT_CPU_LINES / 2);
	if (!cpu->closed)
		move_lines(&cpu->spare, stash, 1);
	raw_spin_unlock(&cpu->lock);
}

/* Moves one line to or from @stash. It tries this CPU's lines first, and then the pool. */
static __always_inline bool move_one(struct uhash_dict_state *st, struct uhash_stash *stash,
				     bool take)
{
	u32 before = stash->count;
	struct uhash_dict_cpu *cpu;
	unsigned long flags;
	bool pooled = true;

	local_irq_save(flags);
	cpu = uhash_dict_cpu(st);
	if (cpu)
		(take ? cpu_take : cpu_give)(st, cpu, stash, &pooled);
	if (stash->count == before) {
		pooled = true;
		if (take)
			__pool_take(st, stash, 1);
		else
			__pool_give(st, stash, 1);
	}
	local_irq_restore(flags);
	if (pooled)
		watch_pool(st);
	return stash->count != before;
}

/* Moves spare lines to @stash until it has @count; false if they ran out. */
bool uhash_spare_take(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count)
{
	while (stash->count < count)
		if (!move_one(st, stash, true))
			return false;
	return true;
}

/* Makes all of @stash spare. */
void uhash_spare_give(struct uhash_dict_state *st, struct uhash_stash *stash)
{
	while (stash->count)
		move_one(st, stash, false);
}

/* Moves a CPU's lines to the pool, and has it use the pool from now on. */
void uhash_spare_close(struct uhash_dict_state *st, struct uhash_dict_cpu *cpu)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	cpu->closed = true;
	__pool_give(st, &cpu->spare, UHASH_DICT_CPU_LINES);
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
}

u32 uhash_spare_count(struct uhash_dict_state *st)
{
	struct uhash_dict_cpus *cpus = rcu_dereference_protected(st->cpus,
								 lockdep_is_held(&st->mutex));
	u32 i, count = READ_ONCE(st->spare.count);

	for (i = 0; cpus && i < nr_cpu_ids; i++)
		count += READ_ONCE(cpus->cpu[i].spare.count);
	return count;
}

/*
 * A line is added only to a full chain, so n keys need fewer than n / 6 lines
 * even if all share a bucket. Removals can leave lines partly empty: random
 * churn at the highest load keeps about n / 10 in use, and the 16 more cover
 * the spread in small tables. Removal in hash order can pin more, so the worker
 * also refills a pool that runs low.
 * An insert cannot use the lines that other CPUs keep, so those come on top.
 */
static u32 reserved_lines(struct uhash_dict_state *st)
{
	u32 lines = st->reserved / __UHASH_LINE_SLOTS + 16;

	lockdep_assert_held(&st->mutex);
	if (rcu_access_pointer(st->cpus) || uhash_count_batch_for(BIT(uhash_dict_bits_for(st, 0))))
		lines += nr_cpu_ids * UHASH_DICT_CPU_LINES;
	return st->reserved ? lines : 0;
}

/*
 * The number of lines that the worker keeps in the pool. An insert cannot reclaim
 * memory, so with UHASH_DICT_POOLED the pool has a quarter of the overflow lines
 * that a full table uses.
 */
u32 uhash_spare_target(struct uhash_dict_state *st)
{
	u32 pool = 4 + (uhash_dict_root(st)->mask + 1) / 16;

	return max(reserved_lines(st), test_bit(UHASH_DICT_POOLED, &st->flags) ? pool : 0);
}

/* Fills the pool. Only a shortfall of the reservation is an error. */
int uhash_spare_reserve(struct uhash_dict_state *st)
{
	u32 have = READ_ONCE(st->spare.count), target = uhash_spare_target(st);
	struct uhash_stash stash = {};

	for (; have < target; have++) {
		if (uhash_stash_fill(st, &stash, 1, GFP_KERNEL))
			return have < reserved_lines(st) ? -ENOMEM : 0;
		pool_give(st, &stash);
	}
	return 0;
}

/* Fills the pool from @stash, without allocating. */
void uhash_spare_refill(struct uhash_dict_state *st, struct uhash_stash *stash)
{
	u32 target = uhash_spare_target(st);

	while (stash->count && READ_ONCE(st->spare.count) < target) {
		pool_give(st, stash);
		cond_resched();
	}
}

/* Moves what the pool has beyond its target to @excess. */
void uhash_spare_trim(struct uhash_dict_state *st, struct uhash_stash *excess)
{
	u32 have = READ_ONCE(st->spare.count), target = uhash_spare_target(st);

	for (; have > target; have--) {
		if (READ_ONCE(st->spare.count) <= target || !pool_take(st, excess))
			break;
		cond_resched();
	}
}
