/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The dictionary's private state. Documentation/internals.rst defines its words.
 *
 * Every key has exactly one chain: start at the root table and follow
 * forwarded buckets. A bucket is forwarded once, under its lock, to the root's
 * successor (a migration) or to a small table of its own (a fork).
 *
 * Objects are read only under their chain's lock, or by the caller's own lookups.
 *
 * Lock order: state->mutex, a chain, a chain it is moving to, a CPU's lock, state->lock.
 * A count's lock is taken last.
 */
#ifndef _UHASH_DICT_H
#define _UHASH_DICT_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/llist.h>
#include <linux/lockdep.h>
#include <linux/mutex.h>
#include <linux/smp.h>
#include <linux/spinlock.h>
#include <linux/uhash/dict.h>

#include "../core/count.h"
#include "../core/reseed.h"

#define UHASH_DICT_MIN_BITS	2
/* The tag is the hash's other 8 bits, and kvmalloc() stops below 2 GiB. */
#define UHASH_DICT_MAX_BITS	24
/* The table grows above this many keys a bucket, and shrinks below half a key. */
#define UHASH_DICT_MAX_LOAD	5
/* A chain that outgrows this many lines forks. */
#define UHASH_DICT_FORK_LINES	8
/* A fork spreads one chain over 2^this buckets. */
#define UHASH_DICT_FORK_BITS	4
/* The most spare lines that one CPU keeps to itself. */
#define UHASH_DICT_CPU_LINES	16

struct uhash_dict_table {
	struct __uhash_dict_table hot;
	u32 mask;
	/* The number of the seed. It is never 0. */
	u32 generation;
	/* Counts the roots before this one, so that a cursor notices a migration. */
	u32 serial;
	/* The buckets before this one are forwarded. Under state->mutex. */
	u32 migrated;
	/* This is a fork whose keys all have one hash, so it goes by their tie's top half. */
	bool by_tie;
	struct uhash_dict_table *root;
	/* A root heads a list of its forks, oldest first, that only grows. */
	struct uhash_dict_table *next_fork;
	union {
		struct uhash_dict_table *last_fork;
		/* Once a root is retired: spare lines that share its last grace period. */
		struct __uhash_line *retired;
	};
	union {
		struct rcu_head rcu;
		struct llist_node dead;
	};
};

/* Empty lines, linked through ->next. */
struct uhash_stash {
	struct __uhash_line *first;
	u32 count;
};

/* The spare lines of one CPU, in a large table. */
struct uhash_dict_cpu {
	raw_spinlock_t lock;	/* guards the rest */
	bool closed;
	struct uhash_stash spare;
} ____cacheline_aligned_in_smp;

struct uhash_dict_cpus {
	struct rcu_head rcu;
	struct uhash_dict_cpu cpu[];
};

enum {
	UHASH_DICT_REPLACED,	/* an object has been replaced at some time */
	UHASH_DICT_POOLED,	/* the worker keeps lines ready for inserts */
};

/* This is most of an empty dictionary. On x86-64 it just fits a 512-byte allocation. */
struct uhash_dict_state {
	struct uhash_entry entry;
	struct uhash_dict *dict;
	struct uhash_params params;
	siphash_key_t tie_key;
	struct lockdep_map chain_map;

	/* Read by every update, written rarely. */
	unsigned long flags;
	struct uhash_dict_cpus __rcu *cpus;	/* NULL in a small table */
	u32 grow_above;
	u32 shrink_below;
	u32 refill_below;	/* spare lines */
	u32 trim_above;

	struct uhash_count entries;
	struct uhash_count shared;	/* entries beyond the first of their key */

	/* Guards @spare, and appending to fork lists. */
	raw_spinlock_t lock;
	u32 forks_made;
	struct uhash_stash spare;

	struct uhash_worker worker;
	struct uhash_reseed reseed;

	struct mutex mutex;	/* guards the rest, and changes of dict->table */
	struct uhash_dict_table *future;	/* cursors read it unlocked */
	struct uhash_stash stash;	/* the migration's lines */
	u32 reserved;
	u32 tidy_retry;		/* the jiffies until another try at a shrink or at merging forks */
	u32 grows, shrinks, stalls;

	atomic_t no_memory;	/* counts the inserts that were refused for lack of it */
};

static inline struct uhash_dict_state *uhash_dict_state_of(struct uhash_entry *entry)
{
	return container_of(entry, struct uhash_dict_state, entry);
}

static inline struct uhash_dict_table *uhash_dict_root(struct uhash_dict_state *st)
{
	return container_of(rcu_dereference_check(st->dict->table,
						  rcu_read_lock_any_held() ||
						  lockdep_is_held(&st->mutex)),
			    struct uhash_dict_table, hot);
}

/* This CPU's state, or NULL in a small table. Interrupts must be off. */
static __always_inline struct uhash_dict_cpu *uhash_dict_cpu(struct uhash_dict_state *st)
{
	struct uhash_dict_cpus *cpus = rcu_dereference_sched(st->cpus);

	return cpus ? &cpus->cpu[smp_processor_id()] : NULL;
}

/* Off by the counts' credit: at most one key for every eight buckets. */
static inline u32 uhash_dict_keys_roughly(const struct uhash_dict_state *st)
{
	return max_t(int, uhash_count_roughly(&st->entries) - uhash_count_roughly(&st->shared), 0);
}

static inline void uhash_dict_kick(struct uhash_dict_state *st)
{
	uhash_worker_kick(&st->worker);
}

/* How many of the hash's top bits lead to one of this table's buckets. */
static inline u32 uhash_table_bits(const struct uhash_dict_table *table)
{
	return table->by_tie ? 32 : 32 - table->hot.shift;
}

static inline bool uhash_same_function(const struct uhash_dict_table *a,
				       const struct uhash_dict_table *b)
{
	return a->generation == b->generation && a->by_tie == b->by_tie;
}

bool uhash_gathers_key(const struct uhash_params *params, const void *obj, struct uhash_key key);

/* As __uhash_dict_has_key(), without room for a key in the caller's frame. */
static __always_inline bool uhash_obj_has_key(const struct uhash_params *params, const void *obj,
					      struct uhash_key key)
{
	if (unlikely(params->gather_key))
		return uhash_gathers_key(params, obj, key);
	return __uhash_has_key(params, obj, key);
}

static __always_inline u32 uhash_table_hash(const struct uhash_dict_table *table,
					    struct uhash_key key)
{
	return __uhash_dict_hash(&table->hot, key);
}

static inline struct __uhash_line *uhash_table_head(const struct uhash_dict_table *table, u32 hash)
{
	return &table->hot.lines[hash >> table->hot.shift & table->mask];
}

static inline struct uhash_dict_table *uhash_table_next_fork(const struct uhash_dict_table *table)
{
	/* Pairs with the release in link_fork(). */
	return smp_load_acquire(&table->next_fork);
}

#define uhash_for_each_table(table, root) \
	for (table = (root); table; table = uhash_table_next_fork(table))

/* A chain longer than this is a flood. */
static inline u32 uhash_flood_length(u32 keys, const struct uhash_dict_table *table)
{
	return UHASH_FLOOD_MARGIN + (2ULL * keys >> uhash_table_bits(table));
}

static inline struct uhash_dict_link *uhash_link_of(const struct uhash_dict_state *st, void *obj)
{
	return obj + st->params.link_offset;
}

/* The next object with @obj's key. Under the chain's lock. */
static inline void *uhash_group_older(struct uhash_dict_state *st, void *obj)
{
	return rcu_dereference_protected(uhash_link_of(st, obj)->next,
					 lock_is_held(&st->chain_map));
}

/* group.c. These need the chain's lock. @newest is the object in the group's slot. */
void uhash_group_start(struct uhash_dict_state *st, void *obj);
void uhash_group_push(struct uhash_dict_state *st, void *newest, void *obj);
void *uhash_group_from(struct uhash_dict_state *st, void *newest, u64 rank);
bool uhash_group_has(struct uhash_dict_state *st, void *newest, void *obj);
void uhash_group_replace(struct uhash_dict_state *st, void __rcu **slot, void *old, void *obj);
void uhash_group_remove(struct uhash_dict_state *st, void __rcu **slot, void *obj);
void uhash_group_end(struct uhash_dict_state *st, void *obj);

/* count.c */
u32 uhash_dict_keys(struct uhash_dict_state *st);

/* cpus.c */
void uhash_dict_fit_cpus(struct uhash_dict_state *st);
void uhash_dict_drop_cpus(struct uhash_dict_state *st);

/* lines.c */
void uhash_lines_free(struct __uhash_line *line);
void uhash_stash_push(struct uhash_stash *stash, struct __uhash_line *line);
struct __uhash_line *uhash_stash_pop(struct uhash_stash *stash);
int uhash_stash_fill(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count, gfp_t gfp);
bool uhash_spare_take(struct uhash_dict_state *st, struct uhash_stash *stash, u32 count);
void uhash_spare_give(struct uhash_dict_state *st, struct uhash_stash *stash);
void uhash_spare_close(struct uhash_dict_state *st, struct uhash_dict_cpu *cpu);
u32 uhash_spare_count(struct uhash_dict_state *st);
u32 uhash_spare_target(struct uhash_dict_state *st);
int uhash_spare_reserve(struct uhash_dict_state *st);
void uhash_spare_refill(struct uhash_dict_state *st, struct uhash_stash *stash);
void uhash_spare_trim(struct uhash_dict_state *st, struct uhash_stash *excess);

/* table.c */
extern struct kmem_cache *uhash_line_cache;
int uhash_dict_caches_init(void);
void uhash_dict_caches_exit(void);
struct uhash_dict_table *uhash_table_alloc(struct uhash_dict_state *st, u32 bits, gfp_t gfp);
void uhash_table_draw(struct uhash_dict_table *table, u32 generation, bool siphash);
void uhash_table_inherit(struct uhash_dict_table *table, const struct uhash_dict_table *from);
void uhash_table_free(struct uhash_dict_table *table);
void uhash_table_free_all(struct uhash_dict_table *root);
void uhash_table_retire(struct uhash_dict_table *root);

/* migrate.c */
int uhash_dict_migrate(struct uhash_dict_state *st);

/* worker.c */
void uhash_dict_work(struct work_struct *work);
int uhash_dict_settle(struct uhash_dict_state *st);

/* policy.c */
struct uhash_dict_plan {
	u32 bits;
	bool migrate;
	bool reseed;
	bool reseed_waits;	/* for a walk, or for its turn */
	unsigned long delay;	/* jiffies until the next look, or UHASH_WORKER_IDLE */
};

u32 uhash_dict_bits_for(const struct uhash_dict_state *st, u32 keys);
void uhash_dict_set_triggers(struct uhash_dict_state *st);
void uhash_dict_plan(struct uhash_dict_state *st, struct uhash_dict_plan *plan);

/* inspect.c */
int uhash_dict_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		    void (*emit)(struct uhash_key key, void *arg), void *arg);
void uhash_dict_report(struct uhash_entry *entry, struct uhash_report *report);

#endif /* _UHASH_DICT_H */
