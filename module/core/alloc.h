/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_ALLOC_H
#define _UHASH_ALLOC_H

#include <linux/overflow.h>
#include <linux/slab.h>
#include <linux/uhash/table.h>

/* Where a table's memory comes from, and who pays for it. */
struct uhash_mem {
	struct mem_cgroup *memcg;
	int node;
	bool charge_caller;
};

int uhash_mem_init(struct uhash_mem *mem, const struct uhash_opts *opts);
void uhash_mem_release(struct uhash_mem *mem);

/* Zeroed memory, for kvfree(). A power-of-two size is aligned to itself or to a page. */
void *uhash_alloc(const struct uhash_mem *mem, size_t size, gfp_t gfp);
void *uhash_slab_alloc(const struct uhash_mem *mem, struct kmem_cache *cache, gfp_t gfp);
/* As uhash_alloc(), but not zeroed. */
void *uhash_alloc_uninit(const struct uhash_mem *mem, size_t size, gfp_t gfp);

static inline void *uhash_alloc_array(const struct uhash_mem *mem, size_t n, size_t size)
{
	return uhash_alloc(mem, array_size(n, size), GFP_KERNEL);
}

static inline void *uhash_alloc_array_uninit(const struct uhash_mem *mem, size_t n, size_t size)
{
	return uhash_alloc_uninit(mem, array_size(n, size), GFP_KERNEL);
}

#ifdef CONFIG_FAULT_INJECTION
#include <linux/fault-inject.h>

/* Counts each allocation as size 1, so "space" picks the one that fails. */
extern struct fault_attr __uhash_fail_alloc;

/* Lets tests fail some kinds of allocation, as a fragmented or a busy machine would. */
struct uhash_shortage {
	size_t largest;		/* unless 0, larger allocations fail */
	bool needs_reclaim;	/* those that cannot sleep fail */
};

extern struct uhash_shortage __uhash_shortage;
#endif

#endif /* _UHASH_ALLOC_H */
