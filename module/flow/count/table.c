// SPDX-License-Identifier: GPL-2.0
/* One namespace's flows: creating them, sampling them, and reading them out. */
#include <linux/bits.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/timekeeping.h>

#include "count.h"

/*
 * A restart of the sample is dated this far ahead. A packet that read the old
 * table->sample_since may read the clock a little after the restart, and its flow
 * must still count as missing from the new sample.
 */
#define SAMPLE_MARGIN	(HZ / 4)

static struct flow *insert_new(struct flow_table *table, const struct flow_key *key)
{
	u64 now = get_jiffies_64();
	struct flow *flow, *other;

	flow_dict_set_max_entries(&table->flows, READ_ONCE(flow_max_flows));
	/* The insert enforces the cap. Testing it first only saves an allocation during a flood. */
	if (flow_dict_at_cap(&table->flows))
		return flow_dict_lookup(&table->flows, key) ?: ERR_PTR(-E2BIG);

	flow = flow_alloc(&table->memory);
	if (!flow)
		return ERR_PTR(-ENOMEM);
	flow->key = *key;
	atomic64_set(&flow->packets, now >> 32 << FLOW_PACKET_BITS);
	atomic64_set(&flow->bytes, 0);
	flow->last_seen = now;
	flow->start = now;
	other = flow_dict_get_or_insert(&table->flows, flow);
	if (unlikely(other)) {
		flow_free(flow);
		return other;
	}
	flow_count(table->counters, FLOW_CREATED, 1);
	if (unlikely(!READ_ONCE(table->expiry_armed)))
		flow_expiry_arm(table);
	return flow;
}

/*
 * Creates the flow of @key, and adds the key to the sample in any case. Returns
 * the flow, which another CPU may have created first, or NULL after counting
 * @packets as untracked.
 */
struct flow *flow_table_create(struct flow_table *table, const struct flow_key *key, u32 packets)
{
	struct flow *flow = insert_new(table, key);

	flow_sampler_add(&table->sampler, key);
	if (!IS_ERR(flow))
		return flow;
	flow_untracked(table, PTR_ERR(flow), packets);
	return NULL;
}

/* This is out of line to keep the sampler's code out of the packet path. */
noinline void flow_table_sample(struct flow_table *table, const struct flow_key *key)
{
	flow_sampler_add(&table->sampler, key);
}

/* Empties the sample, and gives it @seed unless that is NULL. */
void flow_table_restart_sample(struct flow_table *table, const struct uhash_sampler_seed *seed)
{
	if (seed)
		flow_sampler_set_seed(&table->sampler, seed);
	else
		flow_sampler_clear(&table->sampler);
	/*
	 * Pairs with the acquire in flow_track(), so that a packet which sees the
	 * new time adds its key to the new sample.
	 *
	 *	this function			flow_track()
	 *	empty the sampler		acquire sample_since
	 *	release sample_since		add the key to the sampler
	 */
	smp_store_release(&table->sample_since, jiffies + SAMPLE_MARGIN);
}

/*
 * With 32-bit jiffies, a restart of long ago would come to look like one in the
 * future. So this keeps table->sample_since within 2^30 jiffies of the present.
 * No flow is idle for that long, so the change affects none.
 */
void flow_table_age_sample(struct flow_table *table)
{
	unsigned long since = READ_ONCE(table->sample_since), oldest = jiffies - BIT(30);

	if (BITS_PER_LONG == 32 && !time_in_range(since, oldest, jiffies + SAMPLE_MARGIN))
		cmpxchg(&table->sample_since, since, oldest);
}

/* Opens a walk over the flows and leaves it paused, for a reader that lists them in pieces. */
void flow_table_open_walk(struct flow_table *table, struct flow_dict_walk *walk)
{
	flow_dict_walk_start(&table->flows, walk);
	flow_dict_walk_pause(walk);
}

/* Closes a paused walk. Returns -ESTALE if a reseed has cut the walk short, and otherwise 0. */
int flow_table_close_walk(struct flow_dict_walk *walk)
{
	flow_dict_walk_resume(walk);
	return flow_dict_walk_stop(walk);
}

static u64 to_ms(u64 ticks)
{
	return mul_u64_u32_div(ticks, MSEC_PER_SEC, HZ);
}

/* Copies a flow that packets may still be updating, and converts its times for userspace. */
void flow_read(const struct flow *flow, struct flow_record *record)
{
	u64 packets = atomic64_read(&flow->packets), now = get_jiffies_64();
	u64 now_ms = ktime_to_ms(ktime_get_coarse_real()), age;

	record->key = flow->key;
	record->packets = packets & GENMASK_ULL(FLOW_PACKET_BITS - 1, 0);
	record->bytes = atomic64_read(&flow->bytes);
	record->id = packets >> FLOW_PACKET_BITS << 32 | flow->start;
	age = (now - record->id) & GENMASK_ULL(FLOW_START_BITS - 1, 0);
	record->idle = to_ms(min_t(u64, flow_idle(flow, now), age));
	/* A wall clock that has not been set can show less than the flow's age. */
	record->start = now_ms - min(to_ms(age), now_ms);
	record->end = now_ms - min_t(u64, record->idle, now_ms);
}

/* With @account, the flows and the sample are charged to the calling task's memory cgroup. */
int flow_table_init(struct flow_table *table, struct net *net,
		    struct flow_counters __percpu *counters, const char *name,
		    const char *sample_name, bool account)
{
	const struct uhash_opts opts = {
		.flags = account ? UHASH_F_ACCOUNT : 0,
		.max_entries = READ_ONCE(flow_max_flows),
	};
	const struct uhash_opts sampler_opts = {
		.flags = opts.flags | UHASH_F_ON_DEMAND,
		.max_entries = flow_sample_size,
	};
	int err;

	static_assert(sizeof(struct flow) == 64);
	table->net = net;
	table->counters = counters;
	table->sample_since = jiffies - 1;
	flow_memory_init(&table->memory, account);
	flow_expiry_init(table);
	err = flow_dict_init(&table->flows, name, &opts) ?:
	      flow_sampler_init(&table->sampler, sample_name, &sampler_opts);
	if (err)
		flow_table_destroy(table);
	return err;
}

static void free_flow(struct flow *flow, void *unused)
{
	flow_free(flow);
}

void flow_table_destroy(struct flow_table *table)
{
	flow_expiry_stop(table);
	flow_dict_destroy(&table->flows, free_flow, NULL);
	flow_sampler_destroy(&table->sampler);
	flow_memory_destroy(&table->memory);
}
