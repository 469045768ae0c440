// SPDX-License-Identifier: GPL-2.0
/* The lockless lookup, for whatever the inline one could not settle. */
#include <linux/export.h>

#include "bucket.h"

/* Returns whether @slot has a live entry for @key, or -EAGAIN if it has changed. */
static int read_entry(const struct uhash_cache_state *st, struct __uhash_slot *slot,
		      const void *key, void *entry)
{
	u32 seq = uhash_seq_wait(&slot->seq);
	bool expired;

	if (seq & __UHASH_SEQ_GONE)
		return -EAGAIN;
	/* A torn key fails the check at the end. */
	if (!data_race(__uhash_equal(uhash_slot_key(st, slot), key, st->params.key_len)))
		return -EAGAIN;
	expired = __uhash_cache_expired(st->cache, READ_ONCE(slot->expires));
	/* So does a torn copy. */
	data_race(memcpy(entry, __uhash_slot_entry(slot), st->params.entry_size));
	return __uhash_seq_changed(&slot->seq, seq) ? -EAGAIN : !expired;
}

bool __uhash_cache_lookup(const struct uhash_cache *cache, struct __uhash_cache_table *table,
			  u32 hash, const void *key, void *entry)
{
	struct uhash_bucket_ref b __uhash_scratch;

	uhash_bucket_aim(&b, cache->state, uhash_cache_table_of(table), hash);
	for (;;) {
		struct uhash_place place;
		int found;

		b.seq = uhash_seq_wait(&b.bucket->seq);
		if (b.seq & __UHASH_SEQ_GONE) {
			uhash_bucket_follow(&b, &hash, key);
			continue;
		}
		place = uhash_bucket_find(&b, hash, key);
		if (place.slot)
			found = read_entry(b.st, place.slot, key, entry);
		else
			found = __uhash_seq_changed(&b.bucket->seq, b.seq) ? -EAGAIN : 0;
		if (found > 0)
			__uhash_mark_used(uhash_place_use(&b, place), place.n);
		if (found >= 0)
			return found;
	}
}
EXPORT_SYMBOL_GPL(__uhash_cache_lookup);
