/* SPDX-License-Identifier: GPL-2.0 */
/* Lock-free lists, and a search tree with the interface of the kernel's red-black one. */

struct llist_node {
	struct llist_node *next;
};

#define LLIST_HEAD(name)	struct llist_node name
#define llist_del_all(head)	__atomic_exchange_n(&(head)->next, NULL, __ATOMIC_SEQ_CST)
#define llist_for_each_entry_safe(p, n, first, m)				\
	for (p = rb_entry_safe(first, typeof(*p), m);				\
	     p && (n = rb_entry_safe(p->m.next, typeof(*p), m), true); p = n)

static inline void llist_add(struct llist_node *node, struct llist_node *head)
{
	node->next = NULL;
	while (!__atomic_compare_exchange_n(&head->next, &node->next, node, false,
					    __ATOMIC_SEQ_CST, __ATOMIC_RELAXED))
		;
}

/* A treap, which is much shorter to write. */
struct rb_node {
	struct rb_node *parent, *rb_left, *rb_right;
	u64 priority;
};

struct rb_root {
	struct rb_node *rb_node;
};

#define RB_ROOT			((struct rb_root){})
#define rb_parent(node)		READ_ONCE((node)->parent)
#define rb_entry		container_of
#define rb_entry_safe(p, t, m)	({ void *at = (p); at ? container_of(at, t, m) : NULL; })

void rb_link_node(struct rb_node *node, struct rb_node *parent, struct rb_node **link);
void rb_insert_color(struct rb_node *node, struct rb_root *root);
void rb_erase(struct rb_node *node, struct rb_root *root);
void rb_replace_node(struct rb_node *old, struct rb_node *node, struct rb_root *root);
struct rb_node *rb_prev(const struct rb_node *node);
struct rb_node *rb_first(const struct rb_root *root);
struct rb_node *rb_next(const struct rb_node *node);
