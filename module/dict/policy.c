// SPDX-License-Identifier: GPL-2.0
/* When a dictionary resizes, and when and how it changes its hash function. */
#define pr_fmt(fmt) "uhash: " fmt

#include <linux/jiffies.h>
#include <linux/log2.h>
#include <linux/printk.h>
#include <linux/sched.h>

#include "chain.h"

/* A reseed waits this long for open walks. */
#define WALK_GRACE		(2 * HZ)
/* Floods cause at most one reseed in this time. */
#define DEFENCE_INTERVAL	HZ
/* A second flood within this time means that the seeds are being learnt. */
#define FLOOD_MEMORY		(600 * HZ)
/* A shrink makes no chain longer than this; well short of a flood. */
#define SHRINK_MAX_CHAIN	24
#define SHRINK_MAX_RETRY	(64UL * HZ)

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
	u32 bits = uhash_table_bits(uhash_dict_root(st));

	WRITE_ONCE(st->grow_above,
		   bits < UHASH_DICT_MAX_BITS ? UHASH_DICT_MAX_LOAD << bits : U32_MAX);
	WRITE_ONCE(st->shrink_below,
		   bits > uhash_dict_bits_for(st, 0) ? BIT(bits - 1) : 0);
	WRITE_ONCE(st->refill_below, uhash_reserved_lines(st) / 4);
}

/* Recursion is at most 8 deep: each fork uses up 4 bits of the hash. */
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

static void plan_size(struct uhash_dict_state *st, struct uhash_dict_plan *plan)
{
	const struct uhash_dict_table *root = uhash_dict_root(st);
	u32 keys = uhash_dict_keys(st), now = uhash_table_bits(root);
	/* A shrink ends at half the highest load, as a grow does: far from both triggers. */
	u32 small = uhash_dict_bits_for(st, 2 * keys);
	unsigned long retry = st->shrink_retry;

	uhash_dict_set_triggers(st);
	st->shrink_retry = 0;
	plan->bits = max(now, uhash_dict_bits_for(st, keys));
	if (keys >= st->shrink_below)
		return;

	plan->bits = plan->reseed ? small : uncrowded_bits(root, small);
	if (plan->bits == now) {
		WRITE_ONCE(st->shrink_below, DIV_ROUND_UP(keys, 2));
		st->shrink_retry = clamp(2 * retry, (unsigned long)HZ, SHRINK_MAX_RETRY);
		plan->delay = min(plan->delay, st->shrink_retry);
	}
}

bool uhash_dict_recent_flood(const struct uhash_dict_state *st)
{
	return st->floods && get_jiffies_64() - st->last_flood < FLOOD_MEMORY;
}

static void notice_flood(struct uhash_dict_state *st)
{
	if (st->defending || READ_ONCE(st->flooded) != uhash_dict_root(st)->generation)
		return;
	st->defending = true;
	st->want_siphash |= uhash_dict_recent_flood(st);
	st->last_flood = get_jiffies_64();
	st->floods++;
	pr_notice_ratelimited("%s: a chain is far too long; drawing a new %s\n",
			      st->entry.name[0] ? st->entry.name : "unnamed table",
			      st->want_siphash ? "SipHash key" : "seed");
}

static void plan_reseed(struct uhash_dict_state *st, struct uhash_dict_plan *plan)
{
	bool asked = test_bit(UHASH_DICT_RESEED, &st->flags);
	u64 start = 0, now = get_jiffies_64();

	notice_flood(st);
	if (!asked && !st->defending)
		return;
	if (!st->reseed_due) {
		WRITE_ONCE(st->reseed_due, true);
		st->walk_deadline = now + WALK_GRACE;
	}
	if (!asked)
		start = st->next_defence;
	/* Orders @reseed_due before @walks. Pairs with uhash_dict_walk_stop(). */
	smp_mb();
	if (atomic_read(&st->walks))
		start = max(start, st->walk_deadline);

	plan->reseed = now >= start;
	if (!plan->reseed)
		plan->delay = start - now;
}

/* Decides on the next migration. None may be under way. */
void uhash_dict_plan(struct uhash_dict_state *st, struct uhash_dict_plan *plan)
{
	lockdep_assert_held(&st->mutex);
	*plan = (struct uhash_dict_plan){ .delay = UHASH_DICT_IDLE };
	plan_reseed(st, plan);
	plan_size(st, plan);
}

/* Gives @future a new function, which meets every request made so far. */
void uhash_dict_start_reseed(struct uhash_dict_state *st, struct uhash_dict_table *future)
{
	/* Fully ordered, so the draw follows any request that this swallows. */
	test_and_clear_bit(UHASH_DICT_RESEED, &st->flags);
	if (st->defending)
		st->next_defence = get_jiffies_64() + DEFENCE_INTERVAL;
	st->defending = false;
	WRITE_ONCE(st->reseed_due, false);
	st->reseeds++;
	uhash_table_draw(future, uhash_dict_root(st)->generation + 1 ?: 1, st->want_siphash);
}
