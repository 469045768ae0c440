// SPDX-License-Identifier: GPL-2.0
/* The treap behind the rb_*() functions: a heap by random priority. */

static struct rb_node **link_to(struct rb_node *node, struct rb_root *root)
{
	struct rb_node *parent = rb_parent(node);

	if (!parent)
		return &root->rb_node;
	return parent->rb_left == node ? &parent->rb_left : &parent->rb_right;
}

static void rotate_up(struct rb_node *node, struct rb_root *root)
{
	struct rb_node *parent = node->parent;
	struct rb_node **inner = parent->rb_left == node ? &node->rb_right : &node->rb_left;

	*link_to(node, root) = *inner;
	if (*inner)
		(*inner)->parent = parent;
	*link_to(parent, root) = node;
	node->parent = parent->parent;
	parent->parent = node;
	*inner = parent;
}

void rb_link_node(struct rb_node *node, struct rb_node *parent, struct rb_node **link)
{
	*node = (struct rb_node){ .parent = parent, .priority = get_random_u64() };
	*link = node;
}

void rb_insert_color(struct rb_node *node, struct rb_root *root)
{
	while (node->parent && node->parent->priority < node->priority)
		rotate_up(node, root);
}

void rb_erase(struct rb_node *node, struct rb_root *root)
{
	while (node->rb_left || node->rb_right) {
		struct rb_node *left = node->rb_left, *right = node->rb_right;
		bool go_left = !right || (left && left->priority > right->priority);

		rotate_up(go_left ? left : right, root);
	}
	*link_to(node, root) = NULL;
}

void rb_replace_node(struct rb_node *old, struct rb_node *node, struct rb_root *root)
{
	*node = *old;
	*link_to(old, root) = node;
	if (node->rb_left)
		node->rb_left->parent = node;
	if (node->rb_right)
		node->rb_right->parent = node;
}

struct rb_node *rb_prev(const struct rb_node *node)
{
	struct rb_node *found = node->rb_left;

	if (found) {
		while (READ_ONCE(found->rb_right))
			found = found->rb_right;
		return found;
	}
	while ((found = rb_parent(node)) && found->rb_left == node)
		node = found;
	return found;
}

static struct rb_node *leftmost(struct rb_node *node)
{
	while (node && node->rb_left)
		node = node->rb_left;
	return node;
}

struct rb_node *rb_first(const struct rb_root *root)
{
	return leftmost(root->rb_node);
}

struct rb_node *rb_next(const struct rb_node *node)
{
	if (node->rb_right)
		return leftmost(node->rb_right);
	while (node->parent && node->parent->rb_right == node)
		node = node->parent;
	return node->parent;
}
