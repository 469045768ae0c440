// SPDX-License-Identifier: GPL-2.0
/*
 * Builds the nodes of one address family from its sorted prefixes.
 *
 * To save memory, only one node of each depth exists as a draft at a time. A
 * sweep over the prefixes drafts the nodes and hands each to a callback. A build
 * sweeps three times: to measure the nodes, to list their keys for the index, and
 * to put them in their slots.
 *
 * A place is an index into trie->depths[], the depths that are in use.
 */
#include <linux/bitops.h>
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/overflow.h>

#include "build.h"

struct sweep {
	const struct prefix_input *in;
	struct uhash_prefix_table *table;
	struct prefix_trie *trie;
	bool ipv6;
	/* For a prefix at each depth, this is a bit mask of the places that need a node. */
	u16 needs[PREFIX_DEPTHS];

	void (*visit)(struct sweep *s, const struct prefix_draft *draft);
	u32 nr_nodes;
	u32 record_bytes;
	u64 *keys;

	/* The prefixes that hold the current one, shortest first. */
	u32 holders[129];
	u32 nr_holders;
	/* This is a bit mask of the places that have a draft. */
	u16 open;
	struct prefix_draft drafts[];	/* one for each place */
};

static void close_node(struct sweep *s, u32 place)
{
	if (s->open & BIT(place)) {
		s->visit(s, &s->drafts[place]);
		s->nr_nodes++;
	}
}

static const void *inherited(const struct sweep *s, u32 depth)
{
	u32 i = s->nr_holders;

	while (i--)
		if (prefix_depth(prefix_cidr(s->in, s->holders[i])->length) < depth)
			return prefix_value(s->in, s->holders[i]);
	return NULL;
}

/*
 * Returns the draft at @place for @addr, starting a new one if the path differs.
 * The prefixes under a node are consecutive, so the previous draft is then
 * complete.
 */
static struct prefix_draft *open_node(struct sweep *s, u32 place, struct prefix_addr addr)
{
	struct prefix_draft *draft = &s->drafts[place];
	u32 depth = s->trie->depths[place];

	if (s->open & BIT(place) && prefix_holds(draft->path, 8 * depth, addr))
		return draft;
	close_node(s, place);
	s->open |= BIT(place);
	draft->path = prefix_cut(addr, 8 * depth);
	draft->depth = depth;
	draft->count = 0;
	draft->inherited = inherited(s, depth);
	return draft;
}

static void add_prefix(struct sweep *s, u32 i)
{
	const struct uhash_cidr *cidr = prefix_cidr(s->in, i);
	struct prefix_addr addr = prefix_addr(cidr->addr);
	u32 depth = prefix_depth(cidr->length), needs = s->needs[depth];
	struct prefix_draft *draft;

	for (; s->nr_holders; s->nr_holders--) {
		const struct uhash_cidr *last = prefix_cidr(s->in, s->holders[s->nr_holders - 1]);

		if (prefix_holds(prefix_addr(last->addr), last->length, addr))
			break;
	}
	/* The last node opened is the deepest, and is the one that gets the prefix. */
	do {
		draft = open_node(s, __ffs(needs), addr);
		needs &= needs - 1;
	} while (needs);
	draft->members[draft->count++] = (struct prefix_member){
		.value = prefix_value(s->in, i),
		.span.first = cidr->addr[depth],
		.span.last = cidr->addr[depth] | U8_MAX >> (cidr->length - 8 * depth),
	};
	s->holders[s->nr_holders++] = i;
}

static int sweep(struct sweep *s, void (*visit)(struct sweep *s, const struct prefix_draft *draft))
{
	u32 i;

	s->visit = visit;
	s->nr_nodes = 0;
	s->record_bytes = 0;
	s->nr_holders = 0;
	s->open = 0;
	for (i = 0; i < s->in->n; i++) {
		add_prefix(s, i);
		if (uhash_killed(i))
			return -EINTR;
	}
	for (i = 0; i < s->trie->nr_depths; i++)
		close_node(s, i);
	return 0;
}

static void encode(struct sweep *s, const struct prefix_draft *draft, struct prefix_node *node)
{
	s->record_bytes = uhash_prefix_encode(draft, s->table->value_size, s->trie->records,
					      s->record_bytes, node);
}

static u64 key4(const struct prefix_draft *draft)
{
	return prefix_node_key4(upper_32_bits(draft->path.high), draft->depth);
}

static void measure(struct sweep *s, const struct prefix_draft *draft)
{
	struct prefix_node node;

	encode(s, draft, &node);
	s->table->nodes_at[draft->depth]++;
}

static void list_key(struct sweep *s, const struct prefix_draft *draft)
{
	struct prefix_addr *keys6 = (void *)s->keys;

	if (s->ipv6)
		keys6[s->nr_nodes] = prefix_node_key6(draft->path, draft->depth);
	else
		s->keys[s->nr_nodes] = key4(draft);
}

static void place(struct sweep *s, const struct prefix_draft *draft)
{
	struct prefix_node node;

	encode(s, draft, &node);
	if (s->ipv6) {
		struct prefix_addr key = prefix_node_key6(draft->path, draft->depth);

		node.key |= lower_32_bits(key.low);
		*prefix_slot6(s->trie, key) = (struct prefix_node6){
			.key[0] = upper_32_bits(key.high),
			.key[1] = lower_32_bits(key.high),
			.key[2] = upper_32_bits(key.low),
			.node = node,
		};
	} else {
		node.key |= key4(draft);
		*prefix_slot4(s->trie, key4(draft)) = node;
	}
}

static int find_depths(const struct prefix_input *in, struct prefix_trie *trie)
{
	u32 i;

	for (i = 0; i < in->n; i++) {
		trie->depth_mask |= BIT(prefix_depth(prefix_cidr(in, i)->length));
		if (uhash_killed(i))
			return -EINTR;
	}
	for (i = 0; i < PREFIX_DEPTHS; i++)
		if (trie->depth_mask & BIT(i))
			trie->depths[trie->nr_depths++] = i;
	return 0;
}

/* Returns the places at which prefix_search6() must find a node in order to reach @target. */
static u16 route(u32 target, u32 nr_depths)
{
	u32 low = 0, high = nr_depths;
	u16 places = 0;

	while (low < high) {
		u32 middle = (low + high) / 2;

		if (middle > target) {
			high = middle;
		} else {
			places |= BIT(middle);
			low = middle + 1;
		}
	}
	return places;
}

static int index_keys(struct sweep *s, const struct uhash_params *params)
{
	struct uhash_keyset set = {
		.params = params, .array = s->keys, .size = params->key_len, .n = s->trie->nr_nodes
	};
	struct uhash_perfect_table *index;

	index = uhash_perfect_construct(s->in->mem, &set, UHASH_SLOTS_NUMBERS,
					UHASH_LAYOUT_SMALLEST, NULL);
	if (IS_ERR(index))
		return PTR_ERR(index);
	s->trie->index = index;
	s->table->bytes += index->bytes;
	return 0;
}

static int build_index(struct sweep *s)
{
	const struct uhash_params *params = s->ipv6 ? &prefix_key6 : &prefix_key4;
	int err;

	s->keys = uhash_alloc_array_uninit(s->in->mem, s->trie->nr_nodes, params->key_len);
	if (!s->keys)
		return -ENOMEM;
	err = sweep(s, list_key) ?: index_keys(s, params);
	kvfree(s->keys);
	return err;
}

static int build_nodes(struct sweep *s)
{
	size_t slot_size = s->ipv6 ? sizeof(struct prefix_node6) : sizeof(struct prefix_node);
	struct prefix_trie *trie = s->trie;
	u32 record_bytes;
	int err;

	err = sweep(s, measure);
	if (err)
		return err;
	trie->nr_nodes = s->nr_nodes;
	record_bytes = s->record_bytes;

	/* The index is built first, so that its scratch memory is freed before the slots exist. */
	err = build_index(s);
	if (err)
		return err;
	trie->slots = uhash_alloc_array_uninit(s->in->mem, trie->nr_nodes, slot_size);
	if (!trie->slots)
		return -ENOMEM;
	if (record_bytes) {
		trie->records = uhash_alloc(s->in->mem, record_bytes, GFP_KERNEL);
		if (!trie->records)
			return -ENOMEM;
	}
	s->table->bytes += array_size(trie->nr_nodes, slot_size) + record_bytes;
	return sweep(s, place);
}

/* The caller frees what @trie holds, also after an error. */
int uhash_prefix_build_trie(const struct prefix_input *in, struct uhash_prefix_table *table,
			    struct prefix_trie *trie)
{
	struct sweep *s;
	int err;
	u32 i;

	err = find_depths(in, trie);
	if (err)
		return err;
	s = uhash_alloc(in->mem, struct_size(s, drafts, trie->nr_depths), GFP_KERNEL);
	if (!s)
		return -ENOMEM;
	s->in = in;
	s->table = table;
	s->trie = trie;
	s->ipv6 = trie == &table->ipv6;
	for (i = 0; i < trie->nr_depths; i++)
		s->needs[trie->depths[i]] = s->ipv6 ? route(i, trie->nr_depths) : BIT(i);
	err = build_nodes(s);
	kvfree(s);
	return err;
}
