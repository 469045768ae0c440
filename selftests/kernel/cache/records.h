/* SPDX-License-Identifier: GPL-2.0 */
/* The cache type that the cache's tests share, and a ledger of the entries that have ended. */
#ifndef _UHASH_TEST_RECORDS_H
#define _UHASH_TEST_RECORDS_H

#include "cache/bucket.h"
#include "items.h"

/* The key is not first, and the size is not a multiple of 8. */
struct record {
	u32 value;
	struct item_key key;
	u32 inverse;	/* of the value: a torn copy shows */
	u32 tail;
};

DEFINE_UHASH_CACHE(record_cache, struct record, key);

#define REASONS		(UHASH_CACHE_DESTROYED + 1)
/* Real time is small beside this, so a test decides alone when an entry expires. */
#define HOUR		(3600UL * HZ)

/* What the callback was last handed for one key. */
struct ending {
	u32 times, value;
	enum uhash_reason why;
};

struct ledger {
	struct record_cache cache;
	atomic_t ended[REASONS];
	struct ending *endings;	/* by id; only for a test that ends each key on one CPU */
	u32 ids;
};

static inline u32 record_id(const struct record *record)
{
	return record->key.word[2];
}

static inline struct record make_record(u32 id, u32 value)
{
	return (struct record){ value, item_key(id), ~value, id };
}

static inline bool record_whole(const struct record *record)
{
	return CHECK_EQ(record->inverse, (u32)~record->value) &&
	       CHECK_EQ(record->tail, record_id(record));
}

static inline void pass_time(struct uhash_cache *cache, unsigned long time)
{
	WRITE_ONCE(cache->clock_offset, cache->clock_offset + time);
}

/* Starves the worker, as an atomic section on the only CPU does. */
static inline void hold_cache_worker(struct uhash_cache *cache)
{
	mutex_lock(&cache->state->mutex);
}

static inline void release_cache_worker(struct uhash_cache *cache)
{
	mutex_unlock(&cache->state->mutex);
}

/* Keeps the endings of the first @ids keys. NULL, with the case failed, if it cannot be made. */
struct ledger *new_ledger(const struct uhash_opts *opts, u32 ids);
void note_ending(struct record_cache *cache, const struct record *record, enum uhash_reason why);
int put_record(struct record_cache *cache, u32 id, unsigned long timeout);
/* Ids @from to @to - 1, each with its id as its value. */
void put_records(struct record_cache *cache, u32 from, u32 to, unsigned long timeout);
int drop_record(struct record_cache *cache, u32 id);
bool has_record(struct record_cache *cache, u32 id);
/* How many of those ids it has. */
u32 count_records(struct record_cache *cache, u32 from, u32 to);
/* In an empty cache, gives all records the same hash. */
void spoil_cache_seed(struct record_cache *cache);

/* The invariant checker. No update may be running. */
void check_cache(struct uhash_cache *cache);

#endif /* _UHASH_TEST_RECORDS_H */
