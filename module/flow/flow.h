/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_FLOW_H
#define _UHASH_FLOW_H

#include <linux/atomic.h>
#include <linux/in6.h>
#include <linux/jiffies.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/netfilter.h>
#include <linux/percpu.h>
#include <linux/uhash/dict.h>
#include <linux/uhash/sample.h>
#include <linux/uhash_flow.h>
#include <linux/workqueue.h>
#include <asm/local64.h>

#include "block/block.h"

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

/* The start's jiffies have 40 bits, which last for decades. The top 8 share a word. */
#define FLOW_START_BITS		40
#define FLOW_PACKET_BITS	(64 - (FLOW_START_BITS - 32))

/* One cache line. It has no rcu_head, since expiry waits for a whole batch at once. */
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

enum flow_counter {
	FLOW_PACKETS,
	FLOW_BLOCKED,
	FLOW_AT_CAP,
	FLOW_NO_MEMORY,
	FLOW_TRUNCATED,
	FLOW_CREATED,
	FLOW_COUNTERS
};

struct flow_counters {
	local64_t value[FLOW_COUNTERS];
};

/* When something last went wrong, and was last logged, in jiffies; 0 for never. */
struct flow_trouble {
	atomic64_t last;
	atomic64_t logged;
};

/* Who pays for a namespace's flows. */
struct flow_memory {
	struct mem_cgroup *memcg;	/* or NULL */
	atomic_t overdraft;		/* in flows */
	bool fruitless;			/* the last reclaim was */
	struct delayed_work reclaim;
};

#define FLOW_HOOKS	(1 + IS_ENABLED(CONFIG_IPV6))

/* One network namespace's state. What every packet reads comes first. */
struct flow_net {
	struct flow_dict flows;
	struct flow_counters __percpu *counters;
	unsigned long sample_since;	/* flows last seen up to then are not in the sample */
	struct block block;
	struct flow_sampler sampler;
	struct net *net;
	struct nf_hook_ops hooks[FLOW_HOOKS];
	struct flow_memory memory;
	struct flow_trouble full, no_memory;

	/* Only the expiry writes these, except that a new flow arms it. */
	struct delayed_work expiry;
	bool expiry_armed;
	struct uhash_dict_cursor cursor;
	u32 pass_flows;
	atomic64_t expired;
	atomic64_t events_missed;

	struct mutex loads_mutex;
	struct list_head loads;		/* lists on their way in through netlink */
};

/* In later kernels a packet that comes back from NFQUEUE can be preempted. */
static __always_inline void flow_count(struct flow_net *fn, enum flow_counter counter, u32 n)
{
	local64_add(n, &get_cpu_ptr(fn->counters)->value[counter]);
	put_cpu_ptr(fn->counters);
}

/* In jiffies; 0 if another CPU, whose clock has ticked, has just seen a packet. */
static inline u32 flow_idle(const struct flow *flow, u32 now)
{
	return max_t(s32, now - READ_ONCE(flow->last_seen), 0);
}

/* main.c */
extern unsigned int flow_max_flows;
extern unsigned int flow_timeout;
struct flow_net *flow_net(const struct net *net);

/* packet.c */
int flow_hooks_add(struct flow_net *fn);
void flow_hooks_remove(struct flow_net *fn);

/* table.c */
int flow_table_init(struct flow_net *fn, const char *name, u32 flags);
void flow_table_destroy(struct flow_net *fn);
struct flow *flow_table_create(struct flow_net *fn, const struct flow_key *key, u32 packets);
void flow_table_restart_sample(struct flow_net *fn, const struct uhash_sampler_seed *seed);
void flow_table_age_sample(struct flow_net *fn);
void flow_read(const struct flow *flow, struct flow_record *record);

/* expiry.c */
void flow_expiry_init(struct flow_net *fn);
void flow_expiry_arm(struct flow_net *fn);
void flow_expiry_stop(struct flow_net *fn);
void flow_expire_all(struct flow_net *fn);

/* memory.c */
int flow_cache_init(void);
void flow_cache_exit(void);
void flow_memory_init(struct flow_memory *memory, bool account);
void flow_memory_destroy(struct flow_memory *memory);
void flow_memory_repay(struct flow_memory *memory, u32 flows);
struct flow *flow_alloc(struct flow_memory *memory);
void flow_free(struct flow *flow);

/* stats.c; the values are indexed by their netlink attribute */
#define FLOW_FIRST_STAT		UHASH_FLOW_A_STATS_FLOWS
void flow_untracked(struct flow_net *fn, int err, u32 packets);
void flow_stats(struct flow_net *fn, u64 values[UHASH_FLOW_A_STATS_MAX + 1]);

/* netlink/ */
int flow_netlink_init(void);
void flow_netlink_exit(void);
bool flow_has_listeners(const struct flow_net *fn);
void flow_announce(struct flow_net *fn, struct flow *const *flows, u32 count, u64 sequence);
void flow_discard_loads(struct flow_net *fn);

#endif /* _UHASH_FLOW_H */
