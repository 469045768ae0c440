// SPDX-License-Identifier: GPL-2.0
/* The steps through a cursor's list of tags that need a lock. cursor.h explains the list. */
#include "cursor.h"

/* Adds a tag to those that are not tied to a slot. Returns false if there is no room. */
static bool list_other(struct uhash_dict_cursor *cursor, u32 tag)
{
	u32 i;

	/* A tag is listed once, and its turn then covers all entries that have it. */
	cursor->tags &= ~((uhash_meta_tagged(cursor->tags, tag) >> 7) * 0xff);
	for (i = 0; i < ARRAY_SIZE(cursor->others); i++) {
		if (!cursor->others[i] || cursor->others[i] == tag) {
			cursor->others[i] = tag;
			return true;
		}
	}
	return false;
}

static bool list_chain(struct uhash_dict_cursor *cursor, const struct __uhash_line *head)
{
	u64 tags = __uhash_line_meta(head) & ~(UHASH_META_FILTER | UHASH_META_LOCK);
	const struct __uhash_line *line;
	u32 slot;

	cursor->tags = tags;
	if (uhash_tags_repeat(tags)) {
		uhash_for_each_slot(slot, uhash_meta_used(tags)) {
			u32 tag = uhash_meta_tag(tags, slot);
			u64 match = uhash_meta_tagged(tags, tag);

			if (match & (match - 1) && !list_other(cursor, tag))
				return false;
		}
	}
	uhash_for_each_line(line, __uhash_line_next(head)) {
		u64 meta = __uhash_line_meta(line);

		uhash_for_each_slot(slot, uhash_meta_used(meta))
			if (!list_other(cursor, uhash_meta_tag(meta, slot)))
				return false;
	}
	return true;
}

/* Lists the bucket that the cursor has come to, unless it is forwarded or has too many tags. */
static bool list_bucket(struct uhash_dict_state *st, const struct uhash_dict_table *root,
			struct uhash_dict_cursor *cursor)
{
	struct __uhash_line *head = uhash_table_head(root, cursor->hash);
	unsigned long flags;
	bool listed;

	local_irq_save(flags);
	uhash_chain_lock(st, head, 0);
	listed = !uhash_chain_forward(head) && list_chain(cursor, head);
	uhash_chain_unlock(st, head);
	local_irq_restore(flags);

	if (listed) {
		cursor->shift = root->hot.shift;
		cursor->serial = st->params.multi ? UHASH_NO_SERIAL : root->serial;
	} else {
		cursor->tags = 0;
		memset(cursor->others, 0, sizeof(cursor->others));
	}
	return listed;
}

/* Takes the next tag off the list, into cursor->tag. Returns false if there is none. */
static bool pop_tag(struct uhash_dict_cursor *cursor)
{
	u32 i, slot;

	if (cursor->tags) {
		u64 bits = uhash_first_tag(cursor->tags, &slot);

		cursor->tag = uhash_meta_tag(cursor->tags, slot);
		cursor->tags &= ~bits;
		return true;
	}
	cursor->tag = cursor->others[0];
	for (i = 1; i < ARRAY_SIZE(cursor->others); i++)
		cursor->others[i - 1] = cursor->others[i];
	cursor->others[i - 1] = 0;
	return cursor->tag;
}

static void *only_object(struct uhash_dict_state *st, const struct __uhash_line *head, u32 tag)
{
	const struct __uhash_line *line;
	void *obj = NULL;

	if (uhash_chain_forward(head))
		return UHASH_STEP_SLOWLY;
	uhash_for_each_line(line, head) {
		u64 match = uhash_meta_tagged(__uhash_line_meta(line), tag);

		if (!match)
			continue;
		if (obj || match & (match - 1))
			return UHASH_STEP_SLOWLY;
		obj = __uhash_line_match(line, match);
	}
	return obj && st->params.multi && uhash_group_older(st, obj) ? UHASH_STEP_SLOWLY : obj;
}

/* The one object with cursor->tag, NULL if there is none, or else UHASH_STEP_SLOWLY. */
static void *find_tag(struct uhash_dict_state *st, const struct uhash_dict_table *table,
		      const struct uhash_dict_cursor *cursor)
{
	struct __uhash_line *head = uhash_table_head(table, cursor->hash);
	unsigned long flags;
	void *obj;

	if (table->generation != cursor->generation || table->hot.shift != cursor->shift)
		return UHASH_STEP_SLOWLY;
	local_irq_save(flags);
	uhash_chain_lock(st, head, 0);
	obj = only_object(st, head, cursor->tag);
	uhash_chain_unlock(st, head);
	local_irq_restore(flags);
	return obj;
}

/* Leaves cursor->tag to the ordered step, from the start of the range. */
static void order_tag(struct uhash_dict_cursor *cursor)
{
	cursor->ordered = true;
	cursor->tie = 0;
	cursor->rank = 0;
}

/*
 * Takes the step that the quick one has declined. Returns the next object, or NULL on
 * leaving a bucket. @table is the root, or the target of a reseed.
 */
void *uhash_cursor_slow_step(struct uhash_dict_state *st, const struct uhash_dict_table *table,
			     struct uhash_dict_cursor *cursor)
{
	void *obj;

	if (!cursor->shift) {
		if (table != uhash_dict_root(st) || !uhash_cursor_can_list(cursor, table) ||
		    !list_bucket(st, table, cursor))
			return uhash_cursor_step(st, table, cursor, NULL, NULL);
		obj = uhash_cursor_quick_step(st, table, cursor);
		if (obj != UHASH_STEP_SLOWLY)
			return obj;
	}
	for (;;) {
		if (cursor->ordered) {
			obj = uhash_cursor_step(st, table, cursor, NULL, NULL);
			if (obj || cursor->ordered || cursor->skipped)
				return obj;
		}
		/*
		 * Entries are pulled up from the overflow lines. Once the cursor may have
		 * yielded one of those, it must stay away from the first line's slots.
		 */
		cursor->serial = UHASH_NO_SERIAL;
		if (!pop_tag(cursor)) {
			uhash_cursor_leave(cursor);
			return NULL;
		}
		obj = find_tag(st, table, cursor);
		if (obj == UHASH_STEP_SLOWLY)
			order_tag(cursor);
		else if (obj)
			return obj;
	}
}

/* Whether cursor->last is still among the entries that have cursor->tag. */
static bool last_is_present(struct uhash_dict_state *st, const struct uhash_dict_cursor *cursor)
{
	struct uhash_dict_cursor probe = *cursor;

	for (order_tag(&probe); probe.ordered && !probe.skipped;)
		if (uhash_cursor_step(st, uhash_dict_root(st), &probe, NULL, NULL) == cursor->last)
			return true;
	return false;
}

/*
 * Takes back a walk's last step. Returns true if the caller is to yield cursor->last
 * once more. Otherwise the cursor's next step yields that entry, if it is still there.
 */
bool uhash_cursor_back(struct uhash_dict_state *st, struct uhash_dict_cursor *cursor)
{
	if (!cursor->shift || cursor->ordered) {
		cursor->rank--;
		return false;
	}
	/*
	 * The entry was the only one with its tag, so any others are new and may be left
	 * out. But if objects get replaced, one of those may be the entry's new object,
	 * and the old address may have been used again.
	 */
	if (last_is_present(st, cursor) && !test_bit(UHASH_DICT_REPLACED, &st->flags))
		return true;
	order_tag(cursor);
	return false;
}
