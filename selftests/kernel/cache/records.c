// SPDX-License-Identifier: GPL-2.0
/* Helpers of the cache's tests. */
#include "records.h"

void note_ending(struct record_cache *cache, const struct record *record, enum uhash_reason why)
{
	struct ledger *ledger = container_of(cache, struct ledger, cache);

	record_whole(record);
	if (why != UHASH_CACHE_DESTROYED)
		CHECK_EQ(why == UHASH_CACHE_EXPIRED, !record_cache_time_left(cache, record));
	if (record_id(record) < ledger->ids) {
		struct ending *ending = &ledger->endings[record_id(record)];

		*ending = (struct ending){ ending->times + 1, record->value, why };
	}
	atomic_inc_return(&ledger->ended[why]);
}

struct ledger *new_ledger(const struct uhash_opts *opts, u32 ids)
{
	struct ledger *ledger = TEST_NEW(struct ledger, 1);

	ledger->ids = ids;
	ledger->endings = TEST_NEW(struct ending, ids + 1);
	return CHECK_OK(record_cache_init(&ledger->cache, "records", opts, note_ending)) ?
	       ledger : NULL;
}

int put_record(struct record_cache *cache, u32 id, unsigned long timeout)
{
	struct record record = make_record(id, id);

	return record_cache_insert(cache, &record, timeout);
}

void put_records(struct record_cache *cache, u32 from, u32 to, unsigned long timeout)
{
	for (; from < to && CHECK_OK(put_record(cache, from, timeout)); from++)
		cond_resched();
}

int drop_record(struct record_cache *cache, u32 id)
{
	struct item_key key = item_key(id);

	return record_cache_remove(cache, &key);
}

bool has_record(struct record_cache *cache, u32 id)
{
	struct item_key key = item_key(id);
	struct record record;

	return record_cache_lookup(cache, &key, &record) && record_whole(&record) &&
	       CHECK_EQ(record_id(&record), id);
}

u32 count_records(struct record_cache *cache, u32 from, u32 to)
{
	u32 found = 0;

	for (; from < to; from++) {
		found += has_record(cache, from);
		cond_resched();
	}
	return found;
}

void spoil_cache_seed(struct record_cache *cache)
{
	hold_cache_worker(&cache->base);
	memset(&uhash_cache_root(cache->base.state)->hot.seed, 0, sizeof(struct uhash_seed));
	release_cache_worker(&cache->base);
}
