// SPDX-License-Identifier: GPL-2.0
/* What must hold of a cache's buckets whenever no update is running. */
#include "records.h"

static void check_entry(struct uhash_bucket_ref *b, struct uhash_place place)
{
	const void *key = uhash_slot_key(b->st, place.slot);
	u32 hash = uhash_cache_hash(b->st, b->table, key);
	struct uhash_cache_table *root = uhash_cache_root(b->st);

	CHECK(!(atomic_read(&place.slot->seq) & __UHASH_SEQ_FLAGS));
	CHECK_EQ(__uhash_reduce(hash, b->table->hot.size), b->index);
	/* So its tag or the filter is right, the tree is in order, and the key is there once. */
	CHECK(uhash_bucket_find(b, hash, key).slot == place.slot);
	CHECK(place.n || uhash_place_node(place)->hash == hash);
	CHECK(!__uhash_sooner(place.slot->expires, uhash_bucket_side(b)->due));
	CHECK(!place.slot->expires || READ_ONCE(b->st->expiring));
	if (b->table != root)
		CHECK(__uhash_reduce(uhash_cache_hash(b->st, root, key), root->hot.size) <
		      root->migrated);
}

static u32 check_bucket(struct uhash_bucket_ref b)
{
	u32 slots = uhash_bucket_scan(&b) ^ b.table->slot_mask, used = hweight32(slots), nodes = 0;
	struct rb_node *rb;

	b.seq = atomic_read(&b.bucket->seq);
	CHECK_EQ(b.seq & __UHASH_SEQ_FLAGS, b.index < b.table->migrated ? __UHASH_SEQ_GONE : 0);
	if (b.seq & __UHASH_SEQ_GONE) {
		CHECK(!b.bucket->overflow.rb_node);
		CHECK_EQ((u8)b.bucket->tags[0], U8_MAX);
		return 0;
	}
	for (; slots; slots &= slots - 1)
		check_entry(&b, uhash_slot_place(&b, __ffs(slots)));
	for (rb = rb_first(&b.bucket->overflow); rb; rb = rb_next(rb), nodes++)
		check_entry(&b, uhash_node_place(rb));
	CHECK_EQ(uhash_bucket_side(&b)->nodes, nodes);
	CHECK(nodes || !(u8)b.bucket->tags[0]);
	return used + nodes;
}

void check_cache(struct uhash_cache *cache)
{
	struct uhash_cache_state *st = cache->state;
	struct uhash_cache_table *table;
	u32 i, entries = 0;

	hold_cache_worker(cache);
	uhash_cache_for_each_table(table, st) {
		for (i = 0; i < table->hot.size && !test_failed(); i++) {
			entries += check_bucket(uhash_bucket_at(st, table, i));
			cond_resched();
		}
	}
	CHECK_EQ(check_count(&st->count), entries);
	release_cache_worker(cache);
}
