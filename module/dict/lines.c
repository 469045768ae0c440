// SPDX-License-Identifier: GPL-2.0
/*
 * Overflow lines, and each dictionary's pool of spare ones.
 *
 * Readers may stray onto any line that has ever been in a chain (see chain.h),
 * so a line keeps its slots while spare, and returns to the slab only after a
 * grace period.
 */
#include <linux/sched.h>
#include <linux/slab.h>

#include "chain.h"

static struct kmem_cache *line_cache __ro_after_init;

int __init uhash_lines_init(void)
{
	line_cache = kmem_cache_create("uhash_line", sizeof(struct __uhash_line),
				       __alignof__(struct __uhash_line), 0, NULL);
	return line_cache ? 0 : -ENOMEM;
}

void uhash_lines_exit(void)
{
	kmem_cache_destroy(line_cache);
}

/* Frees @line and all that follow it. No reader may be able to reach them. May sleep. */
void uhash_lines_free(struct __uhash_line *line)
{
	while (line) {
		struct __uhash_line *next = __uhash_line_next(line);

		kmem_cache_free(line_cache, line);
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
		struct __uhash_line *line = uhash_cache_alloc(&st->entry.mem, line_cache, gfp);

		if (!line)
			return -ENOMEM;
		uhash_stash_push(stash, line);
		if (gfpflags_allow_blocking(gfp))
			cond_resched();
	}
	return 0;
}

/* Moves spare lines to @stash until it has @count; false if they ran out. */
bool uhash_spare_take(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count)
{
	unsigned long flags;

	/* Each line takes the lock anew, to keep the time with interrupts off short. */
	while (stash->count < count) {
		struct __uhash_line *line = NULL;

		raw_spin_lock_irqsave(&st->spare_lock, flags);
		if (st->spare.count)
			line = uhash_stash_pop(&st->spare);
		raw_spin_unlock_irqrestore(&st->spare_lock, flags);
		if (READ_ONCE(st->spare.count) < READ_ONCE(st->refill_below))
			uhash_dict_kick(st);
		if (!line)
			return false;
		uhash_stash_push(stash, line);
	}
	return true;
}

/* Empties @stash into the spare pool. */
void uhash_spare_give(struct uhash_dict_state *st, struct uhash_stash *stash)
{
	unsigned long flags;

	while (stash->count) {
		struct __uhash_line *line = uhash_stash_pop(stash);

		raw_spin_lock_irqsave(&st->spare_lock, flags);
		uhash_stash_push(&st->spare, line);
		raw_spin_unlock_irqrestore(&st->spare_lock, flags);
	}
}

/*
 * A line is added only to a full chain, so n keys need fewer than n / 6 lines
 * even if all share a bucket. Removals can leave lines partly empty: random
 * churn at the highest load keeps about n / 10 in use, and the 16 more cover
 * the spread in small tables. Removal in hash order can pin more, so the worker
 * also refills a pool that runs low.
 */
u32 uhash_reserved_lines(const struct uhash_dict_state *st)
{
	lockdep_assert_held(&st->mutex);
	return st->reserved ? st->reserved / __UHASH_LINE_SLOTS + 16 : 0;
}

/* Brings the spare pool up to what the reservation needs. */
int uhash_spare_reserve(struct uhash_dict_state *st)
{
	u32 have = READ_ONCE(st->spare.count);
	struct uhash_stash stash = {};

	for (; have < uhash_reserved_lines(st); have++) {
		if (uhash_stash_fill(st, &stash, 1, GFP_KERNEL))
			return -ENOMEM;
		uhash_spare_give(st, &stash);
	}
	return 0;
}

/* The same, as far as the lines in @stash go. */
void uhash_spare_refill(struct uhash_dict_state *st, struct uhash_stash *stash)
{
	struct uhash_stash one = {};

	while (stash->count && READ_ONCE(st->spare.count) < uhash_reserved_lines(st)) {
		uhash_stash_push(&one, uhash_stash_pop(stash));
		uhash_spare_give(st, &one);
		cond_resched();
	}
}

/* Moves the spare lines that the reservation does not need to @excess. */
void uhash_spare_trim(struct uhash_dict_state *st, struct uhash_stash *excess)
{
	u32 have = READ_ONCE(st->spare.count);

	for (; have > uhash_reserved_lines(st); have--) {
		if (READ_ONCE(st->spare.count) <= uhash_reserved_lines(st) ||
		    !uhash_spare_take(st, excess, excess->count + 1))
			break;
		cond_resched();
	}
}
