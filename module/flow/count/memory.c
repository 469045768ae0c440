// SPDX-License-Identifier: GPL-2.0
/*
 * Allocates flows, and charges them to the namespace's memory cgroup.
 *
 * The packet path cannot reclaim memory, and any cgroup that reads files soon
 * fills its limit with page cache. So when a charge fails, the flow is charged
 * beyond the limit, as a small overdraft, and a worker reclaims on the packet's
 * behalf. If there is nothing to reclaim, the overdraft runs out and the limit
 * holds.
 */
#include <linux/gfp.h>
#include <linux/init.h>
#include <linux/limits.h>
#include <linux/memcontrol.h>
#include <linux/mm.h>
#include <linux/preempt.h>
#include <linux/sched.h>
#include <linux/sched/mm.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "count.h"

/*
 * The largest overdrafts, in flows: half a megabyte for one namespace, and four
 * for all together.
 */
#define MAX_OVERDRAFT		8192
#define MAX_ALL_OVERDRAFTS	65536
/*
 * A namespace may have this overdraft even when others have used up the shared
 * one. It is less memory than the namespace is charged just for existing.
 */
#define OWN_OVERDRAFT		256
/* The slab charges a page at a time, so one forced charge pays for this many flows. */
#define FLOWS_PER_CHARGE	(PAGE_SIZE / sizeof(struct flow))
/* The worker tries to free this many pages below the cgroup's limit. */
#define HEADROOM_PAGES		(SZ_1M / PAGE_SIZE)
#define RECLAIM_RETRY		(HZ / 10)

static struct kmem_cache *flow_cache __ro_after_init;
static atomic_t all_overdrafts;

int __init flow_cache_init(void)
{
	flow_cache = kmem_cache_create("uhash_flow", sizeof(struct flow), __alignof__(struct flow),
				       0, NULL);
	return flow_cache ? 0 : -ENOMEM;
}

void flow_cache_exit(void)
{
	kmem_cache_destroy(flow_cache);
}

static gfp_t charged(const struct flow_memory *memory, gfp_t gfp)
{
	return gfp | __GFP_NOWARN | (memory->memcg ? __GFP_ACCOUNT : 0);
}

/* Reduces the overdraft by up to @flows, after that much memory has been freed or reclaimed. */
void flow_memory_repay(struct flow_memory *memory, u32 flows)
{
	int paid, owed = atomic_read(&memory->overdraft);

	do {
		paid = min_t(u32, owed, flows);
	} while (paid && !atomic_try_cmpxchg(&memory->overdraft, &owed, owed - paid));
	if (paid)
		atomic_sub(paid, &all_overdrafts);
}

/*
 * Makes room in the cgroup. Charging pages to a full cgroup makes the kernel
 * reclaim as many, and freeing those pages again leaves the room for flows.
 */
static void reclaim(struct work_struct *work)
{
	struct flow_memory *memory = container_of(to_delayed_work(work), typeof(*memory), reclaim);
	struct mem_cgroup *saved = set_active_memcg(memory->memcg);
	struct page *page, *next;
	LIST_HEAD(pages);
	u32 got;

	for (got = 0; got < HEADROOM_PAGES; got++) {
		page = alloc_page(charged(memory, GFP_KERNEL | __GFP_RETRY_MAYFAIL));
		if (!page)
			break;
		list_add(&page->lru, &pages);
	}
	set_active_memcg(saved);
	list_for_each_entry_safe(page, next, &pages, lru)
		__free_page(page);
	/* A few pages prove nothing, as they may come from charges that this CPU had cached. */
	WRITE_ONCE(memory->fruitless, got <= HEADROOM_PAGES / 2);
	if (!memory->fruitless)
		flow_memory_repay(memory, U32_MAX);
}

static noinline struct flow *alloc_on_overdraft(struct flow_memory *memory)
{
	bool plenty = atomic_read(&all_overdrafts) < MAX_ALL_OVERDRAFTS;
	struct flow *flow = NULL;

	if (atomic_read(&memory->overdraft) < (plenty ? MAX_OVERDRAFT : OWN_OVERDRAFT))
		flow = kmem_cache_alloc(flow_cache, charged(memory, GFP_ATOMIC));
	if (flow) {
		atomic_add(FLOWS_PER_CHARGE, &all_overdrafts);
		atomic_add(FLOWS_PER_CHARGE, &memory->overdraft);
	}
	/* A flood must not keep the worker busy with a cgroup that has nothing to give. */
	queue_delayed_work(system_long_wq, &memory->reclaim,
			   READ_ONCE(memory->fruitless) ? RECLAIM_RETRY : 0);
	return flow;
}

/* Returns an uninitialised flow, or NULL. It does not sleep. */
struct flow *flow_alloc(struct flow_memory *memory)
{
	struct mem_cgroup *saved = set_active_memcg(memory->memcg);
	struct flow *flow = kmem_cache_alloc(flow_cache, charged(memory, GFP_NOWAIT));

	if (unlikely(!flow))
		flow = alloc_on_overdraft(memory);
	set_active_memcg(__uhash_memcg_before(saved));
	return flow;
}

void flow_free(struct flow *flow)
{
	kmem_cache_free(flow_cache, flow);
}

void flow_memory_init(struct flow_memory *memory, bool account)
{
	if (account)
		memory->memcg = get_mem_cgroup_from_mm(current->mm);
	INIT_DELAYED_WORK(&memory->reclaim, reclaim);
}

void flow_memory_destroy(struct flow_memory *memory)
{
	cancel_delayed_work_sync(&memory->reclaim);
	flow_memory_repay(memory, U32_MAX);
	mem_cgroup_put(memory->memcg);
}
