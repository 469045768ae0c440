// SPDX-License-Identifier: GPL-2.0
/* The lookups that the inline path leaves: forwarded buckets, and SipHash. */
#include <linux/export.h>

#include "chain.h"

static void *search(const struct uhash_dict_state *st, const struct __uhash_line *line, u32 tag,
		    struct uhash_key key)
{
	u32 slot;

	do {
		u64 meta = __uhash_line_meta(line);

		uhash_for_each_slot(slot, __uhash_meta_match(meta, tag)) {
			void *obj = __uhash_line_slot(line, slot);

			if (__uhash_has_key(&st->params, obj, key))
				return obj;
		}
		line = __uhash_meta_more(meta, tag) ? __uhash_line_next(line) : NULL;
	} while (line);
	return NULL;
}

void *__uhash_dict_lookup_slow(const struct uhash_dict *dict, const void *data, u32 len)
{
	const struct uhash_dict_table *next, *table = uhash_dict_root(dict->state);
	struct uhash_key key = { data, len };
	u32 hash = uhash_table_hash(table, key);

	for (;; table = next) {
		const struct __uhash_line *head = uhash_table_head(table, hash);
		void *obj = search(dict->state, head, __uhash_tag(hash), key);

		if (obj)
			return obj;
		next = uhash_chain_recheck(head);
		if (!next)
			return NULL;
		if (next->generation != table->generation)
			hash = uhash_table_hash(next, key);
	}
}
EXPORT_SYMBOL_GPL(__uhash_dict_lookup_slow);
