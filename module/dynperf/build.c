// SPDX-License-Identifier: GPL-2.0
/* Builds one bucket of a dynamic perfect table, or rebuilds the whole table. */
#include <linux/err.h>
#include <linux/ktime.h>
#include <linux/log2.h>
#include <linux/random.h>

#include "../hash/keyset.h"
#include "../main.h"
#include "dynperf.h"

/* Each draw succeeds with probability 1/2 or more. */
#define MAX_DRAWS	64
/*
 * A table takes at least this many updates between rebuilds, so that a small one
 * is not rebuilt all the time.
 */
#define SLACK		16

static u32 slot_bits(u32 capacity)
{
	return order_base_2(2ULL * capacity * (capacity - 1));
}

static u32 capacity_for(u32 count)
{
	return 1U << order_base_2(max(count, 2U));
}

/*
 * Draws a function for the bucket and stores @items under it. If two of them
 * collide, it leaves the slots empty and returns false.
 */
static bool separate(struct __uhash_dynperf_bucket *bucket, const struct uhash_dynperf_item *items)
{
	u32 i;

	bucket->multiplier = get_random_u64() | 1;
	for (i = 0; i < bucket->count; i++) {
		u32 slot = __uhash_dynperf_slot(bucket, items[i].sig);

		if (rcu_access_pointer(bucket->slots[slot]))
			break;
		RCU_INIT_POINTER(bucket->slots[slot], items[i].obj);
	}
	if (i == bucket->count)
		return true;
	while (i--)
		RCU_INIT_POINTER(bucket->slots[__uhash_dynperf_slot(bucket, items[i].sig)], NULL);
	return false;
}

/*
 * Returns a new bucket that holds @items in at most @room slots, or an ERR_PTR().
 * The error is -ENOMEM, or -EAGAIN if the table needs a new seed, because its keys
 * are spread too unevenly or two signatures are equal.
 */
static struct __uhash_dynperf_bucket *make_bucket(struct uhash_dynperf_state *st,
						  const struct uhash_dynperf_item *items, u32 count,
						  u64 room)
{
	u32 draws, capacity = capacity_for(count), bits = slot_bits(capacity);
	struct __uhash_dynperf_bucket *bucket;

	/* This limit on the slots also keeps the capacity within its 16 bits. */
	if (BIT_ULL(bits) > room)
		return ERR_PTR(-EAGAIN);
	bucket = uhash_alloc(&st->entry.mem, struct_size(bucket, slots, BIT(bits)), GFP_KERNEL);
	if (!bucket)
		return ERR_PTR(-ENOMEM);
	bucket->shift = 64 - bits;
	bucket->count = count;
	bucket->capacity = capacity;

	st->bucket_builds += count > 1;
	for (draws = 0; draws < MAX_DRAWS; draws++) {
		st->bucket_draws += count > 1;
		if (separate(bucket, items))
			return bucket;
	}
	kvfree(bucket);
	return ERR_PTR(-EAGAIN);
}

/* Appends the bucket's objects to @items, and returns the new end. */
static struct uhash_dynperf_item *gather(struct uhash_dynperf_state *st,
					 const struct __uhash_dynperf_bucket *bucket,
					 struct uhash_dynperf_item *items)
{
	u32 slot;

	for (slot = 0; slot < uhash_bucket_slots(bucket); slot++) {
		void *obj = uhash_dynperf_deref(st, bucket->slots[slot]);

		if (obj)
			items++->obj = obj;
	}
	return items;
}

/* Replaces bucket @index with one that also holds @item. Returns 0 or an error of make_bucket(). */
int uhash_dynperf_extend(struct uhash_dynperf_state *st, u32 index, struct uhash_dynperf_item item)
{
	struct uhash_dynperf_table *table = uhash_dynperf_current(st);
	struct __uhash_dynperf_bucket *old = uhash_dynperf_deref(st, table->hot.buckets[index]);
	u64 other_slots = table->slots - uhash_bucket_slots(old);
	struct __uhash_dynperf_bucket *bucket;
	struct uhash_dynperf_item few[8], *items = few;
	u32 i, count = old ? old->count : 0;

	if (count >= ARRAY_SIZE(few))
		items = uhash_alloc_array(&st->entry.mem, count + 1, sizeof(*items));
	if (!items)
		return -ENOMEM;
	*gather(st, old, items) = item;
	for (i = 0; i < count; i++)
		items[i].sig = uhash_dynperf_sig(st, table, items[i].obj);
	bucket = make_bucket(st, items, count + 1, uhash_dynperf_slot_limit(table) - other_slots);
	if (items != few)
		kvfree(items);
	if (IS_ERR(bucket))
		return PTR_ERR(bucket);

	table->slots = other_slots + uhash_bucket_slots(bucket);
	rcu_assign_pointer(table->hot.buckets[index], bucket);
	if (old)
		kvfree_rcu(old, rcu);
	return 0;
}

static void free_buckets(struct uhash_dynperf_table *table)
{
	u32 i;

	for (i = 0; i < table->hot.nr_buckets; i++) {
		kvfree(rcu_dereference_protected(table->hot.buckets[i], true));
		RCU_INIT_POINTER(table->hot.buckets[i], NULL);
		if (i % 1024 == 0)
			cond_resched();
	}
	table->slots = 0;
}

/* The caller ensures that no reader can still reach @table. */
void uhash_dynperf_table_free(struct uhash_dynperf_table *table)
{
	if (table->hot.buckets)
		free_buckets(table);
	kvfree(table->hot.buckets);
	kvfree(table);
}

/* Freeing all the buckets takes too long for an RCU callback, so a worker does it. */
static void free_work(struct work_struct *work)
{
	uhash_dynperf_table_free(container_of(to_rcu_work(work), struct uhash_dynperf_table,
					      free_work));
}

/* The scratch state of one rebuild. */
struct rebuild {
	struct uhash_dynperf_table *table;
	struct uhash_dynperf_item *items;
	struct uhash_dynperf_item *grouped;
	u32 *starts;
	u32 count;
	u32 spread;	/* the usual number of buckets is multiplied by this */
};

/*
 * Sorts the items by bucket, with a counting sort. It ignores fatal signals,
 * because a removal can cause a rebuild and must succeed.
 */
static void group(struct uhash_dynperf_state *st, struct rebuild *r)
{
	const struct __uhash_dynperf_table *hot = &r->table->hot;
	u32 i;

	memset(r->starts, 0, array_size(hot->nr_buckets + 1, sizeof(*r->starts)));
	for (i = 0; i < r->count; i++) {
		r->items[i].sig = uhash_dynperf_sig(st, r->table, r->items[i].obj);
		r->starts[__uhash_dynperf_index(hot, r->items[i].sig)]++;
		cond_resched();
	}
	for (i = 1; i <= hot->nr_buckets; i++)
		r->starts[i] += r->starts[i - 1];
	for (i = 0; i < r->count; i++) {
		r->grouped[--r->starts[__uhash_dynperf_index(hot, r->items[i].sig)]] = r->items[i];
		cond_resched();
	}
}

static int fill(struct uhash_dynperf_state *st, struct rebuild *r)
{
	struct uhash_dynperf_table *table = r->table;
	struct __uhash_dynperf_bucket *bucket;
	u32 i;

	st->draws++;
	group(st, r);
	for (i = 0; i < table->hot.nr_buckets; i++) {
		if (r->starts[i] == r->starts[i + 1])
			continue;
		bucket = make_bucket(st, r->grouped + r->starts[i], r->starts[i + 1] - r->starts[i],
				     uhash_dynperf_slot_limit(table) - table->slots);
		if (IS_ERR(bucket)) {
			free_buckets(table);
			return PTR_ERR(bucket);
		}
		RCU_INIT_POINTER(table->hot.buckets[i], bucket);
		table->slots += uhash_bucket_slots(bucket);
		cond_resched();
	}
	return 0;
}

static int prepare(struct uhash_dynperf_state *st, struct rebuild *r)
{
	const struct uhash_mem *mem = &st->entry.mem;
	struct uhash_dynperf_table *table = uhash_alloc(mem, sizeof(*table), GFP_KERNEL);

	if (!table)
		return -ENOMEM;
	r->table = table;
	table->built_for = r->count;
	table->updates_left = max(r->count, st->entry.opts.size_hint) + SLACK;
	/* The table gets a bucket for each key that it can hold before the next rebuild. */
	table->hot.nr_buckets = r->spread * (r->count + table->updates_left);
	table->hot.buckets = uhash_alloc_array(mem, table->hot.nr_buckets,
					       sizeof(*table->hot.buckets));
	r->starts = uhash_alloc_array(mem, table->hot.nr_buckets + 1, sizeof(*r->starts));
	r->items = uhash_alloc_array(mem, r->count + 1, sizeof(*r->items));
	r->grouped = uhash_alloc_array(mem, r->count + 1, sizeof(*r->grouped));
	return table->hot.buckets && r->starts && r->items && r->grouped ? 0 : -ENOMEM;
}

static int construct(struct uhash_dynperf_state *st, struct rebuild *r,
		     const struct uhash_dynperf_table *old, void *newcomer, bool reseed)
{
	struct uhash_dynperf_item *end = r->items;
	int err = -EAGAIN;
	u32 i;

	for (i = 0; old && i < old->hot.nr_buckets; i++) {
		end = gather(st, uhash_dynperf_deref(st, old->hot.buckets[i]), end);
		cond_resched();
	}
	end->obj = newcomer;

	st->draws = 0;
	if (!reseed) {
		r->table->hot.seed = old->hot.seed;
		r->table->generation = old->generation;
		return fill(st, r);
	}
	while (err == -EAGAIN && st->draws < MAX_DRAWS) {
		uhash_sig64_fill(&r->table->hot.seed);
		r->table->generation = old ? old->generation + 1 : 0;
		err = fill(st, r);
	}
	return err;
}

/*
 * Swaps in a new table that holds the present objects and @newcomer, which may be
 * NULL and is not yet in st->count. Returns 0, -ENOMEM, or -EAGAIN if the keys do
 * not fit under the seed. After an error nothing has changed.
 *
 * The first call must draw a seed. Later callers keep the seed if they can,
 * because a new one ends all open walks.
 */
int uhash_dynperf_rebuild(struct uhash_dynperf_state *st, void *newcomer, enum uhash_rebuild how)
{
	struct uhash_dynperf_table *old = st->rebuilds ? uhash_dynperf_current(st) : NULL;
	struct rebuild r = { .count = st->count + !!newcomer };
	u64 start = ktime_get_ns();
	int err;

	lockdep_assert_held(&st->mutex);
	r.spread = how == UHASH_REBUILD_SPREAD ? 4 : 1;
	err = prepare(st, &r) ?: construct(st, &r, old, newcomer, how == UHASH_REBUILD_RESEED);
	st->stalls += err == -ENOMEM;
	kvfree(r.starts);
	kvfree(r.items);
	kvfree(r.grouped);
	if (err) {
		if (r.table)
			uhash_dynperf_table_free(r.table);
		return err;
	}

	rcu_assign_pointer(st->dynperf->table, &r.table->hot);
	st->rebuilds++;
	st->build_ns = ktime_get_ns() - start;
	if (old) {
		st->reseeds += old->generation != r.table->generation;
		INIT_RCU_WORK(&old->free_work, free_work);
		queue_rcu_work(uhash_wq, &old->free_work);
	}
	return 0;
}
