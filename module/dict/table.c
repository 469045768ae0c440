// SPDX-License-Identifier: GPL-2.0
/* A dictionary's bucket arrays: allocating, seeding and freeing them. */
#include <linux/sched.h>
#include <linux/slab.h>

#include "../main.h"
#include "../random.h"
#include "chain.h"

/* A root table of 2^@bits empty buckets, still without a hash function. */
struct uhash_dict_table *uhash_table_alloc(struct uhash_dict_state *st, u32 bits, gfp_t gfp)
{
	struct uhash_dict_table *table = uhash_alloc(&st->entry.mem, sizeof(*table), gfp);

	if (!table)
		return NULL;
	table->hot.lines = uhash_alloc(&st->entry.mem, sizeof(struct __uhash_line) << bits, gfp);
	if (!table->hot.lines) {
		kvfree(table);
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
	table->hot.siphash = from->hot.siphash;
	/* The larger member of the union. */
	table->hot.seed = from->hot.seed;
}

/* Just this one, whose chains must all be one line long by now. In any context. */
void uhash_table_free(struct uhash_dict_table *table)
{
	kvfree(table->hot.lines);
	memzero_explicit(&table->hot.seed, sizeof(table->hot.seed));
	kvfree(table);
}

/* A root and its forks. May sleep. */
void uhash_table_free_all(struct uhash_dict_table *root)
{
	while (root) {
		struct uhash_dict_table *next = root->next_fork;

		uhash_lines_free(root->retired);
		uhash_table_free(root);
		cond_resched();
		root = next;
	}
}

/* After a burst this is too long a job for an RCU callback. */
static void free_work(struct work_struct *work)
{
	uhash_table_free_all(container_of(to_rcu_work(work), struct uhash_dict_table, free_work));
}

void uhash_table_retire(struct uhash_dict_table *root)
{
	INIT_RCU_WORK(&root->free_work, free_work);
	queue_rcu_work(uhash_wq, &root->free_work);
}
