// SPDX-License-Identifier: GPL-2.0
/*
 * Moving a cache's entries to its next table, one bucket at a time. A bucket stays locked
 * until all its entries have left, and is then marked as gone. So each key has just one
 * bucket at any time: the root's if that is not gone, and otherwise the next table's.
 */
#include <linux/sched.h>

#include "bucket.h"

static void move_entry(struct uhash_bucket_ref *from, struct uhash_place place,
		       struct uhash_nodes *spare)
{
	struct uhash_cache_table *next = from->table->next;
	u32 hash = uhash_cache_hash(from->st, next, uhash_slot_key(from->st, place.slot));
	struct uhash_bucket_ref to __uhash_scratch;

	uhash_bucket_aim(&to, from->st, next, hash);
	uhash_bucket_lock(&to);
	uhash_bucket_copy(&to, hash, from, place, spare);
	uhash_bucket_expect(&to, place.slot->expires);
	uhash_bucket_unlock(&to);
	uhash_bucket_take(from, place, spare);
}

/* It needs a @spare node for each slot. Each node that it moves becomes spare in turn. */
static void move_bucket(struct uhash_bucket_ref b, struct uhash_nodes *spare)
{
	struct uhash_place place;
	u32 slots;

	__uhash_cache_enter();
	uhash_bucket_lock(&b);
	uhash_bucket_close(&b);
	slots = uhash_bucket_used_slots(&b);
	while (b.bucket->overflow.rb_node || slots) {
		if (b.bucket->overflow.rb_node) {
			place = uhash_node_place(rb_first(&b.bucket->overflow));
		} else {
			place = uhash_slot_place(&b, __ffs(slots));
			slots &= slots - 1;
		}
		uhash_seq_lock(&place.slot->seq);
		move_entry(&b, place, spare);
	}
	b.st->evicted += uhash_bucket_side(&b)->evicted;
	WRITE_ONCE(b.table->migrated, b.index + 1);
	__uhash_seq_advance(&b.bucket->seq, __UHASH_SEQ_GONE);
	__uhash_cache_leave();
}

/*
 * Goes on with the migration that is under way, and makes the next table the root. After
 * an error, -ENOMEM or -EINTR, both tables stay in use.
 */
int uhash_cache_migrate(struct uhash_cache_state *st)
{
	struct uhash_cache_table *root = uhash_cache_root(st);
	struct uhash_nodes spare = {};
	int err = 0;

	while (!err && root->migrated < root->hot.size) {
		if (uhash_worker_dying(&st->worker))
			err = -EINTR;
		else if (spare.count < __UHASH_BUCKET_SLOTS)
			err = uhash_nodes_alloc(st, &spare, GFP_KERNEL);
		else
			move_bucket(uhash_bucket_at(st, root, root->migrated), &spare);
		uhash_nodes_trim(&spare, 2 * __UHASH_BUCKET_SLOTS);
		cond_resched();
	}
	uhash_nodes_trim(&spare, 0);
	if (err)
		return err;
	rcu_assign_pointer(st->cache->table, &root->next->hot);
	uhash_cache_table_retire(root);
	return 0;
}
