// SPDX-License-Identifier: GPL-2.0
/* The memory of a cache's tables and nodes. */
#include <linux/bits.h>
#include <linux/random.h>

#include "../hash/random.h"
#include "../main.h"
#include "bucket.h"

void uhash_cache_table_free(struct uhash_cache_table *table)
{
	kvfree(table->hot.buckets);
	kvfree(table->hot.slots);
	kvfree(table->side);
	kvfree(table);
}

static void free_work(struct work_struct *work)
{
	uhash_cache_table_free(container_of(to_rcu_work(work), struct uhash_cache_table, free));
}

/* Frees a table that is no longer the root, once nothing can be looking at it. */
void uhash_cache_table_retire(struct uhash_cache_table *table)
{
	INIT_RCU_WORK(&table->free, free_work);
	queue_rcu_work(uhash_wq, &table->free);
}

/* A table of @size buckets, without its hash function. Size 0 is one bucket without slots. */
struct uhash_cache_table *uhash_cache_table_alloc(struct uhash_cache_state *st, u32 size)
{
	const struct uhash_mem *mem = &st->entry.mem;
	struct uhash_cache_table *table = uhash_alloc(mem, sizeof(*table), GFP_KERNEL);

	if (!table)
		return NULL;
	table->hot.size = size ?: 1;
	if (size) {
		table->slot_mask = GENMASK(__UHASH_BUCKET_SLOTS, 1);
		table->hot.slots = uhash_alloc_array(mem, size, uhash_slots_size(&st->params));
		if (!table->hot.slots)
			goto free;
	}
	table->hot.buckets = uhash_alloc_array(mem, table->hot.size, sizeof(*table->hot.buckets));
	table->side = uhash_alloc_array(mem, table->hot.size, sizeof(*table->side));
	if (table->hot.buckets && table->side)
		return table;
free:
	uhash_cache_table_free(table);
	return NULL;
}

size_t uhash_cache_table_bytes(const struct uhash_cache_state *st,
			       const struct uhash_cache_table *table)
{
	return sizeof(*table) + table->hot.size *
	       (sizeof(*table->hot.buckets) + sizeof(*table->side) +
		(table->slot_mask ? uhash_slots_size(&st->params) : 0));
}

void uhash_cache_table_draw(struct uhash_cache_table *table, u32 generation, bool siphash)
{
	table->generation = generation;
	table->hot.siphash = siphash;
	if (siphash)
		get_random_bytes(&table->hot.sipkey, sizeof(table->hot.sipkey));
	else
		uhash_seed_fill(&table->hot.seed);
}

void uhash_cache_table_inherit(struct uhash_cache_table *table,
			       const struct uhash_cache_table *from)
{
	table->generation = from->generation;
	table->hot.siphash = from->hot.siphash;
	/* The seed is the larger member of its union with the SipHash key. */
	table->hot.seed = from->hot.seed;
}

/* Adds one node to @nodes. */
int uhash_nodes_alloc(struct uhash_cache_state *st, struct uhash_nodes *nodes, gfp_t gfp)
{
	struct uhash_cache_node *node = uhash_alloc(&st->entry.mem, uhash_node_size(st), gfp);

	if (!node)
		return -ENOMEM;
	uhash_nodes_push(nodes, node);
	return 0;
}

/* Frees all but the last @keep nodes. A lookup may still be reading one that was in a tree. */
void uhash_nodes_trim(struct uhash_nodes *nodes, u32 keep)
{
	while (nodes->count > keep) {
		struct uhash_cache_node *node = uhash_nodes_pop(nodes);

		kvfree_rcu(node, rcu);
	}
}
