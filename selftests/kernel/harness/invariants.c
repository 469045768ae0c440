// SPDX-License-Identifier: GPL-2.0
/* Everything that must hold of a dictionary at rest, a stalled migration included. */
#include <linux/rbtree.h>

#include "dict/chain.h"
#include "items.h"

struct tally {
	u32 keys;
	u32 entries;
};

/* The one chain that a key belongs in, and its hash there. */
static const struct __uhash_line *home_of(struct uhash_dict_state *st, struct uhash_key key,
					  u32 *hash)
{
	const struct uhash_dict_table *table = uhash_dict_root(st);
	const struct __uhash_line *head;

	do {
		*hash = uhash_table_hash(table, key);
		head = uhash_table_head(table, *hash);
		table = uhash_chain_forward(head);
	} while (table);
	return head;
}

static void check_same_key(struct uhash_dict_state *st, void *obj, struct tally *tally)
{
	struct __uhash_key_room room;
	struct uhash_key key = __uhash_dict_key(&st->params, obj, &room);
	void *next;

	CHECK(uhash_link_of(st, obj)->seq & 1 && !rb_prev(&uhash_link_of(st, obj)->node));
	for (; (next = uhash_dict_next_same(&st->params, obj)); obj = next) {
		tally->entries++;
		CHECK(__uhash_dict_has_key(&st->params, next, key));
		CHECK(uhash_link_of(st, next)->seq & 1);
		CHECK(rb_prev(&uhash_link_of(st, next)->node) == &uhash_link_of(st, obj)->node);
		if (!CHECK(uhash_link_of(st, next)->rank > uhash_link_of(st, obj)->rank))
			break;
	}
}

static void check_entry(struct uhash_dict_state *st, const struct __uhash_line *head, void *obj,
			u32 tag, struct tally *tally)
{
	struct __uhash_key_room room;
	struct uhash_key key = __uhash_dict_key(&st->params, obj, &room);
	u32 hash;

	tally->keys++;
	tally->entries++;
	CHECK(home_of(st, key, &hash) == head);
	CHECK_EQ(tag, __uhash_tag(hash));
	/* Also shows that no other slot has the key. */
	CHECK(uhash_dict_lookup(st->dict, &st->params, key) == obj);
	if (st->params.multi)
		check_same_key(st, obj, tally);
}

static void check_chain(struct uhash_dict_state *st, const struct __uhash_line *head,
			struct tally *tally)
{
	const struct __uhash_line *line;
	u64 filter = 0;
	u32 slot;

	CHECK(IS_ALIGNED((unsigned long)head, 64));
	if (uhash_chain_forward(head)) {
		CHECK_EQ(__uhash_line_meta(head), UHASH_META_FILTER);
		return;
	}
	uhash_for_each_line(line, head) {
		u64 meta = __uhash_line_meta(line);

		CHECK(!(meta & 0xff));
		uhash_for_each_slot(slot, uhash_meta_used(meta)) {
			check_entry(st, head, __uhash_line_slot(line, slot),
				    uhash_meta_tag(meta, slot), tally);
			if (line != head)
				filter |= uhash_filter_bit(uhash_meta_tag(meta, slot));
		}
		if (line == head)
			continue;
		CHECK(!uhash_chain_forward(line));
		CHECK_EQ(meta & UHASH_META_FILTER, __uhash_line_next(line) ? UHASH_META_FILTER : 0);
		CHECK(__uhash_line_next(line) || uhash_meta_used(meta));
	}
	CHECK_EQ(__uhash_line_meta(head) & UHASH_META_FILTER, filter);
}

static void check_tables(struct uhash_dict_state *st, const struct uhash_dict_table *root,
			 struct tally *tally)
{
	const struct uhash_dict_table *table;
	u32 i;

	uhash_for_each_table(table, root) {
		CHECK(table->root == root);
		CHECK_EQ(table->generation, root->generation);
		CHECK_EQ(table == root->last_fork, !table->next_fork);
		for (i = 0; i <= table->mask && !test_failed(); i++) {
			rcu_read_lock();
			CHECK(i >= table->migrated || uhash_chain_forward(&table->hot.lines[i]));
			check_chain(st, &table->hot.lines[i], tally);
			rcu_read_unlock();
			if (i % 256 == 0)
				cond_resched();
		}
	}
}

static void check_stash(const struct uhash_stash *stash)
{
	const struct __uhash_line *line;
	u32 count = 0;

	uhash_for_each_line(line, stash->first) {
		CHECK_EQ(__uhash_line_meta(line), 0);
		count++;
	}
	CHECK_EQ(count, stash->count);
}

/* Also checks that the credit is within its bounds. */
u32 check_count(struct uhash_count *count)
{
	struct uhash_credits *credits = rcu_dereference_protected(count->credits, true);
	int total = atomic_read(&count->total), n = total & ~UHASH_LENT;
	u32 i;

	CHECK_EQ(!credits, !count->batch);
	for (i = 0; credits && i < nr_cpu_ids; i++) {
		int left = atomic_read(&credits->cpu[i].left);

		CHECK_RANGE(left, UHASH_NO_CREDIT,
			    total & UHASH_LENT ? 2 * (int)count->batch : UHASH_NO_CREDIT);
		n -= max(left, 0);
	}
	return n;
}

static void check_cpus(struct uhash_dict_state *st)
{
	struct uhash_dict_cpus *cpus = rcu_dereference_protected(st->cpus, true);
	u32 i;

	for (i = 0; cpus && i < nr_cpu_ids; i++)
		check_stash(&cpus->cpu[i].spare);
}

void check_dict(struct uhash_dict *dict)
{
	struct uhash_dict_state *st = dict->state;
	struct tally tally = {};

	hold_worker(dict);
	check_tables(st, uhash_dict_root(st), &tally);
	check_tables(st, st->future, &tally);
	check_stash(&st->spare);
	check_stash(&st->stash);
	check_cpus(st);
	CHECK_EQ(tally.entries, uhash_dict_count(dict));
	CHECK_EQ(tally.entries, check_count(&st->entries));
	CHECK_EQ(tally.entries - tally.keys, check_count(&st->shared));
	release_worker(dict);
}

u32 longest_chain(struct uhash_dict *dict)
{
	const struct uhash_dict_table *table;
	u32 i, longest = 0;

	uhash_for_each_table(table, uhash_dict_root(dict->state))
		for (i = 0; i <= table->mask; i++)
			longest = max(longest, uhash_chain_length(&table->hot.lines[i]));
	return longest;
}
