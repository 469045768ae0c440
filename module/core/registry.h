/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_REGISTRY_H
#define _UHASH_REGISTRY_H

#include <linux/list.h>
#include <linux/uhash/cache.h>
#include <linux/uhash/dict.h>
#include <linux/uhash/table.h>
#include <linux/uhash/walk.h>

#include "alloc.h"
#include "report.h"

struct uhash_entry;

/* The position of a dump of the keys. It starts as zeroes, and needs no cleaning up. */
union uhash_dump_pos {
	struct uhash_dict_cursor cursor;
	struct __uhash_cache_cursor cache;
	struct uhash_walk walk;
};

/* What a kind of table offers. All callbacks but emit() may sleep. */
struct uhash_kind {
	const char *name;
	u32 flags;		/* the flags that it accepts besides the common ones */
	bool sized;		/* it accepts a size_hint */
	u32 max_entries;	/* the largest cap that it accepts */

	void (*report)(struct uhash_entry *entry, struct uhash_report *report);
	/*
	 * Optional. Passes the key at @pos to @emit and advances @pos. Returns 1,
	 * 0 at the end, or an errno: -ESTALE if the order has changed since the
	 * start. It must not touch an object whose removal has returned.
	 */
	int (*dump)(struct uhash_entry *entry, union uhash_dump_pos *pos,
		    void (*emit)(struct uhash_key key, void *arg), void *arg);
	/* Optional. Starts drawing a new seed, without waiting for the end. */
	void (*reseed)(struct uhash_entry *entry);
	/* Optional. Waits until the new seed is in use. */
	int (*sync)(struct uhash_entry *entry);
};

/* The room after a name for a suffix, in case another table has the same name. */
#define UHASH_SUFFIX_SIZE	sizeof("~18446744073709551615")

struct uhash_label {
	struct dentry *dir;
	char name[];
};

/* The first member of every table's private state. */
struct uhash_entry {
	const struct uhash_kind *kind;
	struct uhash_mem mem;
	struct uhash_opts opts;
	struct list_head node;
	struct uhash_label *label;	/* NULL without a name */
};

static inline const char *uhash_entry_name(const struct uhash_entry *entry)
{
	return entry->label ? entry->label->name : "unnamed table";
}

void *uhash_entry_create(const struct uhash_kind *kind, size_t size, const char *name,
			 const struct uhash_opts *opts);
void uhash_entry_free(struct uhash_entry *entry);
void uhash_register(struct uhash_entry *entry);
void uhash_unregister(struct uhash_entry *entry);
void __uhash_reseed_all(void);

static inline bool uhash_params_valid(const struct uhash_params *params)
{
	return !params->key_len != !params->get_key && !params->gather_key;
}

/*
 * A kind's dump() for a table that has a struct uhash_walk, with @start as a fresh one.
 * The caller holds a lock that keeps the objects from being freed.
 */
static inline int uhash_dump_step(struct uhash_walk start, void *(*next)(struct uhash_walk *walk),
				  const struct uhash_params *params, union uhash_dump_pos *pos,
				  void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	void *obj;

	if (!pos->walk.table)
		pos->walk = start;
	obj = next(&pos->walk);
	if (!obj)
		return min(pos->walk.status, 0);
	emit(__uhash_key_of(params, obj), arg);
	return 1;
}

#ifdef CONFIG_DEBUG_FS
void uhash_debugfs_init(void);
void uhash_debugfs_exit(void);
void uhash_debugfs_add(struct uhash_entry *entry);
void uhash_debugfs_remove(struct uhash_entry *entry);
#else
static inline void uhash_debugfs_init(void) {}
static inline void uhash_debugfs_exit(void) {}
static inline void uhash_debugfs_add(struct uhash_entry *entry) {}
static inline void uhash_debugfs_remove(struct uhash_entry *entry) {}
#endif

#endif /* _UHASH_REGISTRY_H */
