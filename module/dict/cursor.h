/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The quick step through a dictionary's entries, which reads no key.
 *
 * On coming to a bucket, a cursor lists the tags in it and notes the bucket's range
 * of hashes. It then takes one tag off the list at a time, and yields the entries in
 * that range that have the tag. An entry keeps its hash and its tag wherever it
 * moves, so the list stays good across a resize.
 *
 * There are three ways to find a tag's entries. Most are on the bucket's first line,
 * where they stay in their slot for as long as the table is the root; this file reads
 * those without a lock. tags.c locks the chain to find the others. If it finds several,
 * or the range is no longer one bucket, it leaves the tag to the ordered step in
 * cursor.c. That step also takes over whole buckets whose tags cannot be listed.
 */
#ifndef _UHASH_DICT_CURSOR_H
#define _UHASH_DICT_CURSOR_H

#include "chain.h"

/* The prefetch of objects runs this many buckets ahead of a cursor. */
#define UHASH_CURSOR_AHEAD	8
/* The objects of a table with fewer buckets are likely to be in the cache. */
#define UHASH_CURSOR_PREFETCH	1024

/* In place of a table's serial: the cursor must not go by the slots of its tags. */
#define UHASH_NO_SERIAL		U64_MAX
/* What the quick step returns when uhash_cursor_slow_step() must take over. */
#define UHASH_STEP_SLOWLY	ERR_PTR(-EAGAIN)

/* cursor.c */
void *uhash_cursor_step(struct uhash_dict_state *st, const struct uhash_dict_table *table,
			struct uhash_dict_cursor *cursor, void (*locked)(void *obj, void *arg),
			void *arg);

/* tags.c */
void *uhash_cursor_slow_step(struct uhash_dict_state *st, const struct uhash_dict_table *table,
			     struct uhash_dict_cursor *cursor);
bool uhash_cursor_back(struct uhash_dict_state *st, struct uhash_dict_cursor *cursor);

/* The last hash in the range of the listed bucket. */
static inline u32 uhash_cursor_range_end(const struct uhash_dict_cursor *cursor)
{
	return cursor->hash | ((1U << cursor->shift) - 1);
}

/* Whether a cursor that has no list is at the start of one of @root's buckets. */
static __always_inline bool uhash_cursor_can_list(const struct uhash_dict_cursor *cursor,
						  const struct uhash_dict_table *root)
{
	return cursor->generation == root->generation &&
	       !(cursor->tie | cursor->rank | (u32)(cursor->hash << (32 - root->hot.shift)));
}

static __always_inline void uhash_cursor_prefetch(const struct uhash_dict_state *st,
						  const struct uhash_dict_table *root, u32 bucket)
{
	const struct __uhash_line *lines = root->hot.lines, *overflow;

	if (root->mask < UHASH_CURSOR_PREFETCH)
		return;
	uhash_line_prefetch(st, &lines[(bucket + UHASH_CURSOR_AHEAD) & root->mask]);
	overflow = __uhash_line_next(&lines[(bucket + UHASH_CURSOR_AHEAD / 2) & root->mask]);
	if (overflow)
		uhash_line_prefetch(st, overflow);
}

/* Moves a cursor whose list is empty to the start of the next bucket. */
static __always_inline void uhash_cursor_leave(struct uhash_dict_cursor *cursor)
{
	cursor->hash = uhash_cursor_range_end(cursor) + 1;
	cursor->tie = 0;
	cursor->rank = 0;
	cursor->shift = 0;
	if (unlikely(!cursor->hash))
		cursor->ended = true;
}

/* Whether two of a line's slots may have the same tag. It is never false if they have. */
static __always_inline bool uhash_tags_repeat(u64 tags)
{
	/* With its top two tags copied to the bottom, shifting the word rotates the tags. */
	u64 ring = tags | tags >> 48;
	u64 a = tags ^ ring << 8, b = tags ^ ring << 16, c = tags ^ ring << 24;
	const u64 ones = __UHASH_META_TAG_ONES;

	return (((a - ones) & ~a) | ((b - ones) & ~b) | ((c - ones) & ~c)) & uhash_meta_used(tags);
}

/* Lists a bucket that is one line of different tags, each with one object. */
static __always_inline bool uhash_cursor_quick_list(const struct uhash_dict_state *st,
						    const struct uhash_dict_table *root,
						    struct uhash_dict_cursor *cursor)
{
	u32 bucket = cursor->hash >> root->hot.shift;
	u64 meta;

	if (unlikely(!uhash_cursor_can_list(cursor, root)))
		return false;
	uhash_cursor_prefetch(st, root, bucket);
	meta = __uhash_line_meta(&root->hot.lines[bucket]);
	if (meta & (UHASH_META_FILTER | UHASH_META_LOCK) || uhash_tags_repeat(meta))
		return false;
	cursor->tags = meta;
	cursor->shift = root->hot.shift;
	cursor->serial = st->params.multi ? UHASH_NO_SERIAL : root->serial;
	return true;
}

/* The bits of the lowest tag in @tags, and the number of its slot. */
static __always_inline u64 uhash_first_tag(u64 tags, u32 *slot)
{
	*slot = __uhash_match_slot(tags);
	return 0xffULL << uhash_tag_shift(*slot);
}

/* The first line of the cursor's bucket, or NULL if its entries cannot be taken by slot. */
static __always_inline const struct __uhash_line *
uhash_cursor_line(const struct uhash_dict_state *st, const struct uhash_dict_table *root,
		  struct uhash_dict_cursor *cursor)
{
	if (cursor->shift ? cursor->ordered : !uhash_cursor_quick_list(st, root, cursor))
		return NULL;
	if (unlikely(cursor->serial != root->serial))
		return NULL;
	return &root->hot.lines[cursor->hash >> root->hot.shift];
}

static __always_inline bool uhash_tag_is_gone(const struct __uhash_line *head, u64 tags, u64 bits)
{
	return unlikely((__uhash_line_meta(head) ^ tags) & bits);
}

/* Takes the next listed slot's object. Returns NULL if there is none, or its tag is gone. */
static __always_inline void *uhash_cursor_take(struct uhash_dict_cursor *cursor,
					       const struct __uhash_line *head)
{
	u64 bits, tags = cursor->tags;
	void *obj;
	u32 slot;

	if (!tags)
		return NULL;
	bits = uhash_first_tag(tags, &slot);
	if (uhash_tag_is_gone(head, tags, bits))
		return NULL;
	obj = __uhash_line_slot(head, slot);
	/*
	 * The slot may meanwhile have gone to an entry whose own turn is still to come.
	 * Pairs with the release of the slot in uhash_chain_add() and promote().
	 */
	smp_rmb();
	if (uhash_tag_is_gone(head, tags, bits))
		return NULL;
	cursor->tags = tags & ~bits;
	cursor->tag = uhash_meta_tag(tags, slot);
	return __uhash_not_null(obj);
}

/* After uhash_cursor_take() has returned NULL: leaves the bucket if no tag is left. */
static __always_inline bool uhash_cursor_try_leave(struct uhash_dict_cursor *cursor)
{
	if (cursor->tags | cursor->others[0])
		return false;
	uhash_cursor_leave(cursor);
	return true;
}

/* Returns the next object, or NULL on leaving a bucket, or UHASH_STEP_SLOWLY. */
static __always_inline void *uhash_cursor_quick_step(const struct uhash_dict_state *st,
						     const struct uhash_dict_table *root,
						     struct uhash_dict_cursor *cursor)
{
	const struct __uhash_line *head = uhash_cursor_line(st, root, cursor);

	if (!head)
		return UHASH_STEP_SLOWLY;
	return uhash_cursor_take(cursor, head) ?:
	       uhash_cursor_try_leave(cursor) ? NULL : UHASH_STEP_SLOWLY;
}

#endif /* _UHASH_DICT_CURSOR_H */
