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

/* Buckets by which the prefetch of keys leads the migration. */
#define PREFETCH_AHEAD	4

/* To take constant time, this tries only two lines, and puts a new one after the first. */
static __always_inline void copy_entry(const struct uhash_chain *dest, void *obj,
				       struct uhash_stash *stash, struct uhash_long_chain *longest)
{
	struct __uhash_line *line = dest->head;

	if (unlikely(uhash_line_full(line))) {
		struct __uhash_line *second = __uhash_line_next(line);

		if (second && !uhash_line_full(second)) {
			line = second;
		} else if (second) {
			u32 lines = uhash_chain_lines(line);

			if (lines > longest->lines)
				*longest = (struct uhash_long_chain){ *dest, lines };
		}
	}
	uhash_chain_add(dest->head, line, __uhash_tag(dest->hash), obj, stash);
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

/*
 * Moves the locked chain @head. @exclusive says that only this chain leads to the
 * buckets it spreads over, which then need no lock. That is so whenever the same
 * hash is split further. Returns the longest of those that grew by a line.
 */
struct uhash_long_chain uhash_chain_move(struct uhash_dict_state *st, struct __uhash_line *head,
					 struct uhash_dict_table *to, bool exclusive,
					 struct uhash_stash *stash)
{
	struct uhash_long_chain longest = {};
	struct __uhash_key_room room __uhash_scratch;
	struct __uhash_line *line;
	u32 slot;

	uhash_for_each_line(line, head) {
		uhash_for_each_slot(slot, uhash_meta_used(__uhash_line_meta(line))) {
			void *obj = __uhash_line_slot(line, slot);
			struct uhash_key key = __uhash_dict_key(&st->params, obj, &room);
			struct uhash_chain dest = { .table = to };

			dest.hash = uhash_table_hash(to, key);
			if (exclusive) {
				dest.head = uhash_table_head(to, dest.hash);
				copy_entry(&dest, obj, stash, &longest);
			} else {
				uhash_chain_find(st, &dest, key, SINGLE_DEPTH_NESTING);
				copy_entry(&dest, obj, stash, &longest);
				uhash_chain_unlock(st, dest.head);
			}
		}
	}
	forward_chain(head, to, stash);
	return longest;
}

/* Returns 0, or the number of lines that the stash must have first. */
static u32 migrate_chain(struct uhash_dict_state *st, struct __uhash_line *head, bool exclusive)
{
	struct uhash_long_chain longest = {};
	unsigned long flags;
	u32 need = 0;

	local_irq_save(flags);
	uhash_chain_lock(st, head, 0);
	/* A forked bucket's entries move when the migration comes to the fork. */
	if (!uhash_chain_forward(head)) {
		need = uhash_chain_length(head);
		if (need <= st->stash.count) {
			longest = uhash_chain_move(st, head, st->future, exclusive, &st->stash);
			need = 0;
		}
	}
	uhash_chain_unlock(st, head);
	local_irq_restore(flags);

	/* A burst, or a lack of memory, can have left the new table far too small. */
	if (unlikely(longest.lines >= UHASH_DICT_FORK_LINES))
		uhash_dict_split(st, longest, false);
	return need;
}

static int migrate_table(struct uhash_dict_state *st, struct uhash_dict_table *from)
{
	bool exclusive = uhash_same_function(from, st->future) &&
			 from->hot.shift >= st->future->hot.shift;
	struct __uhash_line *lines = from->hot.lines;

	while (from->migrated <= from->mask) {
		u32 need;

		if (from->migrated % 64 == 0) {
			if (uhash_worker_dying(&st->worker))
				return -ECANCELED;
			cond_resched();
		}
		uhash_line_prefetch(st, &lines[(from->migrated + PREFETCH_AHEAD) & from->mask]);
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
	st->future->serial = root->serial + 1;
	rcu_assign_pointer(st->dict->table, &st->future->hot);
	/* Pairs with table_for() in walk.c. */
	smp_store_release(&st->future, NULL);

	uhash_dict_fit_cpus(st);
	uhash_spare_refill(st, &st->stash);
	uhash_spare_trim(st, &st->stash);
	root->retired = st->stash.first;
	st->stash = (struct uhash_stash){};
	uhash_table_retire(root);
	return 0;
}
