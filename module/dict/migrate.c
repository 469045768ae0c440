// SPDX-License-Identifier: GPL-2.0
/*
 * Moving chains to another table.
 *
 * A move locks a chain, copies its entries and forwards the bucket. Until that
 * last step nobody looks for the copies, and after it nobody uses the originals.
 * It starts only with enough lines in hand for the worst case, so it cannot
 * fail halfway.
 */
#include <linux/sched.h>

#include "chain.h"

/* A fork spreads one chain over 2^FORK_BITS buckets. */
#define FORK_BITS	4
/* Buckets by which the prefetch of keys leads the migration. */
#define PREFETCH_AHEAD	4

static __always_inline void copy_entry(const struct uhash_chain *dest, void *obj,
				       struct uhash_stash *stash, struct uhash_chain *overlong)
{
	struct __uhash_line *room = uhash_chain_room(dest->head);

	if (unlikely(uhash_line_full(room)) &&
	    uhash_chain_lines(dest->head) >= UHASH_DICT_FORK_LINES)
		*overlong = *dest;
	uhash_chain_add(dest->head, room, __uhash_tag(dest->hash), obj, stash);
}

/*
 * @exclusive says that only this chain leads to the buckets it spreads over,
 * which then need no lock. That is so whenever the same hash is split further.
 * Returns one of those chains that should fork, if there is any.
 */
static struct uhash_chain copy_chain(struct uhash_dict_state *st, struct __uhash_line *head,
				     struct uhash_dict_table *to, bool exclusive,
				     struct uhash_stash *stash)
{
	struct uhash_chain overlong = {};
	struct __uhash_line *line;
	u32 slot;

	uhash_for_each_line(line, head) {
		uhash_for_each_slot(slot, uhash_meta_used(__uhash_line_meta(line))) {
			void *obj = __uhash_line_slot(line, slot);
			struct uhash_key key = __uhash_key_of(&st->params, obj);
			struct uhash_chain dest = { .table = to };

			dest.hash = uhash_table_hash(to, key);
			if (exclusive) {
				dest.head = uhash_table_head(to, dest.hash);
				copy_entry(&dest, obj, stash, &overlong);
			} else {
				uhash_chain_find(st, &dest, key, SINGLE_DEPTH_NESTING);
				copy_entry(&dest, obj, stash, &overlong);
				uhash_chain_unlock(st, dest.head);
			}
		}
	}
	return overlong;
}

static void forward_chain(struct __uhash_line *head, struct uhash_dict_table *to,
			  struct uhash_stash *stash)
{
	struct __uhash_line *next, *line = __uhash_line_next(head);

	/* Publishes the copies. Pairs with uhash_chain_forward(). */
	rcu_assign_pointer(head->next, (void *)to + __UHASH_LINE_FORWARD);
	/* No tags and a full filter send every later reader to the slow path. */
	uhash_line_set_meta(head, (__uhash_line_meta(head) & UHASH_META_LOCK) | UHASH_META_FILTER);

	for (; line; line = next) {
		next = __uhash_line_next(line);
		uhash_stash_push(stash, line);
	}
}

static void prefetch_keys(const struct uhash_dict_state *st, const struct __uhash_line *line)
{
	u32 slot;

	/* Stale pointers do no harm here. */
	for (slot = 0; slot < __UHASH_LINE_SLOTS; slot++) {
		const void *obj = __uhash_line_slot(line, slot);

		__builtin_prefetch(obj ? obj + st->params.key_offset : line);
	}
	__builtin_prefetch(__uhash_line_next(line) ?: line);
}

/* Returns 0, or the number of lines that the stash must have first. */
static u32 migrate_chain(struct uhash_dict_state *st, struct __uhash_line *head, bool exclusive)
{
	struct uhash_chain overlong = {};
	unsigned long flags;
	u32 need = 0;

	local_irq_save(flags);
	uhash_chain_lock(st, head, 0);
	/* A bucket that has forked moves with its fork. */
	if (!uhash_chain_forward(head)) {
		need = uhash_chain_length(head);
		if (need <= st->stash.count) {
			overlong = copy_chain(st, head, st->future, exclusive, &st->stash);
			forward_chain(head, st->future, &st->stash);
			need = 0;
		}
	}
	uhash_chain_unlock(st, head);
	local_irq_restore(flags);

	/* A burst since the migration began can have made its table far too small. */
	if (unlikely(overlong.table))
		uhash_dict_fork(st, overlong.table, overlong.hash);
	return need;
}

static int migrate_table(struct uhash_dict_state *st, struct uhash_dict_table *from)
{
	bool exclusive = from->generation == st->future->generation &&
			 from->hot.shift >= st->future->hot.shift;
	struct __uhash_line *lines = from->hot.lines;

	while (from->migrated <= from->mask) {
		u32 need;

		if (from->migrated % 64 == 0) {
			if (test_bit(UHASH_DICT_DYING, &st->flags))
				return -ECANCELED;
			cond_resched();
		}
		prefetch_keys(st, &lines[(from->migrated + PREFETCH_AHEAD) & from->mask]);
		need = migrate_chain(st, &lines[from->migrated], exclusive);
		/* The chain can grow while we allocate; doubling stays ahead of it. */
		if (!need) {
			from->migrated++;
		} else if (uhash_stash_fill(st, &st->stash, 2 * need, GFP_KERNEL)) {
			uhash_spare_trim(st, &st->stash);
			if (st->stash.count < need)
				return -ENOMEM;
		}
	}
	return 0;
}

/* Moves everything to st->future and makes that the root. After an error, call again. */
int uhash_dict_migrate(struct uhash_dict_state *st)
{
	struct uhash_dict_table *from, *root = uhash_dict_root(st);
	int err;

	lockdep_assert_held(&st->mutex);
	/*
	 * A fork is listed after its parent, under the parent's lock. So at the
	 * end of the list no bucket is left that could still fork.
	 */
	uhash_for_each_table(from, root) {
		err = migrate_table(st, from);
		if (err)
			return err;
	}
	rcu_assign_pointer(st->dict->table, &st->future->hot);
	st->future = NULL;

	uhash_spare_refill(st, &st->stash);
	uhash_spare_trim(st, &st->stash);
	root->retired = st->stash.first;
	st->stash = (struct uhash_stash){};
	uhash_table_retire(root);
	return 0;
}

static void link_fork(struct uhash_dict_state *st, struct uhash_dict_table *fork)
{
	struct uhash_dict_table *root = fork->root;

	raw_spin_lock(&st->spare_lock);
	/* Pairs with uhash_table_next_fork(). */
	smp_store_release(&root->last_fork->next_fork, fork);
	root->last_fork = fork;
	WRITE_ONCE(st->forks_made, st->forks_made + 1);
	raw_spin_unlock(&st->spare_lock);
}

/*
 * Spreads a long chain over a small table of its own, if memory allows. An
 * atomic caller can keep the worker from ever running; forks keep its chains
 * short meanwhile, using only small allocations. The next migration folds them.
 */
void uhash_dict_fork(struct uhash_dict_state *st, struct uhash_dict_table *table, u32 hash)
{
	struct __uhash_line *head = uhash_table_head(table, hash);
	struct uhash_stash stash = {};
	struct uhash_dict_table *fork;
	unsigned long flags;
	u32 need;

	if (table->hot.shift < FORK_BITS)
		return;
	fork = uhash_table_alloc(st, FORK_BITS, GFP_ATOMIC);
	if (!fork)
		return;
	uhash_table_inherit(fork, table);
	fork->hot.shift = table->hot.shift - FORK_BITS;
	fork->root = table->root;

	/* The fork starts empty, so it fills every line before it needs another. */
	need = uhash_chain_length(head) / __UHASH_LINE_SLOTS + 1;
	if (uhash_spare_take(st, &stash, need) || !uhash_stash_fill(st, &stash, need, GFP_ATOMIC)) {
		local_irq_save(flags);
		uhash_chain_lock(st, head, 0);
		if (!uhash_chain_forward(head) &&
		    uhash_chain_length(head) / __UHASH_LINE_SLOTS <= stash.count) {
			copy_chain(st, head, fork, true, &stash);
			forward_chain(head, fork, &stash);
			link_fork(st, fork);
			fork = NULL;
		}
		uhash_chain_unlock(st, head);
		local_irq_restore(flags);
	}
	uhash_spare_give(st, &stash);
	if (fork)
		uhash_table_free(fork);
}
