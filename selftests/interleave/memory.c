// SPDX-License-Identifier: GPL-2.0
/* An allocator that fails at random, poisons what is freed, and never reuses it within a run. */
#include "core/alloc.h"
#include "interleave.h"

#define ARENA	(64 << 20)
#define GRAIN	64
#define POISON	0x6b

u32 fail_one_in;
u64 failed_allocations;

static u8 arena[ARENA] __aligned(GRAIN);
static struct grain {
	u32 size;	/* of the allocation that starts here */
	u32 note;
	bool live;
} grains[ARENA / GRAIN];
static size_t used, in_use;

static struct grain *grain_of(const volatile void *p)
{
	size_t offset = (uintptr_t)p - (uintptr_t)arena;

	return offset < ARENA ? &grains[offset / GRAIN] : NULL;
}

static void set_live(const void *p, bool live)
{
	struct grain *first = grain_of(p);
	u32 i;

	for (i = 0; i < first->size / GRAIN; i++)
		first[i].live = live;
	memset((void *)p, live ? 0 : POISON, first->size);
	in_use += live ? (long)first->size : -(long)first->size;
}

void memory_reset(void)
{
	used = 0;
}

void *memory_alloc(size_t size)
{
	void *p = arena + used;

	size = roundup(size, GRAIN);
	used += size;
	EXPECT(used <= ARENA);
	grain_of(p)->size = size;
	set_live(p, true);
	return p;
}

void kvfree(const void *p)
{
	if (!p)
		return;
	EXPECT(grain_of(p)->live);
	set_live(p, false);
}

void memory_check(const volatile void *p)
{
	if (grain_of(p) && !grain_of(p)->live)
		fail("freed memory is used", __LINE__);
}

u32 *memory_note(const void *p)
{
	return &grain_of(p)->note;
}

size_t memory_in_use(void)
{
	return in_use;
}

/* The rest stands in for alloc.c. */
int uhash_mem_init(struct uhash_mem *mem, const struct uhash_opts *opts)
{
	mem->memcg = opts->flags & UHASH_F_ACCOUNT ? get_mem_cgroup_from_mm(NULL) : NULL;
	return 0;
}

void uhash_mem_release(struct uhash_mem *mem)
{
}

void *uhash_alloc(const struct uhash_mem *mem, size_t size, gfp_t gfp)
{
	sched_access(NULL);
	if (!fail_one_in || below(fail_one_in))
		return memory_alloc(size);
	failed_allocations++;
	return NULL;
}

void *uhash_alloc_uninit(const struct uhash_mem *mem, size_t size, gfp_t gfp)
{
	return uhash_alloc(mem, size, gfp);
}

void *uhash_slab_alloc(const struct uhash_mem *mem, struct kmem_cache *cache, gfp_t gfp)
{
	return uhash_alloc(mem, (size_t)cache, gfp);
}
