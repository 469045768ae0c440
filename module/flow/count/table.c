// SPDX-License-Identifier: GPL-2.0
/* One namespace's flows: creating them, sampling them, and reading them out. */
#include <linux/bits.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/timekeeping.h>

#include "../flow.h"

/* Longer than a packet takes from reading fn->sample_since to reading the clock. */
#define SAMPLE_MARGIN	(HZ / 4)

static struct flow *insert_new(struct flow_net *fn, const struct flow_key *key)
{
	u64 now = get_jiffies_64();
	struct flow *flow, *other;

	flow_dict_set_max_entries(&fn->flows, READ_ONCE(flow_max_flows));
	/* The insert decides; this only spares a flood the allocation. */
	if (flow_dict_at_cap(&fn->flows))
		return flow_dict_lookup(&fn->flows, key) ?: ERR_PTR(-E2BIG);

	flow = flow_alloc(&fn->memory);
	if (!flow)
		return ERR_PTR(-ENOMEM);
	flow->key = *key;
	atomic64_set(&flow->packets, now >> 32 << FLOW_PACKET_BITS);
	atomic64_set(&flow->bytes, 0);
	flow->last_seen = now;
	flow->start = now;
	other = flow_dict_get_or_insert(&fn->flows, flow);
	if (unlikely(other)) {
		flow_free(flow);
		return other;
	}
	flow_count(fn, FLOW_CREATED, 1);
	if (unlikely(!READ_ONCE(fn->expiry_armed)))
		flow_expiry_arm(fn);
	return flow;
}

/* For @packets whose key has no flow. Returns one, or NULL if they have gone untracked. */
struct flow *flow_table_create(struct flow_net *fn, const struct flow_key *key, u32 packets)
{
	struct flow *flow = insert_new(fn, key);

	flow_sampler_add(&fn->sampler, key);
	if (!IS_ERR(flow))
		return flow;
	flow_untracked(fn, PTR_ERR(flow), packets);
	return NULL;
}

/* With a NULL @seed, the sampler keeps its own. */
void flow_table_restart_sample(struct flow_net *fn, const struct uhash_sampler_seed *seed)
{
	if (seed)
		flow_sampler_set_seed(&fn->sampler, seed);
	else
		flow_sampler_clear(&fn->sampler);
	/* Pairs with track(): whoever sees this adds to the new sample. */
	smp_store_release(&fn->sample_since, jiffies + SAMPLE_MARGIN);
}

/* Keeps 32-bit jiffies from taking a restart of long ago for one to come. No flow is that idle. */
void flow_table_age_sample(struct flow_net *fn)
{
	unsigned long since = READ_ONCE(fn->sample_since), oldest = jiffies - BIT(30);

	if (BITS_PER_LONG == 32 && !time_in_range(since, oldest, jiffies + SAMPLE_MARGIN))
		cmpxchg(&fn->sample_since, since, oldest);
}

static u64 to_ms(u64 ticks)
{
	return mul_u64_u32_div(ticks, MSEC_PER_SEC, HZ);
}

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
	/* A clock that has not been set may be behind the uptime. */
	record->start = now_ms - min(to_ms(age), now_ms);
	record->end = now_ms - min_t(u64, record->idle, now_ms);
}

int flow_table_init(struct flow_net *fn, const char *name, u32 flags)
{
	const struct uhash_opts opts = {
		.flags = flags,
		.max_entries = READ_ONCE(flow_max_flows),
	};

	static_assert(sizeof(struct flow) == 64);
	fn->sample_since = jiffies - 1;
	flow_memory_init(&fn->memory, flags & UHASH_F_ACCOUNT);
	flow_expiry_init(fn);
	return flow_dict_init(&fn->flows, name, &opts);
}

static void free_flow(struct flow *flow, void *unused)
{
	flow_free(flow);
}

void flow_table_destroy(struct flow_net *fn)
{
	flow_expiry_stop(fn);
	flow_dict_destroy(&fn->flows, free_flow, NULL);
	flow_memory_destroy(&fn->memory);
}
