// SPDX-License-Identifier: GPL-2.0
/* One namespace's flows: counting packets, sampling, and expiring flows that are idle. */
#include <linux/jiffies.h>
#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "flow.h"

/* A flow outlives its timeout by about one part in this many, or by a second. */
#define PASSES_PER_TIMEOUT	8
/* Steps of the sweep between chances to reschedule. */
#define SWEEP_CHUNK		256

/* Not GFP_ATOMIC, which may exceed a cgroup's limit and dips into the reserves. */
static struct flow *alloc_flow(const struct flow_net *fn)
{
	struct mem_cgroup *saved = set_active_memcg(fn->memcg);
	struct flow *flow;

	flow = kzalloc(sizeof(*flow), GFP_NOWAIT | __GFP_NOWARN | (fn->memcg ? __GFP_ACCOUNT : 0));
	set_active_memcg(saved);
	return flow;
}

static struct flow *create(struct flow_net *fn, const struct flow_key *key)
{
	u32 cap = READ_ONCE(flow_max_flows);
	struct flow *flow, *other;

	flow_dict_set_max_entries(&fn->flows, cap);
	/* The insert decides; this only spares a flood the allocation. */
	if (flow_dict_count(&fn->flows) >= cap)
		return flow_dict_lookup(&fn->flows, key);

	flow = alloc_flow(fn);
	if (!flow)
		return NULL;
	flow->key = *key;
	flow->last_seen = jiffies;
	flow->sample_epoch = atomic_read(&fn->sample_epoch) - 1;
	other = flow_dict_get_or_insert(&fn->flows, flow);
	if (likely(!other)) {
		flow_count(fn, FLOW_CREATED, 1);
		return flow;
	}
	kfree(flow);
	return IS_ERR(other) ? NULL : other;
}

/* Called under the RCU read lock, as netfilter hooks are. */
void flow_table_track(struct flow_net *fn, const struct flow_packet *packet)
{
	struct flow *flow = flow_dict_lookup(&fn->flows, &packet->key) ?: create(fn, &packet->key);
	/* Pairs with flow_table_restart_sample(): the sampler is at least this new. */
	u32 epoch = atomic_read_acquire(&fn->sample_epoch);

	/* Once for each flow, or every packet of a sampled one would take the sampler's lock. */
	if (unlikely(!flow || READ_ONCE(flow->sample_epoch) != epoch)) {
		flow_sampler_add(&fn->sampler, &packet->key);
		if (flow)
			WRITE_ONCE(flow->sample_epoch, epoch);
	}
	if (unlikely(!flow)) {
		flow_count(fn, FLOW_UNTRACKED, packet->packets);
		return;
	}
	WRITE_ONCE(flow->last_seen, jiffies);
	atomic64_add(packet->packets, &flow->packets);
	atomic64_add(packet->bytes, &flow->bytes);
}

/* With a NULL @seed, the sampler keeps its own. */
void flow_table_restart_sample(struct flow_net *fn, const struct uhash_sampler_seed *seed)
{
	if (seed)
		flow_sampler_set_seed(&fn->sampler, seed);
	else
		flow_sampler_clear(&fn->sampler);
	atomic_fetch_inc_release(&fn->sample_epoch);
}

/* A packet that races with this is counted in the flow that ends, as if just before. */
static void expire_if_idle(struct flow *flow, void *arg)
{
	unsigned long timeout = (unsigned long)READ_ONCE(flow_timeout) * HZ;
	struct flow_net *fn = arg;

	if (time_is_before_jiffies(READ_ONCE(flow->last_seen) + timeout) &&
	    !flow_dict_remove_obj(&fn->flows, flow)) {
		kfree_rcu(flow, rcu);
		flow_count(fn, FLOW_EXPIRED, 1);
	}
}

static void schedule_expiry(struct flow_net *fn)
{
	queue_delayed_work(system_power_efficient_wq, &fn->expiry, HZ);
}

static void expire(struct work_struct *work)
{
	struct flow_net *fn = container_of(to_delayed_work(work), struct flow_net, expiry);
	u32 seconds = max(READ_ONCE(flow_timeout) / PASSES_PER_TIMEOUT, 1U);
	u32 chunks;

	flow_dict_set_max_entries(&fn->flows, READ_ONCE(flow_max_flows));
	/* The most there were in this pass: the table stays as large while they expire. */
	fn->pass_flows = max(fn->pass_flows, flow_dict_count(&fn->flows));
	/* A pass takes a step for each flow and each bucket, of which a flow has two at most. */
	for (chunks = 3 * fn->pass_flows / seconds / SWEEP_CHUNK + 1; chunks; chunks--) {
		if (flow_dict_sweep(&fn->flows, &fn->cursor, SWEEP_CHUNK, expire_if_idle, fn)) {
			fn->pass_flows = 0;
			break;
		}
		cond_resched();
	}
	schedule_expiry(fn);
}

int flow_table_init(struct flow_net *fn, const char *name, u32 flags)
{
	const struct uhash_opts opts = {
		.flags = flags,
		.max_entries = READ_ONCE(flow_max_flows),
	};
	int err;

	if (flags & UHASH_F_ACCOUNT)
		fn->memcg = get_mem_cgroup_from_mm(current->mm);
	INIT_DELAYED_WORK(&fn->expiry, expire);
	err = flow_dict_init(&fn->flows, name, &opts);
	if (!err)
		schedule_expiry(fn);
	return err;
}

static void free_flow(struct flow *flow, void *unused)
{
	kfree(flow);
}

void flow_table_destroy(struct flow_net *fn)
{
	cancel_delayed_work_sync(&fn->expiry);
	flow_dict_destroy(&fn->flows, free_flow, NULL);
	mem_cgroup_put(fn->memcg);
}
