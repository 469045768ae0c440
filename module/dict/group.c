// SPDX-License-Identifier: GPL-2.0
/*
 * Groups: the objects that share a key in a multidict.
 *
 * The slot holds the newest, and lockless readers follow a list from there, in
 * order of rising rank. Writers and cursors use a red-black tree by rank instead,
 * so their time under the lock is logarithmic. The tree's root is kept nowhere:
 * it is found by climbing from the newest.
 */
#include <linux/kmsan-checks.h>
#include <linux/rbtree.h>

#include "dict.h"

/* Ranks count down from here. A cursor holds the last rank plus one, which must not wrap. */
#define FIRST_RANK	(U64_MAX - 1)

static void *obj_of(const struct uhash_dict_state *st, struct rb_node *node)
{
	void *link = rb_entry_safe(node, struct uhash_dict_link, node);

	return link ? link - st->params.link_offset : NULL;
}

static struct rb_root root_above(struct rb_node *node)
{
	while (rb_parent(node))
		node = rb_parent(node);
	return (struct rb_root){ node };
}

/* A link needs no initialisation, so KMSAN must not object to reading a new object's. */
static struct uhash_dict_link *any_link(const struct uhash_dict_state *st, void *obj)
{
	struct uhash_dict_link *link = uhash_link_of(st, obj);

	kmsan_unpoison_memory(link, sizeof(*link));
	return link;
}

/* Starts a stay in the table. Readers from an earlier stay may still be reading the link. */
static void enter(struct uhash_dict_link *link, void *next, u64 rank)
{
	link->rank = rank;
	rcu_assign_pointer(link->next, next);
	/* Makes the sequence odd and new. Pairs with __uhash_dict_seq(). */
	smp_store_release(&link->seq, (link->seq | 1) + 2);
}

/* Ends the stay of an unlinked object. Its ->next is kept for readers that are on it. */
static void leave(struct uhash_dict_link *link)
{
	/* A reader that sees the even sequence sees the unlink. Pairs with __uhash_dict_seq(). */
	smp_store_release(&link->seq, link->seq + 1);
	/*
	 * A reader that sees a later change of the key or the link sees the stay ended.
	 * Pairs with the smp_rmb() in search_slot() and __uhash_dict_stayed().
	 */
	smp_wmb();
}

/* Makes @obj a group of its own. The caller then puts it in a slot. */
void uhash_group_start(struct uhash_dict_state *st, void *obj)
{
	struct uhash_dict_link *link = any_link(st, obj);
	struct rb_root root = RB_ROOT;

	rb_link_node(&link->node, NULL, &root.rb_node);
	rb_insert_color(&link->node, &root);
	enter(link, NULL, FIRST_RANK);
}

/* Makes @obj the newest of a group. The caller then puts it in the group's slot. */
void uhash_group_push(struct uhash_dict_state *st, void *newest, void *obj)
{
	struct uhash_dict_link *link = any_link(st, obj), *first = uhash_link_of(st, newest);
	struct rb_root root = root_above(&first->node);

	rb_link_node(&link->node, &first->node, &first->node.rb_left);
	rb_insert_color(&link->node, &root);
	enter(link, newest, first->rank - 1);
}

/* The newest object of at least @rank, or NULL. */
void *uhash_group_from(struct uhash_dict_state *st, void *newest, u64 rank)
{
	struct uhash_dict_link *first = uhash_link_of(st, newest);
	struct rb_node *node, *best = NULL;

	if (first->rank >= rank)
		return newest;
	for (node = root_above(&first->node).rb_node; node;) {
		bool far_enough = rb_entry(node, struct uhash_dict_link, node)->rank >= rank;

		if (far_enough)
			best = node;
		node = far_enough ? READ_ONCE(node->rb_left) : READ_ONCE(node->rb_right);
	}
	return obj_of(st, best);
}

bool uhash_group_has(struct uhash_dict_state *st, void *newest, void *obj)
{
	const struct uhash_dict_link *link = any_link(st, obj);

	return link->seq & 1 && uhash_group_from(st, newest, link->rank) == obj;
}

/* The slot or link that points to @link's object. */
static void __rcu **holder_of(void __rcu **slot, struct uhash_dict_link *link)
{
	struct rb_node *newer = rb_prev(&link->node);

	return newer ? &rb_entry(newer, struct uhash_dict_link, node)->next : slot;
}

void uhash_group_replace(struct uhash_dict_state *st, void __rcu **slot, void *old, void *obj)
{
	struct uhash_dict_link *out = uhash_link_of(st, old), *in = any_link(st, obj);
	struct rb_root root = root_above(&out->node);
	void __rcu **holder = holder_of(slot, out);

	rb_replace_node(&out->node, &in->node, &root);
	enter(in, uhash_group_older(st, old), out->rank);
	rcu_assign_pointer(*holder, obj);
	leave(out);
}

/* Removes @obj from a group that has other objects too. */
void uhash_group_remove(struct uhash_dict_state *st, void __rcu **slot, void *obj)
{
	struct uhash_dict_link *link = uhash_link_of(st, obj);
	struct rb_root root = root_above(&link->node);
	void __rcu **holder = holder_of(slot, link);

	rcu_assign_pointer(*holder, uhash_group_older(st, obj));
	rb_erase(&link->node, &root);
	leave(link);
}

/* Ends a group whose only object was @obj. The caller has freed its slot. */
void uhash_group_end(struct uhash_dict_state *st, void *obj)
{
	leave(uhash_link_of(st, obj));
}
