// SPDX-License-Identifier: GPL-2.0
/* Gives a table credit and spare lines for each CPU while it is large, and takes them away. */
#include <linux/cpumask.h>
#include <linux/log2.h>
#include <linux/overflow.h>

#include "dict.h"

/* Not alloc_percpu(), which knows nothing of the table's cgroup. */
static struct uhash_dict_cpus *alloc_cpus(struct uhash_dict_state *st)
{
	struct uhash_dict_cpus *cpus;
	u32 i;

	/* Only a power of two is sure to be aligned. */
	cpus = uhash_alloc(&st->entry.mem, roundup_pow_of_two(struct_size(cpus, cpu, nr_cpu_ids)),
			   GFP_KERNEL);
	for (i = 0; cpus && i < nr_cpu_ids; i++)
		raw_spin_lock_init(&cpus->cpu[i].lock);
	return cpus;
}

static void fit(struct uhash_dict_state *st, u32 buckets)
{
	struct uhash_dict_cpus *cpus = rcu_dereference_protected(st->cpus,
								 lockdep_is_held(&st->mutex));
	bool wanted = uhash_count_batch_for(buckets);
	u32 i;

	uhash_count_fit(&st->entries, &st->entry.mem, buckets);
	uhash_count_fit(&st->shared, &st->entry.mem, st->params.multi ? buckets : 0);
	if (wanted == !!cpus)
		return;
	rcu_assign_pointer(st->cpus, wanted ? alloc_cpus(st) : NULL);
	if (wanted)
		return;
	/* An update that still has the old pointer finds its CPU's lines closed. */
	for (i = 0; i < nr_cpu_ids; i++)
		uhash_spare_close(st, &cpus->cpu[i]);
	kvfree_rcu(cpus, rcu);
}

/* Without the memory the table only scales less well, until the worker's next run. */
void uhash_dict_fit_cpus(struct uhash_dict_state *st)
{
	fit(st, uhash_dict_root(st)->mask + 1);
}

void uhash_dict_drop_cpus(struct uhash_dict_state *st)
{
	fit(st, 0);
}
