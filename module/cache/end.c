// SPDX-License-Identifier: GPL-2.0
/* The end of an entry: counting it out, and handing it to the callback. */
#include "bucket.h"

/* Takes out the locked entry at @place, and keeps a copy for the callback. It stays counted. */
void uhash_cache_end(struct uhash_bucket_ref *b, struct uhash_place place, enum uhash_reason why,
		     struct uhash_leftovers *left)
{
	struct uhash_bucket_side *side = uhash_bucket_side(b);
	struct uhash_cache_state *st = b->st;

	if (__uhash_cache_expired(st->cache, place.slot->expires))
		why = UHASH_CACHE_EXPIRED;
	if (why == UHASH_CACHE_EXPIRED)
		atomic_long_inc(&st->expired);
	else if (why == UHASH_CACHE_EVICTED)
		WRITE_ONCE(side->evicted, side->evicted + 1);
	left->why = why;
	if (st->on_end) {
		uhash_slot_copy(st, &left->copy.slot, place.slot);
		left->ended = true;
	}
	uhash_bucket_take(b, place, &left->spare);
}

/* Softirqs are off so that the callback has one context, whoever calls it. */
void uhash_cache_hand_over(struct uhash_cache_state *st, struct __uhash_slot *slot,
			   enum uhash_reason why)
{
	if (!st->on_end)
		return;
	local_bh_disable();
	st->on_end(st->cache, __uhash_slot_entry(slot), why);
	local_bh_enable();
}

void uhash_cache_check_size(struct uhash_cache_state *st)
{
	u32 entries = uhash_count_roughly(&st->count);

	if (likely(entries <= READ_ONCE(st->grow_above) && entries >= READ_ONCE(st->shrink_below)))
		return;
	/* Orders the count before the kick's test. Pairs with uhash_worker_begin(). */
	smp_mb();
	uhash_worker_kick(&st->worker);
}

/* The caller is inside __uhash_cache_enter(). */
void uhash_cache_uncount(struct uhash_cache_state *st)
{
	bool looked = false;

	uhash_count_out(&st->count, &looked);
	if (looked)
		uhash_cache_check_size(st);
}
