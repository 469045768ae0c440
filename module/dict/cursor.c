// SPDX-License-Identifier: GPL-2.0
/*
 * The ordered step through a dictionary's entries. It is slow, and works wherever
 * the cursor is. cursor.h has the quick step, and says when this one takes over.
 *
 * Entries come in order of (hash, tie, rank), and the cursor holds the least such
 * triple still to come. Resizing changes none of the three, and nor does
 * replacing an object, so nothing is missed or repeated and nothing need be
 * held between steps. The tie is a 64-bit SipHash of the key, which separates
 * keys with equal hashes; the rank separates a multidict's objects of one key.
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

/* Whether @c is still to come. In a multidict, this moves @c to its first object that is. */
static bool is_ahead(struct uhash_dict_state *st, const struct uhash_dict_cursor *cursor,
		     struct candidate *c)
{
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

/* The slots that are in use, and have the cursor's tag if it is after one. */
static u64 wanted_slots(const struct uhash_dict_cursor *cursor,
			const struct uhash_dict_table *table, u64 meta)
{
	if (!cursor->ordered)
		return uhash_meta_used(meta);
	if (!table->by_tie)
		return uhash_meta_tagged(meta, cursor->tag);
	/* In this fork the lines have the tags of the ties, and all keys have the cursor's hash. */
	return __uhash_tag(cursor->hash) == cursor->tag ? uhash_meta_used(meta) : 0;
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
		uhash_for_each_slot(slot, wanted_slots(cursor, table, __uhash_line_meta(line))) {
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
	cursor->hash = c->hash;
	cursor->tie = tie_of(st, c);
	cursor->rank = (st->params.multi ? uhash_link_of(st, c->obj)->rank : 0) + 1;
	return c->obj;
}

/*
 * Returns the next object in the cursor's bucket, or else moves the cursor past that
 * bucket and returns NULL. Starts from the root @table, which the RCU read lock keeps
 * alive. If @locked is set, it is called with the object under the chain's lock.
 *
 * Sets cursor->skipped if the bucket has moved to a new seed, and cursor->ended
 * after the last bucket. With cursor->ordered it takes only the entries that have
 * cursor->tag, and clears that flag at the end of the listed range.
 */
void *uhash_cursor_step(struct uhash_dict_state *st, const struct uhash_dict_table *table,
			struct uhash_dict_cursor *cursor, void (*locked)(void *obj, void *arg),
			void *arg)
{
	u64 last = cursor->ordered ? place_of(uhash_cursor_range_end(cursor), U64_MAX) : U64_MAX;
	u64 place = place_of(cursor->hash, cursor->tie), end = last;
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

	if (obj)
		return obj;
	if (cursor->ordered && end == last) {
		cursor->ordered = false;
		cursor->hash = cursor->hash >> cursor->shift << cursor->shift;
		cursor->serial = UHASH_NO_SERIAL;
	} else {
		cursor->hash = (end + 1) >> 32;
		cursor->tie = (end + 1) << 32;
		cursor->rank = 0;
		cursor->ended = end == U64_MAX;
	}
	return NULL;
}
