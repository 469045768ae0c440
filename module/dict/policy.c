// SPDX-License-Identifier: GPL-2.0
/* When a dictionary resizes, and to what size. */
#include <linux/jiffies.h>
#include <linux/log2.h>
#include <linux/math.h>
#include <linux/sched.h>

#include "chain.h"

/* A shrink makes no chain longer than this; well short of a flood. */
#define SHRINK_MAX_CHAIN	24
/* Forks are folded if that makes no chain that would soon fork again. */
#define FOLD_MAX_CHAIN		((UHASH_DICT_FORK_LINES - 1) * __UHASH_LINE_SLOTS)
#define TIDY_MAX_RETRY		(64UL * HZ)
/* The pool may be this and a line for 16 buckets too full. Steady churn swings by less. */
#define TRIM_SLACK		16

/* The size for @keys keys, within the size hint and the reservation. */
u32 uhash_dict_bits_for(const struct uhash_dict_state *st, u32 keys)
{
	keys = max3(keys, st->entry.opts.size_hint, st->reserved);
	return clamp_t(u32, order_base_2(DIV_ROUND_UP(keys, UHASH_DICT_MAX_LOAD)),
		       UHASH_DICT_MIN_BITS, UHASH_DICT_MAX_BITS);
}

/* Sets the counts at which an update wakes the worker. */
void uhash_dict_set_triggers(struct uhash_dict_state *st)
{
	u32 bits = uhash_table_bits(uhash_dict_root(st)), spare = uhash_spare_target(st);

	WRITE_ONCE(st->grow_above,
		   bits < UHASH_DICT_MAX_BITS ? UHASH_DICT_MAX_LOAD << bits : U32_MAX);
	WRITE_ONCE(st->shrink_below,
		   bits > uhash_dict_bits_for(st, 0) ? BIT(bits - 1) : 0);
	WRITE_ONCE(st->refill_below, st->reserved ? spare / 4 : spare - spare / 4);
	WRITE_ONCE(st->trim_above, spare + BIT(bits) / 16 + TRIM_SLACK);
}

/* Recursion is at most 16 deep: each fork uses up 4 bits of the hash, or of half the tie. */
static u32 bucket_load(const struct __uhash_line *head)
{
	const struct uhash_dict_table *fork = uhash_chain_forward(head);
	u32 i, load = 0;

	if (!fork)
		return uhash_chain_length(head);
	for (i = 0; i <= fork->mask; i++)
		load += bucket_load(&fork->hot.lines[i]);
	return load;
}

/*
 * A walk that removes what it meets leaves the rest crowded at the end of the
 * hash range, where a table sized by their number alone would put them into a
 * few long chains. Returns the least size from @bits up that does not.
 */
static u32 uncrowded_bits(const struct uhash_dict_table *root, u32 bits)
{
	u32 now = uhash_table_bits(root), i = 0, load = 0;

	while (bits < now && i <= root->mask) {
		u32 merged = BIT(now - bits);

		if (i % merged == 0)
			load = 0;
		/* The mutex keeps lines from being freed, so this needs no RCU. */
		load += bucket_load(&root->hot.lines[i]);
		if (load > SHRINK_MAX_CHAIN) {
			i = round_down(i, merged);
			bits++;
		} else if (++i % 1024 == 0) {
			cond_resched();
		}
	}
	return bits;
}

static bool can_fold(const struct uhash_dict_table *root)
{
	u32 i;

	for (i = 0; i <= root->mask; i++) {
		const struct __uhash_line *head = &root->hot.lines[i];

		if (uhash_chain_forward(head) && bucket_load(head) > FOLD_MAX_CHAIN)
			return false;
		if (i % 1024 == 0)
			cond_resched();
	}
	return true;
}

static void plan_size(struct uhash_dict_state *st, struct uhash_dict_plan *plan)
{
	const struct uhash_dict_table *root = uhash_dict_root(st);
	u32 keys = uhash_dict_keys(st), now = uhash_table_bits(root);
	/* A shrink ends at half the highest load, as a grow does: far from both triggers. */
	u32 small = uhash_dict_bits_for(st, 2 * keys);
	bool forked = uhash_table_next_fork(root), sparse;
	unsigned long retry = st->tidy_retry;

	uhash_dict_set_triggers(st);
	sparse = keys < st->shrink_below;
	st->tidy_retry = 0;
	plan->bits = max(now, uhash_dict_bits_for(st, keys));
	if (sparse)
		plan->bits = plan->reseed ? small : uncrowded_bits(root, small);
	plan->migrate = plan->reseed || plan->bits != now || (forked && can_fold(root));
	if (plan->migrate || !(sparse || forked))
		return;

	/* Too crowded somewhere, for now. */
	if (sparse)
		WRITE_ONCE(st->shrink_below, DIV_ROUND_UP(keys, 2));
	st->tidy_retry = clamp(2 * retry, (unsigned long)HZ, TIDY_MAX_RETRY);
	plan->delay = min_t(unsigned long, plan->delay, st->tidy_retry);
}

/* Decides on the next migration. None may be under way. */
void uhash_dict_plan(struct uhash_dict_state *st, struct uhash_dict_plan *plan)
{
	unsigned long wait = uhash_reseed_plan(&st->reseed, &st->entry,
					       uhash_dict_root(st)->generation);

	lockdep_assert_held(&st->mutex);
	*plan = (struct uhash_dict_plan){
		.reseed = !wait,
		.reseed_waits = wait && wait != UHASH_WORKER_IDLE,
		.delay = wait ?: UHASH_WORKER_IDLE,
	};
	plan_size(st, plan);
}
