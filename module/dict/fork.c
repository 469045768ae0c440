// SPDX-License-Identifier: GPL-2.0
/*
 * Keeping chains short without the worker, and telling it of floods.
 *
 * An atomic caller can keep the worker from ever running, and a walk can hold a
 * reseed off. So a long chain forks: it moves to a small table of its own, which
 * goes by the next bits of the hash. When those are used up, forks go by the keys'
 * tie, a SipHash. So no choice of keys defeats forking, and entries stay in order of
 * hash and tie, which cursors rely on. The next migration merges the forks back.
 */
#include "chain.h"

static void link_fork(struct uhash_dict_state *st, struct uhash_dict_table *fork)
{
	struct uhash_dict_table *root = fork->root;

	raw_spin_lock(&st->lock);
	/* Pairs with uhash_table_next_fork(). */
	smp_store_release(&root->last_fork->next_fork, fork);
	root->last_fork = fork;
	WRITE_ONCE(st->forks_made, st->forks_made + 1);
	raw_spin_unlock(&st->lock);
}

static struct uhash_dict_table *new_fork(struct uhash_dict_state *st,
					 const struct uhash_dict_table *table, gfp_t gfp)
{
	u32 shift = table->hot.shift;
	struct uhash_dict_table *fork;

	if (table->by_tie && !shift)
		return NULL;
	fork = uhash_table_alloc(st, UHASH_DICT_FORK_BITS, gfp);
	if (!fork)
		return NULL;
	uhash_table_inherit(fork, table);
	if (!shift) {
		fork->by_tie = true;
		fork->hot.siphash = true;
		fork->hot.sipkey = st->tie_key;
		shift = 32;
	}
	/* The last fork by the hash may use some bits again, and leave buckets empty. */
	fork->hot.shift = shift - min_t(u32, shift, UHASH_DICT_FORK_BITS);
	fork->root = table->root;
	return fork;
}

/* Forks *@grown, and sets it to the longest of the new chains. Returns false without memory. */
static bool fork_chain(struct uhash_dict_state *st, struct uhash_long_chain *grown, gfp_t gfp)
{
	struct uhash_dict_table *fork = new_fork(st, grown->chain.table, gfp);
	struct __uhash_line *head = grown->chain.head;
	struct uhash_stash stash = {};
	unsigned long flags;
	bool enough;
	u32 need;

	if (!fork)
		return false;
	/* The fork starts empty, so it fills every line before it needs another. */
	need = uhash_chain_length(head) / __UHASH_LINE_SLOTS + 1;
	/* The lines do not come from the pool, which may be reserved for inserts. */
	enough = !uhash_stash_fill(st, &stash, need, gfp);
	if (enough) {
		/* If another update has forked or lengthened the chain, that one deals with it. */
		grown->lines = 0;
		local_irq_save(flags);
		uhash_chain_lock(st, head, 0);
		if (!uhash_chain_forward(head) &&
		    uhash_chain_length(head) / __UHASH_LINE_SLOTS <= stash.count) {
			*grown = uhash_chain_move(st, head, fork, true, &stash);
			link_fork(st, fork);
			fork = NULL;
		}
		uhash_chain_unlock(st, head);
		local_irq_restore(flags);
	}
	uhash_spare_give(st, &stash);
	if (fork)
		uhash_table_free(fork);
	return enough;
}

/*
 * Looks at a chain that has grown by a line, reports a flood, and forks the chain until
 * it is short. Without @by_insert the caller is a migration, which may sleep. It may
 * also have crowded the chain by merging buckets, which does not count as a flood.
 */
void uhash_dict_split(struct uhash_dict_state *st, struct uhash_long_chain grown, bool by_insert)
{
	while (grown.lines) {
		const struct uhash_dict_table *table = grown.chain.table;
		bool flood = (by_insert || !table->hot.shift) &&
			     uhash_chain_length(grown.chain.head) >
			     uhash_flood_length(uhash_dict_keys_roughly(st), table);

		if (flood)
			uhash_reseed_flood(&st->reseed, table->generation, false);
		if (grown.lines < UHASH_DICT_FORK_LINES)
			return;
		if (!fork_chain(st, &grown, by_insert ? GFP_ATOMIC : GFP_KERNEL)) {
			if (flood)
				uhash_reseed_flood(&st->reseed, table->generation, true);
			return;
		}
	}
}
