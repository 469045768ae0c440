// SPDX-License-Identifier: GPL-2.0
/* A dictionary's bucket arrays: allocating, seeding and freeing them. */
#include <linux/init.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "../hash/random.h"
#include "../main.h"
#include "chain.h"

struct kmem_cache *uhash_line_cache __ro_after_init;
/* kmalloc() would round a table's 320 bytes up to 512. */
static struct kmem_cache *table_cache __ro_after_init;

int __init uhash_dict_caches_init(void)
{
	uhash_line_cache = kmem_cache_create("uhash_line", sizeof(struct __uhash_line),
					     __alignof__(struct __uhash_line), 0, NULL);
	table_cache = kmem_cache_create("uhash_table", sizeof(struct uhash_dict_table),
					__alignof__(struct __uhash_line), 0, NULL);
	if (uhash_line_cache && table_cache)
		return 0;
	uhash_dict_caches_exit();
	return -ENOMEM;
}

void uhash_dict_caches_exit(void)
{
	kmem_cache_destroy(table_cache);
	kmem_cache_destroy(uhash_line_cache);
}

/* A root table of 2^@bits empty buckets, still without a hash function. */
struct uhash_dict_table *uhash_table_alloc(struct uhash_dict_state *st, u32 bits, gfp_t gfp)
{
	struct uhash_dict_table *table = uhash_slab_alloc(&st->entry.mem, table_cache, gfp);

	if (!table)
		return NULL;
	table->hot.lines = uhash_alloc(&st->entry.mem, sizeof(struct __uhash_line) << bits, gfp);
	if (!table->hot.lines) {
		kmem_cache_free(table_cache, table);
		return NULL;
	}
	table->hot.shift = 32 - bits;
	table->mask = BIT(bits) - 1;
	table->root = table;
	table->last_fork = table;
	return table;
}

void uhash_table_draw(struct uhash_dict_table *table, u32 generation, bool siphash)
{
	table->generation = generation;
	table->hot.siphash = siphash;
	if (siphash)
		get_random_bytes(&table->hot.sipkey, sizeof(table->hot.sipkey));
	else
		uhash_seed_fill(&table->hot.seed);
}

void uhash_table_inherit(struct uhash_dict_table *table, const struct uhash_dict_table *from)
{
	table->generation = from->generation;
	table->by_tie = from->by_tie;
	table->hot.siphash = from->hot.siphash;
	/* The seed shares a union with the smaller SipHash key, so this copies either. */
	table->hot.seed = from->hot.seed;
}

/* Frees one table, but neither its forks nor any overflow lines. Works in any context. */
void uhash_table_free(struct uhash_dict_table *table)
{
	kvfree(table->hot.lines);
	memzero_explicit(&table->hot.seed, sizeof(table->hot.seed));
	kmem_cache_free(table_cache, table);
}

/* Frees a root and its forks. May sleep. */
void uhash_table_free_all(struct uhash_dict_table *root)
{
	while (root) {
		struct uhash_dict_table *next = root->next_fork;

		uhash_table_free(root);
		cond_resched();
		root = next;
	}
}

static LLIST_HEAD(dead_tables);

/* A table can have many forks and lines, so freeing it is too long for an RCU callback. */
static void free_dead(struct work_struct *work)
{
	struct llist_node *first = llist_del_all(&dead_tables);
	struct uhash_dict_table *root, *next;

	llist_for_each_entry_safe(root, next, first, dead) {
		uhash_lines_free(root->retired);
		uhash_table_free_all(root);
	}
}

/* All tables share one work item, which saves each the room for its own. */
static DECLARE_WORK(free_work, free_dead);

static void table_died(struct rcu_head *rcu)
{
	llist_add(&container_of(rcu, struct uhash_dict_table, rcu)->dead, &dead_tables);
	queue_work(uhash_wq, &free_work);
}

void uhash_table_retire(struct uhash_dict_table *root)
{
	call_rcu(&root->rcu, table_died);
}
