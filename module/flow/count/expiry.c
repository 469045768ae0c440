// SPDX-License-Identifier: GPL-2.0
/*
 * Ends idle flows. Once a second a work item sweeps a part of the table, and
 * removes the idle flows in batches. It announces a batch one grace period later,
 * when no packet can still be adding to the counts. The work is queued only while
 * there are flows.
 */
#include <linux/limits.h>
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <net/net_namespace.h>

#include "count.h"

/*
 * The sweep passes over the whole table this many times in one timeout, but at
 * most once a second. A flow can outlive its timeout by about the time of one
 * pass.
 */
#define PASSES_PER_TIMEOUT	8
/* The sweep takes this many steps between chances to reschedule. It is also the smallest batch. */
#define SWEEP_CHUNK		64
#define MAX_BATCH		16384

struct batch {
	struct flow_table *table;
	unsigned long timeout;
	struct flow **flows;	/* points to @few until a larger array is needed */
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

/*
 * Makes room in the batch for the flows of one more chunk. If the batch cannot
 * grow, it is ended early, so a lack of memory only costs more grace periods.
 */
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
	/*
	 * The increment is fully ordered before the removal. So a reader that
	 * lists the flows and then reads the counters finds the flow in one or
	 * the other.
	 *
	 *	this function			a reader
	 *	increment expired		list the flows, and miss this one
	 *	remove the flow			read expired, which includes it
	 */
	atomic64_inc_return(&batch->table->expired);
	/* Nothing else removes flows, so this cannot fail. */
	flow_dict_remove_obj(&batch->table->flows, flow);
	batch->flows[batch->count++] = flow;
}

/*
 * Sweeps at most @chunks chunks from the table's cursor on, and ends the flows
 * that have been idle for @timeout jiffies. Returns true if the sweep reached the
 * end of the table.
 */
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
	/* The pace follows the most flows seen in this pass, as the table stays that large. */
	table->pass_flows = max(table->pass_flows, flow_dict_count(&table->flows));
	/*
	 * A pass takes a step for each flow and each bucket, and there are at
	 * most two buckets for each flow. This call does one second's share of
	 * those steps.
	 */
	if (sweep(table, (unsigned long)timeout * HZ + 1,
		  3 * table->pass_flows / seconds / SWEEP_CHUNK + 4))
		table->pass_flows = 0;

	if (!flow_dict_count(&table->flows)) {
		WRITE_ONCE(table->expiry_armed, false);
		/*
		 * A packet that still saw expiry_armed set has not queued the
		 * work. After the grace period its flow is in the count that is
		 * read below.
		 *
		 *	this function			insert_new(), under RCU
		 *	clear expiry_armed		insert the flow
		 *	wait for a grace period		read expiry_armed
		 *	read the count			queue the work if it is clear
		 */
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
 * Stops the expiry after the hooks have been removed. If anyone is listening, it
 * ends and announces all flows. That happens only when the module is unloaded,
 * because a dying namespace has no sockets left.
 */
void flow_expiry_finish(struct flow_table *table)
{
	flow_expiry_stop(table);
	if (!check_net(table->net) || !flow_has_listeners(table))
		return;
	table->cursor = (struct uhash_dict_cursor){};
	sweep(table, 0, U32_MAX);
}
