/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The quick step through a dictionary's entries, which reads no key.
 *
 * A cursor goes through the buckets in order. Within a bucket it takes the entries
 * by rising tag, and remembers the last tag and the bucket's range of hashes. An
 * entry keeps its hash and its tag wherever it moves, so those two tell what has
 * been visited even after a resize.
 *
 * The quick step gives up if two keys share the next tag, if a key has several
 * objects, or if the range is no longer one bucket. The ordered step in cursor.c
 * then finishes the range, and passes over the tags that are done.
 */
#ifndef _UHASH_DICT_CURSOR_H
#define _UHASH_DICT_CURSOR_H

#include "chain.h"

/* The prefetch of objects runs this many buckets ahead of a cursor. */
#define UHASH_CURSOR_AHEAD	8

/* What the quick step returns when it gives up. */
#define UHASH_NEEDS_ORDER	ERR_PTR(-EAGAIN)

void *uhash_cursor_step(struct uhash_dict_state *st, const struct uhash_dict_table *table,
			struct uhash_dict_cursor *cursor, void (*locked)(void *obj, void *arg),
			void *arg);
void *uhash_cursor_next_tag(struct uhash_dict_state *st, struct __uhash_line *head, u8 *tag);
bool uhash_cursor_back(struct uhash_dict_state *st, struct uhash_dict_cursor *cursor,
		       const void *obj);

/* The number of tags that lie between @done and that of @slot. It is huge unless that is higher. */
static __always_inline u32 uhash_tag_gap(u64 meta, u32 slot, u32 done)
{
	return slot < __UHASH_LINE_SLOTS ? uhash_meta_tag(meta, slot) - done - 1 : U32_MAX;
}

/* The least gap in a line. This has no branch, since none could be predicted. */
static __always_inline u32 uhash_least_gap(u64 meta, u32 done)
{
	u32 a = min(uhash_tag_gap(meta, 0, done), uhash_tag_gap(meta, 1, done));
	u32 b = min(uhash_tag_gap(meta, 2, done), uhash_tag_gap(meta, 3, done));
	u32 c = min(uhash_tag_gap(meta, 4, done), uhash_tag_gap(meta, 5, done));

	return min3(a, b, c);
}

/* As uhash_cursor_next_tag(), but a chain of one line needs no lock. */
static __always_inline void *uhash_next_tag(struct uhash_dict_state *st, struct __uhash_line *head,
					    u8 *tag)
{
	u64 match, meta = __uhash_line_meta(head);
	void *obj;
	u32 gap;

	if (meta & UHASH_META_FILTER)
		return uhash_cursor_next_tag(st, head, tag);
	gap = uhash_least_gap(meta, *tag);
	if (gap > U8_MAX)
		return NULL;
	match = uhash_meta_tagged(meta, *tag + 1 + gap);
	if (unlikely(st->params.multi || match & (match - 1)))
		return uhash_cursor_next_tag(st, head, tag);
	obj = __uhash_line_match(head, match);
	/*
	 * The slot may have gone to an entry with another tag, whose turn is not now.
	 * Pairs with the release of the slot in uhash_chain_add() and promote().
	 */
	smp_rmb();
	if (unlikely(__uhash_line_meta(head) != meta))
		return uhash_cursor_next_tag(st, head, tag);
	*tag += 1 + gap;
	return obj;
}

/* Whether the cursor is where one of @root's buckets starts, or has taken only quick steps there. */
static __always_inline bool uhash_cursor_fits(const struct uhash_dict_cursor *cursor,
					      const struct uhash_dict_table *root)
{
	return cursor->generation == root->generation &&
	       !(cursor->tie | cursor->rank | (u32)(cursor->hash << (32 - root->hot.shift))) &&
	       (cursor->shift == root->hot.shift || !cursor->tag);
}

static __always_inline void uhash_cursor_prefetch(const struct uhash_dict_state *st,
						  const struct uhash_dict_table *root, u32 bucket)
{
	const struct __uhash_line *lines = root->hot.lines, *overflow;

	uhash_line_prefetch(st, &lines[(bucket + UHASH_CURSOR_AHEAD) & root->mask]);
	overflow = __uhash_line_next(&lines[(bucket + UHASH_CURSOR_AHEAD / 2) & root->mask]);
	if (overflow)
		uhash_line_prefetch(st, overflow);
}

/* As uhash_cursor_step(), unless it returns UHASH_NEEDS_ORDER and leaves the cursor alone. */
static __always_inline void *uhash_cursor_quick_step(struct uhash_dict_state *st,
						     const struct uhash_dict_table *root,
						     struct uhash_dict_cursor *cursor)
{
	u32 shift = root->hot.shift, bucket = cursor->hash >> shift;
	void *obj;

	if (unlikely(!uhash_cursor_fits(cursor, root)))
		return UHASH_NEEDS_ORDER;
	cursor->shift = shift;
	obj = uhash_next_tag(st, &root->hot.lines[bucket], &cursor->tag);
	if (obj)
		return obj;
	uhash_cursor_prefetch(st, root, bucket);
	cursor->tag = 0;
	cursor->hash = (bucket + 1) << shift;
	cursor->ended = !cursor->hash;
	return NULL;
}

#endif /* _UHASH_DICT_CURSOR_H */
