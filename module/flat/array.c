// SPDX-License-Identifier: GPL-2.0
/*
 * A flat table's memory. The slots are in segments no larger than the page
 * allocator finds easily, so that a table can grow in atomic context.
 */
#include <linux/err.h>
#include <linux/limits.h>
#include <linux/log2.h>
#include <linux/math.h>
#include <linux/sched.h>

#include "../main.h"
#include "flat.h"

/*
 * An insert that cannot sleep grows the table to this size at most. That bounds
 * the time it takes, even if it fails and is repeated.
 */
#define MAX_ATOMIC_BYTES	(4U << 20)

void uhash_flat_array_free(struct uhash_flat_array *array, bool may_sleep)
{
	while (array->nr_segments) {
		kvfree(array->map->segments[--array->nr_segments]);
		if (may_sleep)
			cond_resched();
	}
	kvfree(array->map);
	kvfree(array->tags);
	kvfree(array);
}

/*
 * Returns an array of @slots empty slots, which has no hash function yet, or an
 * ERR_PTR() of -E2BIG or -ENOMEM.
 */
struct uhash_flat_array *uhash_flat_array_alloc(struct uhash_flat_state *st, u32 slots, gfp_t gfp)
{
	u32 each = __uhash_segment_slots(&st->params), nr = DIV_ROUND_UP(slots, each), left;
	/*
	 * A lookup reads eight tags at once, and so can read past the last one. It
	 * never does so across the end of a segment, so a whole last segment needs
	 * no padding.
	 */
	u32 pad = slots % each ? 8 : 0;
	u64 bytes = (u64)slots * st->params.entry_size;
	bool may_sleep = gfpflags_allow_blocking(gfp);
	struct uhash_flat_array *array;

	if (bytes > INT_MAX)
		return ERR_PTR(-E2BIG);
	if (!may_sleep && bytes > MAX_ATOMIC_BYTES)
		return ERR_PTR(-ENOMEM);
	/*
	 * Someone who chooses the keys could otherwise drain the emergency
	 * reserves, one segment at a time.
	 */
	if (!may_sleep && nr > 1)
		gfp = (gfp & ~__GFP_HIGH) | __GFP_NOMEMALLOC;

	array = uhash_alloc(&st->entry.mem, sizeof(*array), gfp);
	if (!array)
		return ERR_PTR(-ENOMEM);
	array->mask = slots - 1;
	array->tags = uhash_alloc(&st->entry.mem, slots + pad, gfp);
	array->map = uhash_alloc_uninit(&st->entry.mem, struct_size(array->map, segments, nr), gfp);
	if (!array->tags || !array->map)
		goto fail;
	memset(array->tags + slots, __UHASH_FLAT_PAD, pad);

	for (left = slots; left; left -= min(left, each)) {
		/* The size is a power of two, because such an allocation is naturally aligned. */
		size_t size = roundup_pow_of_two(min(left, each) * st->params.entry_size);
		void *segment = uhash_alloc_uninit(&st->entry.mem, size, gfp);

		if (!segment)
			goto fail;
		array->map->segments[array->nr_segments++] = segment;
		if (may_sleep)
			cond_resched();
	}
	return array;

fail:
	uhash_flat_array_free(array, may_sleep);
	return ERR_PTR(-ENOMEM);
}

/* Freeing thousands of segments takes too long for an RCU callback, so a worker does it. */
static void free_work(struct work_struct *work)
{
	uhash_flat_array_free(container_of(to_rcu_work(work), struct uhash_flat_array, free_work),
			      true);
}

/* Frees @array once debugfs can no longer be reading it. */
void uhash_flat_array_retire(struct uhash_flat_array *array)
{
	INIT_RCU_WORK(&array->free_work, free_work);
	queue_rcu_work(uhash_wq, &array->free_work);
}
