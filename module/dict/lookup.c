// SPDX-License-Identifier: GPL-2.0
/* The lookups that the inline path leaves: a second tag, overflow lines, forwarded buckets. */
#include <linux/export.h>

#include "chain.h"

noinline bool uhash_gathers_key(const struct uhash_params *params, const void *obj,
				struct uhash_key key)
{
	return __uhash_dict_has_key(params, obj, key);
}

/*
 * While we compare, another object with @key may take over the slot, by a replace or
 * within a multidict's group, and the owner may overwrite the old object's key. So a
 * mismatch counts only if the same object has been in the slot all along.
 */
static __always_inline void *search_slot(const struct uhash_params *params,
					 const struct __uhash_line *line, u64 match,
					 struct uhash_key key)
{
	for (;;) {
		void *obj = __uhash_line_match(line, match);
		u32 seq = __uhash_dict_seq(params, obj);

		if (uhash_obj_has_key(params, obj, key))
			return obj;
		/* Pairs with the smp_wmb() in __uhash_dict_replace() and leave(). */
		smp_rmb();
		if (__uhash_line_match(line, match) != obj)
			continue;
		/* If @obj is back in its slot, the barrier in here reveals its new sequence. */
		if (!params->multi || __uhash_dict_stayed(params, obj, seq))
			return NULL;
	}
}

static __always_inline void *search_line(const struct uhash_params *params,
					 const struct __uhash_line *line, u64 meta, u32 tag,
					 struct uhash_key key)
{
	u64 match;

	for (match = uhash_meta_tagged(meta, tag); match; match &= match - 1) {
		void *obj = search_slot(params, line, match, key);

		if (obj)
			return obj;
	}
	return NULL;
}

static __always_inline void *search_chain(const struct uhash_params *params,
					  const struct __uhash_line *head, u32 tag,
					  struct uhash_key key)
{
	const struct __uhash_line *line = head;
	void *obj;

	do {
		u64 meta = __uhash_line_meta(line);

		obj = search_line(params, line, meta, tag, key);
		if (obj)
			return obj;
		line = __uhash_meta_more(meta, tag) ? __uhash_line_next(line) : NULL;
	} while (line);
	uhash_chain_recheck();
	return search_line(params, head, __uhash_line_meta(head), tag, key);
}

void *__uhash_dict_lookup_slow(const struct uhash_dict *dict, const struct __uhash_dict_table *root,
			       u32 hash, struct uhash_key key)
{
	const struct uhash_dict_table *next, *table = container_of(root, typeof(*table), hot);

	for (;; table = next) {
		const struct __uhash_line *head = uhash_table_head(table, hash);
		void *obj = search_chain(&dict->state->params, head, __uhash_tag(hash), key);

		if (obj)
			return obj;
		/* The acquire of the first line's meta word orders this after the search. */
		next = uhash_chain_forward(head);
		if (!next)
			return NULL;
		if (!uhash_same_function(next, table))
			hash = uhash_table_hash(next, key);
	}
}
EXPORT_SYMBOL_GPL(__uhash_dict_lookup_slow);
