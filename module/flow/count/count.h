/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Counting: a namespace's flow table, which holds the packets and bytes of each
 * flow until the flow has been idle for too long, and a sample of all flow keys.
 */
#ifndef _UHASH_FLOW_COUNT_H
#define _UHASH_FLOW_COUNT_H

#include <linux/atomic.h>
#include <linux/in6.h>
#include <linux/jiffies.h>
#include <linux/uhash/dict.h>
#include <linux/uhash/sample.h>
#include <linux/uhash_flow.h>
#include <linux/workqueue.h>

#include "../counters.h"

struct dentry;
struct net;
struct seq_file;
struct sk_buff;

/*
 * An IPv4 address fills the first word and leaves the rest zero. Hosts that
 * compare samples hash these bytes, so the layout is fixed.
 */
struct flow_key {
	struct in6_addr saddr;
	struct in6_addr daddr;
	__be16 sport;
	__be16 dport;
	u8 version;	/* 4 or 6 */
	u8 protocol;
	u8 fragment;	/* if set, @protocol and the ports are 0 */
	u8 zero;
};

/*
 * A flow's start time is kept as 40 bits of jiffies, which last for decades. The
 * low 32 are in flow->start, and the top 8 are the top bits of flow->packets.
 */
#define FLOW_START_BITS		40
#define FLOW_PACKET_BITS	(64 - (FLOW_START_BITS - 32))

/*
 * A flow fills one cache line. It needs no rcu_head, because expiry waits for one
 * grace period and then frees a whole batch.
 */
struct flow {
	struct flow_key key;
	atomic64_t packets;
	atomic64_t bytes;
	u32 last_seen;	/* jiffies */
	u32 start;
} __aligned(64);

DEFINE_UHASH_DICT(flow_dict, struct flow, key);
DEFINE_UHASH_SAMPLER(flow_sampler, struct flow_key);

/* A flow as it is reported. Times are in milliseconds, the first two since 1970. */
struct flow_record {
	struct flow_key key;
	u64 packets;
	u64 bytes;
	u64 start;
	u64 end;
	u64 id;
	u32 idle;
};

/*
 * When one kind of trouble last occurred, and when it was last logged: in
 * jiffies, or 0 for never.
 */
struct flow_trouble {
	atomic64_t last;
	atomic64_t logged;
};

/* The cgroup that pays for a namespace's flows, and their overdraft, which memory.c explains. */
struct flow_memory {
	struct mem_cgroup *memcg;	/* NULL if the flows are not charged */
	atomic_t overdraft;		/* flows that were charged beyond the limit */
	bool fruitless;			/* the last reclaim found too little to free */
	struct delayed_work reclaim;
};

/* One namespace's flows. The members that every packet reads come first. */
struct flow_table {
	struct flow_dict flows;
	/* A flow whose last packet came at or before this time is missing from the sample. */
	unsigned long sample_since;
	struct flow_counters __percpu *counters;
	struct flow_sampler sampler;
	struct net *net;
	struct flow_memory memory;
	struct flow_trouble full, no_memory;

	/* Only the expiry work writes the rest, except that a new flow arms that work. */
	struct delayed_work expiry;
	bool expiry_armed;
	struct uhash_dict_cursor cursor;	/* where the current pass goes on */
	u32 pass_flows;				/* the most flows seen in that pass */
	atomic64_t expired;			/* flows that have ended */
	atomic64_t events_missed;		/* ended flows that a listener did not get */
};

/* params.c */
extern unsigned int flow_max_flows;
extern unsigned int flow_timeout;
extern unsigned int flow_sample_size;

/* table.c */
int flow_table_init(struct flow_table *table, struct net *net,
		    struct flow_counters __percpu *counters, const char *name,
		    const char *sample_name, bool account);
void flow_table_destroy(struct flow_table *table);
struct flow *flow_table_create(struct flow_table *table, const struct flow_key *key, u32 packets);
void flow_table_sample(struct flow_table *table, const struct flow_key *key);
void flow_table_restart_sample(struct flow_table *table, const struct uhash_sampler_seed *seed);
void flow_table_age_sample(struct flow_table *table);
void flow_table_open_walk(struct flow_table *table, struct flow_dict_walk *walk);
int flow_table_close_walk(struct flow_dict_walk *walk);
void flow_read(const struct flow *flow, struct flow_record *record);

/* expiry.c */
void flow_expiry_init(struct flow_table *table);
void flow_expiry_arm(struct flow_table *table);
void flow_expiry_stop(struct flow_table *table);
void flow_expiry_finish(struct flow_table *table);

/* memory.c */
int flow_cache_init(void);
void flow_cache_exit(void);
void flow_memory_init(struct flow_memory *memory, bool account);
void flow_memory_destroy(struct flow_memory *memory);
void flow_memory_repay(struct flow_memory *memory, u32 flows);
struct flow *flow_alloc(struct flow_memory *memory);
void flow_free(struct flow *flow);

/* stats.c */
void flow_untracked(struct flow_table *table, int err, u32 packets);
void flow_table_stats(struct flow_table *table, u64 values[UHASH_FLOW_A_STATS_MAX + 1]);

/* netlink_flows.c */
int flow_put_key(struct sk_buff *skb, const struct flow_key *key);
bool flow_has_listeners(const struct flow_table *table);
void flow_announce(struct flow_table *table, struct flow *const *flows, u32 count, u64 sequence);

/* debugfs_flows.c and debugfs_sample.c */
void flow_seq_key(struct seq_file *m, const struct flow_key *key);
void flow_list_debugfs_init(struct dentry *dir);
void flow_sample_debugfs_init(struct dentry *dir);

/*
 * Returns the jiffies since the flow's last packet. Another CPU may have stored a
 * time later than @now, and the result is then 0.
 */
static inline u32 flow_idle(const struct flow *flow, u32 now)
{
	return max_t(s32, now - READ_ONCE(flow->last_seen), 0);
}

/* Adds @packets and @bytes to the flow of @key, creating it if need be. Needs the RCU read lock. */
static __always_inline void flow_track(struct flow_table *table, const struct flow_key *key,
				       u32 packets, u64 bytes)
{
	struct flow *flow = flow_dict_lookup(&table->flows, key);
	/* Pairs with the release in flow_table_restart_sample(). */
	unsigned long since = smp_load_acquire(&table->sample_since), now = jiffies;

	if (unlikely(!flow)) {
		flow = flow_table_create(table, key, packets);
		if (!flow)
			return;
	} else if (unlikely(time_before_eq(now - flow_idle(flow, now), since))) {
		/*
		 * The sample was restarted after this flow's previous packet. Adding the
		 * key on every packet would make sampled flows take the sampler's lock.
		 */
		flow_table_sample(table, key);
	}
	WRITE_ONCE(flow->last_seen, now);
	atomic64_add(packets, &flow->packets);
	atomic64_add(bytes, &flow->bytes);
}

#endif /* _UHASH_FLOW_COUNT_H */
