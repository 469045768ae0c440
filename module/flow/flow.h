/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_FLOW_H
#define _UHASH_FLOW_H

#include <linux/atomic.h>
#include <linux/in6.h>
#include <linux/mutex.h>
#include <linux/seq_file.h>
#include <linux/skbuff.h>
#include <linux/uhash/dict.h>
#include <linux/uhash/perfect.h>
#include <linux/uhash/sample.h>
#include <linux/workqueue.h>

#define BLOCKLIST_MAX_PREFIXES	(1U << 23)
#define PREFIX_LENGTHS		129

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

struct flow {
	struct flow_key key;
	atomic64_t packets;
	atomic64_t bytes;
	unsigned long last_seen;
	u32 sample_epoch;	/* in which the sampler last saw it */
	struct rcu_head rcu;
};

DEFINE_UHASH_DICT(flow_dict, struct flow, key);
DEFINE_UHASH_SAMPLER(flow_sampler, struct flow_key);

/* One skb, as it was on the wire. */
struct flow_packet {
	struct flow_key key;
	u32 packets;
	u64 bytes;
	bool truncated;
};

/* The bits beyond @length are zero. */
struct prefix {
	struct in6_addr addr;
	u8 version;
	u8 length;
	u8 zero[2];
};

DEFINE_UHASH_PERFECT_SET(prefix_set, struct prefix);

/* The prefix lengths to try, for IPv4 and IPv6. */
struct prefix_lengths {
	DECLARE_BITMAP(used[2], PREFIX_LENGTHS);
};

struct blocklist {
	struct prefix_set set;
	const struct prefix_lengths __rcu *lengths;	/* one of the next two */
	struct prefix_lengths steady;
	struct prefix_lengths loading;
	struct mutex mutex;	/* guards the rest, and changes of the above */
	struct prefix *prefixes;
	u32 count;
	u64 generation;
};

enum flow_counter {
	FLOW_PACKETS,
	FLOW_BLOCKED,
	FLOW_UNTRACKED,
	FLOW_TRUNCATED,
	FLOW_CREATED,
	FLOW_EXPIRED,
	FLOW_COUNTERS
};

struct flow_counters {
	atomic64_t value[FLOW_COUNTERS];
};

/* One network namespace's state. */
struct flow_net {
	struct flow_dict flows;
	struct blocklist blocklist;
	struct flow_sampler sampler;
	atomic_t sample_epoch;	/* counts the sampler's restarts */
	struct flow_counters __percpu *counters;
	struct mem_cgroup *memcg;	/* pays for the flows, if set */
	struct delayed_work expiry;
	struct uhash_dict_cursor cursor;
	u32 pass_flows;
};

/* Atomic only so that a 32-bit reader sees whole values; the line is this CPU's. */
static inline void flow_count(struct flow_net *fn, enum flow_counter counter, u32 n)
{
	atomic64_add(n, &raw_cpu_ptr(fn->counters)->value[counter]);
}

/* main.c */
extern unsigned int flow_max_flows;
extern unsigned int flow_timeout;
struct flow_net *flow_net(const struct net *net);

/* parse.c */
void flow_parse_ipv4(const struct sk_buff *skb, struct flow_packet *packet);
void flow_parse_ipv6(const struct sk_buff *skb, struct flow_packet *packet);

/* table.c */
int flow_table_init(struct flow_net *fn, const char *name, u32 flags);
void flow_table_destroy(struct flow_net *fn);
void flow_table_track(struct flow_net *fn, const struct flow_packet *packet);
void flow_table_restart_sample(struct flow_net *fn, const struct uhash_sampler_seed *seed);

/* blocklist.c */
int blocklist_init(struct blocklist *list, const char *name, u32 flags);
void blocklist_destroy(struct blocklist *list);
bool blocklist_match(const struct blocklist *list, u8 version, const struct in6_addr *addr);
int blocklist_replace(struct blocklist *list, struct prefix *prefixes, u32 count);

#endif /* _UHASH_FLOW_H */
