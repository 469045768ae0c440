// SPDX-License-Identifier: GPL-2.0
/* For debugfs: a dictionary's keys, and its figures beside the theory's. */
#include <linux/cpumask.h>
#include <linux/sched.h>

#include "cursor.h"

/* A key is copied under its chain's lock, and printed once the object may be gone. */
struct key_copy {
	const struct uhash_params *params;
	void *data;
	u32 size;
	u32 len;	/* if above @size, nothing was copied */
};

static void copy_key(void *obj, void *arg)
{
	struct key_copy *copy = arg;
	struct __uhash_key_room room __uhash_scratch;
	struct uhash_key key = __uhash_dict_key(copy->params, obj, &room);

	copy->len = key.len;
	if (key.len && key.len <= copy->size)
		memcpy(copy->data, key.data, key.len);
}

/* Returns 1 if it has found a key, 0 at the end, or -ESTALE after a reseed. */
static int copy_next(struct uhash_dict_state *st, struct uhash_dict_cursor *cursor,
		     struct key_copy *copy)
{
	bool found = false;

	while (!found && !cursor->ended && !cursor->skipped) {
		rcu_read_lock();
		found = uhash_cursor_step(st, uhash_dict_root(st), cursor, copy_key, copy);
		rcu_read_unlock();
		cond_resched();
	}
	return cursor->skipped ? -ESTALE : found;
}

int uhash_dict_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		    void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	struct uhash_dict_state *st = uhash_dict_state_of(entry);
	struct __uhash_key_room room __uhash_scratch;
	struct key_copy copy = { &st->params, &room, sizeof(room) };
	struct uhash_dict_cursor cursor;
	void *large = NULL;
	int ret;

	if (!pos->cursor.generation) {
		/* The mutex waits out a reseed that is running. */
		mutex_lock(&st->mutex);
		pos->cursor.generation = uhash_dict_root(st)->generation;
		mutex_unlock(&st->mutex);
	}
	for (;;) {
		cursor = pos->cursor;
		ret = copy_next(st, &cursor, &copy);
		if (ret <= 0 || copy.len <= copy.size)
			break;
		kvfree(large);
		large = uhash_alloc_uninit(&entry->mem, copy.len, GFP_KERNEL);
		if (!large)
			return -ENOMEM;
		copy.data = large;
		copy.size = copy.len;
	}
	if (ret > 0) {
		emit((struct uhash_key){ copy.data, copy.len }, arg);
		/* A key is listed once, however many objects it has. */
		cursor.rank = U64_MAX;
	}
	kvfree(large);
	pos->cursor = cursor;
	return ret;
}

struct census {
	u64 pairs;
	u64 bytes;
	u32 keys;
	u32 chains;
	u32 overflow_lines;
	u32 forks;
	u32 longest;
};

static void count_chain(const struct __uhash_line *line, struct census *c,
			struct uhash_report *report)
{
	u32 length = uhash_chain_count(line, &c->overflow_lines);

	c->chains++;
	c->keys += length;
	c->pairs += uhash_pairs(length);
	c->longest = max(c->longest, length);
	uhash_report_load(report, length);
}

/* Takes no chain's lock: the mutex keeps all lines from being freed. */
static void count_tables(const struct uhash_dict_table *root, struct census *c,
			 struct uhash_report *report)
{
	const struct uhash_dict_table *table;
	u32 i;

	uhash_for_each_table(table, root) {
		c->forks += table != root;
		c->bytes += sizeof(*table) + (table->mask + 1ULL) * sizeof(struct __uhash_line);
		for (i = 0; i <= table->mask; i++) {
			if (!uhash_chain_forward(&table->hot.lines[i]))
				count_chain(&table->hot.lines[i], c, report);
			if (i % 1024 == 0)
				cond_resched();
		}
	}
}

void uhash_dict_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_dict_state *st = uhash_dict_state_of(entry);
	const struct uhash_dict_table *root;
	struct census c = {};
	u32 spare, buckets;

	mutex_lock(&st->mutex);
	root = uhash_dict_root(st);
	count_tables(root, &c, report);
	count_tables(st->future, &c, report);
	buckets = root->mask + 1;
	spare = uhash_spare_count(st) + st->stash.count;
	c.bytes += uhash_count_bytes(&st->entries) + uhash_count_bytes(&st->shared);
	if (rcu_access_pointer(st->cpus))
		c.bytes += nr_cpu_ids * sizeof(struct uhash_dict_cpu);

	uhash_report_text(report, "hash", root->hot.siphash ? "siphash" : "universal");
	uhash_report_count(report, "entries", uhash_count_read(&st->entries));
	uhash_report_count(report, "max_entries", uhash_count_cap(&st->entries));
	uhash_report_count(report, "keys", c.keys);
	uhash_report_count(report, "buckets", c.chains);
	uhash_report_count(report, "bytes", c.bytes + sizeof(*st) +
			   (u64)(c.overflow_lines + spare) * sizeof(struct __uhash_line));
	uhash_report_ratio(report, "load", c.keys, c.chains);

	/* Limits go by the root alone, whose load no fork's exceeds. */
	uhash_report_collisions(report, c.pairs, c.keys, c.chains, buckets);
	uhash_report_ratio(report, "hit_chain", c.keys + 2 * c.pairs, c.keys);
	uhash_report_ratio(report, "hit_chain_expected", c.keys ? c.chains + c.keys - 1 : 0,
			   c.chains);
	uhash_report_count(report, "longest_chain", c.longest);
	uhash_report_count(report, "longest_chain_limit", uhash_flood_length(c.keys, root));
	uhash_report_count(report, "recent_floods", uhash_reseed_recent_flood(&st->reseed));
	uhash_report_count(report, "recent_floods_limit", 0);

	uhash_report_count(report, "overflow_lines", c.overflow_lines);
	uhash_report_count(report, "spare_lines", spare);
	uhash_report_count(report, "forks", c.forks);
	uhash_report_count(report, "forks_made", READ_ONCE(st->forks_made));
	uhash_report_count(report, "migrating", !!st->future);
	uhash_report_count(report, "grows", st->grows);
	uhash_report_count(report, "shrinks", st->shrinks);
	uhash_report_count(report, "reseeds", st->reseed.reseeds);
	uhash_report_count(report, "floods", st->reseed.floods);
	uhash_report_count(report, "stalls", st->stalls);
	uhash_report_count(report, "no_memory", (u32)atomic_read(&st->no_memory));
	mutex_unlock(&st->mutex);

	uhash_report_expect_loads(report, c.keys, c.chains);
}
