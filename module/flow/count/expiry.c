// SPDX-License-Identifier: GPL-2.0
/*
 * Ending idle flows. They are taken out in batches, and announced a grace period
 * later, when no packet can still be counting in them. The timer runs only while
 * there are flows.
 */
#include <linux/limits.h>
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <net/net_namespace.h>

#include "count.h"

/* A flow outlives its timeout by about one part in this many, or by a second. */
#define PASSES_PER_TIMEOUT	8
/* Steps of the sweep between chances to reschedule, and the least size of a batch. */
#define SWEEP_CHUNK		64
#define MAX_BATCH		16384

struct batch {
	struct flow_table *table;
	unsigned long timeout;
	struct flow **flows;	/* @few, until more are needed */
	u32 count;
	u32 room;
	struct flow *few[SWEEP_CHUNK];
};

static void end_batch(struct batch *batch)
{
	if (!batch->count)
		return;
	synchronize_rcu();
	flow_announce(batch->table, batch->flows, batch->count,
		      atomic64_read(&batch->table->expired) - batch->count + 1);
	flow_memory_repay(&batch->table->memory, batch->count);
	while (batch->count)
		flow_free(batch->flows[--batch->count]);
}

/* Without memory the batches are only smaller. */
static void make_room(struct batch *batch)
{
	struct flow **more = NULL;

	if (batch->room - batch->count >= SWEEP_CHUNK)
		return;
	if (batch->flows == batch->few)
		more = kvmalloc_array(MAX_BATCH, sizeof(*more),
				      GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN);
	if (!more) {
		end_batch(batch);
		return;
	}
	batch->flows = memcpy(more, batch->few, batch->count * sizeof(*more));
	batch->room = MAX_BATCH;
}

static void take_if_idle(struct flow *flow, void *arg)
{
	struct batch *batch = arg;

	if (flow_idle(flow, jiffies) < batch->timeout)
		return;
	/* Fully ordered and first: whoever misses the flow in a dump then finds it counted. */
	atomic64_inc_return(&batch->table->expired);
	/* Nothing else removes flows, so this cannot fail. */
	flow_dict_remove_obj(&batch->table->flows, flow);
	batch->flows[batch->count++] = flow;
}

/* Ends the flows that have been idle for @timeout, among so many chunks. True if a pass ended. */
static bool sweep(struct flow_table *table, unsigned long timeout, u32 chunks)
{
	struct batch batch = { .table = table, .timeout = timeout, .room = SWEEP_CHUNK };
	bool ended = false;

	for (batch.flows = batch.few; chunks && !ended; chunks--) {
		make_room(&batch);
		ended = flow_dict_sweep(&table->flows, &table->cursor, SWEEP_CHUNK, take_if_idle,
					&batch);
		cond_resched();
	}
	end_batch(&batch);
	if (batch.flows != batch.few)
		kvfree(batch.flows);
	return ended;
}

void flow_expiry_arm(struct flow_table *table)
{
	WRITE_ONCE(table->expiry_armed, true);
	queue_delayed_work(system_power_efficient_wq, &table->expiry, HZ);
}

static void expire(struct work_struct *work)
{
	struct flow_table *table = container_of(to_delayed_work(work), typeof(*table), expiry);
	u32 timeout = READ_ONCE(flow_timeout), seconds = max(timeout / PASSES_PER_TIMEOUT, 1U);

	flow_table_age_sample(table);
	flow_dict_set_max_entries(&table->flows, READ_ONCE(flow_max_flows));
	/* The most there were in this pass: the table stays as large while they expire. */
	table->pass_flows = max(table->pass_flows, flow_dict_count(&table->flows));
	/* A pass takes a step for each flow and each bucket, of which a flow has two at most. */
	if (sweep(table, (unsigned long)timeout * HZ + 1,
		  3 * table->pass_flows / seconds / SWEEP_CHUNK + 4))
		table->pass_flows = 0;

	if (!flow_dict_count(&table->flows)) {
		WRITE_ONCE(table->expiry_armed, false);
		/* A packet that still saw it armed has then inserted its flow. */
		synchronize_rcu();
	}
	if (flow_dict_count(&table->flows))
		flow_expiry_arm(table);
}

void flow_expiry_init(struct flow_table *table)
{
	INIT_DELAYED_WORK(&table->expiry, expire);
}

void flow_expiry_stop(struct flow_table *table)
{
	cancel_delayed_work_sync(&table->expiry);
}

/*
 * Stops the expiry once the hooks are gone, and ends all flows if anyone listens.
 * That can be so only when the module is unloaded: a dying namespace has no sockets.
 */
void flow_expiry_finish(struct flow_table *table)
{
	flow_expiry_stop(table);
	if (!check_net(table->net) || !flow_has_listeners(table))
		return;
	table->cursor = (struct uhash_dict_cursor){};
	sweep(table, 0, U32_MAX);
}
