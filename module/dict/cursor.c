// SPDX-License-Identifier: GPL-2.0
/*
 * The steps through a dictionary's entries that lock a chain. See also cursor.h.
 *
 * The ordered step works wherever the cursor is. It takes entries in order of
 * (hash, tie, rank), and the cursor holds the least such triple still to come.
 * Resizing changes none of the three, and nor does replacing an object, so
 * nothing is missed or repeated and nothing need be held between steps. The tie
 * is a 64-bit SipHash of the key, which separates keys with equal hashes; the
 * rank separates a multidict's objects of one key.
 *
 * A step reads keys under their chain's lock, so it never touches an object
 * that has been removed.
 */
#include <linux/bitops.h>

#include "cursor.h"

struct candidate {
	void *obj;
	u32 hash;
	bool has_tie;
	u64 tie;
};

/* A place is what buckets go by: the hash, then the top half of the tie. */
static u64 place_of(u32 hash, u64 tie)
{
	return (u64)hash << 32 | tie >> 32;
}

/* SipHash is slow, so it is computed only for the entry that is taken, and for equal hashes. */
static u64 tie_of(const struct uhash_dict_state *st, struct candidate *c)
{
	struct __uhash_key_room room __uhash_scratch;

	if (!c->has_tie) {
		struct uhash_key key = __uhash_dict_key(&st->params, c->obj, &room);

		/* A fork by the tie hashes to the SipHash's low half. */
		c->tie = ror64(siphash(key.data, key.len, &st->tie_key), 32);
		c->has_tie = true;
	}
	return c->tie;
}

/* Whether @hash is in the range of the bucket where the cursor last took quick steps. */
static bool has_hash(const struct uhash_dict_cursor *cursor, u32 hash)
{
	return !((hash ^ cursor->hash) >> cursor->shift);
}

static void move_to(struct uhash_dict_cursor *cursor, u32 hash, u64 tie, u64 rank)
{
	if (!has_hash(cursor, hash))
		cursor->tag = 0;
	cursor->hash = hash;
	cursor->tie = tie;
	cursor->rank = rank;
}

/* Whether @c is still to come. In a multidict, this moves @c to its first object that is. */
static bool is_ahead(struct uhash_dict_state *st, const struct uhash_dict_cursor *cursor,
		     struct candidate *c)
{
	if (__uhash_tag(c->hash) <= cursor->tag && has_hash(cursor, c->hash))
		return false;
	if (c->hash != cursor->hash)
		return c->hash > cursor->hash;
	if (tie_of(st, c) != cursor->tie)
		return c->tie > cursor->tie;
	if (!st->params.multi)
		return !cursor->rank;
	c->obj = uhash_group_from(st, c->obj, cursor->rank);
	return c->obj;
}

static bool is_within(const struct uhash_dict_state *st, struct candidate *c, u64 end)
{
	return place_of(c->hash, U64_MAX) <= end ||
	       (c->hash == end >> 32 && place_of(c->hash, tie_of(st, c)) <= end);
}

static bool is_before(const struct uhash_dict_state *st, struct candidate *a, struct candidate *b)
{
	return a->hash != b->hash ? a->hash < b->hash : tie_of(st, a) < tie_of(st, b);
}

/* The first of a locked chain's entries from @cursor up to place @end. */
static struct candidate first_ahead(struct uhash_dict_state *st,
				    const struct uhash_dict_cursor *cursor,
				    const struct uhash_dict_table *table,
				    const struct __uhash_line *head, u64 end)
{
	const struct __uhash_line *line;
	struct __uhash_key_room room __uhash_scratch;
	struct candidate best = {};
	u32 slot;

	uhash_for_each_line(line, head) {
		uhash_for_each_slot(slot, uhash_meta_used(__uhash_line_meta(line))) {
			struct candidate c = { __uhash_line_slot(line, slot), cursor->hash };

			if (!table->by_tie)
				c.hash = uhash_table_hash(table, __uhash_dict_key(&st->params,
										  c.obj, &room));
			if (is_within(st, &c, end) && is_ahead(st, cursor, &c) &&
			    (!best.obj || is_before(st, &c, &best)))
				best = c;
		}
	}
	return best;
}

static void *take(struct uhash_dict_state *st, struct uhash_dict_cursor *cursor,
		  struct candidate *c)
{
	u64 rank = st->params.multi ? uhash_link_of(st, c->obj)->rank : 0;

	move_to(cursor, c->hash, tie_of(st, c), rank + 1);
	return c->obj;
}

/*
 * The ordered step. Returns the next object in the cursor's bucket, or else moves
 * the cursor past that bucket and returns NULL. Starts from the root @table, which
 * the RCU read lock keeps alive. If @locked is set, it is called with the object
 * under the chain's lock.
 *
 * Sets cursor->skipped if the bucket has moved to a new seed, and cursor->ended
 * after the last bucket.
 */
void *uhash_cursor_step(struct uhash_dict_state *st, const struct uhash_dict_table *table,
			struct uhash_dict_cursor *cursor, void (*locked)(void *obj, void *arg),
			void *arg)
{
	u64 place = place_of(cursor->hash, cursor->tie), end = U64_MAX;
	void *obj = NULL;

	do {
		u32 below = table->by_tie ? 0 : 32;
		struct __uhash_line *head = uhash_table_head(table, place >> below);
		const struct uhash_dict_table *next;
		struct candidate best;
		unsigned long flags;

		if (table->generation != cursor->generation) {
			cursor->skipped = true;
			break;
		}
		/* A shrink may not yet have moved the other buckets that merge into this one. */
		end = min(end, place | (BIT_ULL(table->hot.shift + below) - 1));
		/* An empty bucket needs no lock. A forwarded one has filter bits set. */
		if (!__uhash_line_meta(head))
			break;

		local_irq_save(flags);
		uhash_chain_lock(st, head, 0);
		next = uhash_chain_forward(head);
		best = first_ahead(st, cursor, table, head, end);
		if (best.obj) {
			obj = take(st, cursor, &best);
			if (locked)
				locked(obj, arg);
		}
		uhash_chain_unlock(st, head);
		local_irq_restore(flags);
		table = next;
	} while (table);

	if (!obj) {
		move_to(cursor, (end + 1) >> 32, (end + 1) << 32, 0);
		cursor->ended = end == U64_MAX;
	}
	return obj;
}

static void *next_tag_locked(struct uhash_dict_state *st, const struct __uhash_line *head, u8 *tag)
{
	const struct __uhash_line *line;
	u32 next, gap = U32_MAX;
	void *obj = NULL;

	if (uhash_chain_forward(head))
		return UHASH_NEEDS_ORDER;
	uhash_for_each_line(line, head)
		gap = min(gap, uhash_least_gap(__uhash_line_meta(line), *tag));
	if (gap > U8_MAX)
		return NULL;
	next = *tag + 1 + gap;
	uhash_for_each_line(line, head) {
		u64 match = uhash_meta_tagged(__uhash_line_meta(line), next);

		if (!match)
			continue;
		if (obj || match & (match - 1))
			return UHASH_NEEDS_ORDER;
		obj = __uhash_line_match(line, match);
	}
	if (st->params.multi && uhash_group_older(st, obj))
		return UHASH_NEEDS_ORDER;
	*tag = next;
	return obj;
}

/*
 * Returns the chain's object with the least tag above *@tag, and stores that tag there.
 * Returns NULL if there is none, or UHASH_NEEDS_ORDER if there are several or the
 * bucket is forwarded.
 */
void *uhash_cursor_next_tag(struct uhash_dict_state *st, struct __uhash_line *head, u8 *tag)
{
	unsigned long flags;
	void *obj;

	local_irq_save(flags);
	uhash_chain_lock(st, head, 0);
	obj = next_tag_locked(st, head, tag);
	uhash_chain_unlock(st, head);
	local_irq_restore(flags);
	return obj;
}

/*
 * Takes back the last step, which returned @obj, so that its entry is still to come.
 * After a quick step the entry might no longer come first, since a resize changes
 * the order. So if @obj is still there, this leaves the cursor alone and returns
 * true, for the caller to yield @obj itself.
 */
bool uhash_cursor_back(struct uhash_dict_state *st, struct uhash_dict_cursor *cursor,
		       const void *obj)
{
	struct uhash_dict_cursor probe = *cursor;

	/* Only an ordered step leaves a rank. */
	if (cursor->rank) {
		cursor->rank--;
		return false;
	}
	probe.tag--;
	while (!probe.ended && !probe.skipped && has_hash(cursor, probe.hash))
		if (uhash_cursor_step(st, uhash_dict_root(st), &probe, NULL, NULL) == obj &&
		    has_hash(cursor, probe.hash) && __uhash_tag(probe.hash) == cursor->tag)
			return true;
	cursor->tag--;
	return false;
}
