// SPDX-License-Identifier: GPL-2.0
/* Insert, replace and remove. Each locks one chain, with interrupts off. */
#include <linux/export.h>
#include <linux/math.h>

#include "chain.h"

/* A full chain of this many lines may be a flood. */
#define WATCH_LINES	DIV_ROUND_UP(UHASH_FLOOD_MARGIN, __UHASH_LINE_SLOTS)

/* Picks the objects that stand in an insert's way. */
struct matcher {
	bool (*fn)(void *obj, void *arg);
	void *arg;
};

struct update {
	struct uhash_chain chain;
	unsigned long irq_flags;
	/* The object with the key, and where it is; NULL if there is none. */
	void *found;
	struct __uhash_line *line;
	u32 slot;
	/* If an insert had to add a line, how many the chain had. */
	u32 full_lines;
	/* The update has touched the table-wide count, so checking for a resize is cheap. */
	bool looked;
};

/* Finds @key in the locked chain or, if @obj is set, that pointer without reading any key. */
static __always_inline void find(struct uhash_dict_state *st, struct update *up,
				 struct uhash_key key, const void *obj)
{
	struct __uhash_line *line = up->chain.head;
	u32 slot, tag = __uhash_tag(up->chain.hash);

	do {
		u64 meta = __uhash_line_meta(line);

		uhash_for_each_slot(slot, uhash_meta_tagged(meta, tag)) {
			up->found = __uhash_line_slot(line, slot);
			up->line = line;
			up->slot = slot;
			if (obj ? up->found == obj : uhash_obj_has_key(&st->params, up->found, key))
				return;
		}
		line = __uhash_meta_more(meta, tag) ? __uhash_line_next(line) : NULL;
	} while (line);
	up->found = NULL;
}

static __always_inline void begin(struct uhash_dict_state *st, struct update *up,
				  const struct __uhash_dict_table *table, u32 hash,
				  struct uhash_key key, const void *obj)
{
	up->chain.table = container_of(table, struct uhash_dict_table, hot);
	up->chain.hash = hash;
	up->looked = false;
	local_irq_save(up->irq_flags);
	uhash_chain_find(st, &up->chain, key, 0);
	find(st, up, key, st->params.multi ? NULL : obj);
}

static __always_inline void end(struct uhash_dict_state *st, struct update *up)
{
	uhash_chain_unlock(st, up->chain.head);
	local_irq_restore(up->irq_flags);
}

static void *add_same_key(struct uhash_dict_state *st, struct update *up, void *obj,
			  const struct matcher *matcher)
{
	void *other;

	if (uhash_group_has(st, up->found, obj))
		return obj;
	for (other = matcher ? up->found : NULL; other; other = uhash_group_older(st, other))
		if (!matcher->fn || matcher->fn(other, matcher->arg))
			return other;
	if (!uhash_count_in(&st->entries, &up->looked))
		return ERR_PTR(-E2BIG);
	uhash_count_in(&st->shared, &up->looked);
	uhash_group_push(st, up->found, obj);
	rcu_assign_pointer(up->line->slots[up->slot], obj);
	return NULL;
}

/* Returns as uhash_dict_get_or_insert() does, or ERR_PTR(-EAGAIN) if it needs a line in @stash. */
static __always_inline void *add(struct uhash_dict_state *st, struct update *up, void *obj,
				 const struct matcher *matcher, struct uhash_stash *stash)
{
	struct __uhash_line *room = uhash_chain_room(up->chain.head);

	if (up->found)
		return st->params.multi ? add_same_key(st, up, obj, matcher) : up->found;
	if (unlikely(uhash_line_full(room))) {
		if (!stash || !uhash_spare_take(st, stash, 1))
			return ERR_PTR(-EAGAIN);
		up->full_lines = uhash_chain_lines(up->chain.head);
	}
	/* Nothing else can fail the insert now, which makes the cap exact. */
	if (!uhash_count_in(&st->entries, &up->looked))
		return ERR_PTR(-E2BIG);
	if (st->params.multi)
		uhash_group_start(st, obj);
	uhash_chain_add(up->chain.head, room, __uhash_tag(up->chain.hash), obj, stash);
	return NULL;
}

static __always_inline void check_growth(struct uhash_dict_state *st, const struct update *up)
{
	if (up->looked && unlikely(uhash_dict_keys_roughly(st) > READ_ONCE(st->grow_above)))
		uhash_dict_kick(st);
}

/* An insert got no line. The worker can reclaim memory, so from now on it keeps some ready. */
static void *out_of_lines(struct uhash_dict_state *st)
{
	if (uhash_count_read(&st->entries) >= uhash_count_cap(&st->entries))
		return ERR_PTR(-E2BIG);
	atomic_inc(&st->no_memory);
	/* When this sets the bit it is a full barrier, so the kicked worker sees the bit. */
	test_and_set_bit(UHASH_DICT_POOLED, &st->flags);
	uhash_dict_kick(st);
	return ERR_PTR(-ENOMEM);
}

/* An insert that may need a new line, which is allocated with the chain unlocked. */
static noinline void *insert_slow(struct uhash_dict_state *st,
				  const struct __uhash_dict_table *table, u32 hash,
				  struct uhash_key key, void *obj, const struct matcher *matcher)
{
	struct uhash_stash stash = {};
	struct update up = {};
	void *ret;

	if (!uhash_spare_take(st, &stash, 1))
		uhash_stash_fill(st, &stash, 1, GFP_ATOMIC);

	begin(st, &up, table, hash, key, NULL);
	ret = add(st, &up, obj, matcher, &stash);
	end(st, &up);

	uhash_spare_give(st, &stash);
	if (ret == ERR_PTR(-EAGAIN))
		return out_of_lines(st);
	if (up.full_lines >= WATCH_LINES && !ret)
		uhash_dict_split(st, (struct uhash_long_chain){ up.chain, up.full_lines }, true);
	check_growth(st, &up);
	return ret;
}

static __always_inline void *insert(struct uhash_dict_state *st,
				    const struct __uhash_dict_table *table, u32 hash,
				    struct uhash_key key, void *obj, const struct matcher *matcher)
{
	struct update up __uhash_scratch;
	void *ret;

	begin(st, &up, table, hash, key, NULL);
	ret = add(st, &up, obj, matcher, NULL);
	end(st, &up);

	if (unlikely(ret == ERR_PTR(-EAGAIN)))
		return insert_slow(st, table, hash, key, obj, matcher);
	check_growth(st, &up);
	return ret;
}

void *__uhash_dict_insert(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  struct uhash_key key, void *obj)
{
	return insert(dict->state, table, hash, key, obj, NULL);
}
EXPORT_SYMBOL_GPL(__uhash_dict_insert);

/**
 * uhash_dict_get_or_insert_match() - Add an object unless one with its key passes a test.
 * @dict: The multidict.
 * @params: Its parameters.
 * @obj: The object, as for uhash_dict_insert().
 * @match: Says whether an object with the key is in the way. It sees each once,
 *	newest first, until it says yes. It runs under a raw spinlock with interrupts
 *	off, and must not use any dictionary. With NULL, every such object is in the way.
 * @arg: Passed to @match.
 *
 * The test and the insert are one step, so racing calls see each other's objects.
 *
 * Context: As for uhash_dict_get_or_insert().
 * Return: As for uhash_dict_get_or_insert(), or ERR_PTR(-EINVAL) if @dict is not a multidict.
 */
void *uhash_dict_get_or_insert_match(struct uhash_dict *dict, const struct uhash_params *params,
				     void *obj, bool (*match)(void *obj, void *arg), void *arg)
{
	const struct matcher matcher = { match, arg };
	const struct __uhash_dict_table *table;
	struct __uhash_key_room room __uhash_scratch;
	struct uhash_key key;
	void *ret;

	if (!params->multi)
		return ERR_PTR(-EINVAL);
	key = __uhash_dict_key(params, obj, &room);
	rcu_read_lock();
	table = __uhash_dict_table(dict);
	ret = insert(dict->state, table, __uhash_dict_hash(table, key), key, obj, &matcher);
	rcu_read_unlock();
	return ret;
}
EXPORT_SYMBOL_GPL(uhash_dict_get_or_insert_match);

/* Whether @obj is among those that begin() found. */
static __always_inline bool is_present(struct uhash_dict_state *st, const struct update *up,
				       void *obj)
{
	if (!up->found)
		return false;
	return up->found == obj || (st->params.multi && uhash_group_has(st, up->found, obj));
}

int __uhash_dict_replace(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			 struct uhash_key key, void *old, void *obj)
{
	struct uhash_dict_state *st = dict->state;
	struct update up __uhash_scratch;
	int err = 0;

	/* uhash_cursor_back() sees this bit if it has seen the new object under the lock. */
	if (unlikely(!test_bit(UHASH_DICT_REPLACED, &st->flags)))
		set_bit(UHASH_DICT_REPLACED, &st->flags);
	begin(st, &up, table, hash, key, old);
	if (!is_present(st, &up, old))
		err = -ENOENT;
	else if (!st->params.multi)
		rcu_assign_pointer(up.line->slots[up.slot], obj);
	else if (!uhash_group_has(st, up.found, obj))
		uhash_group_replace(st, &up.line->slots[up.slot], old, obj);
	else if (obj != old)
		err = -EEXIST;
	end(st, &up);
	/* Orders the slot's store before any change of @old's key. Pairs with search_slot(). */
	smp_wmb();
	return err;
}
EXPORT_SYMBOL_GPL(__uhash_dict_replace);

/* After a removal: drops empty last lines, and stale filter bits. */
static noinline void tidy_chain(struct uhash_dict_state *st, struct __uhash_line *head)
{
	struct __uhash_line *line, *next, *last = head;
	struct uhash_stash stash = {};
	u64 filter = 0;
	u32 slot;

	uhash_for_each_line(line, __uhash_line_next(head)) {
		u64 meta = __uhash_line_meta(line);

		uhash_for_each_slot(slot, uhash_meta_used(meta)) {
			filter |= uhash_filter_bit(uhash_meta_tag(meta, slot));
			last = line;
		}
	}
	uhash_line_set_meta(head, (__uhash_line_meta(head) & ~UHASH_META_FILTER) | filter);

	line = __uhash_line_next(last);
	if (!line)
		return;
	uhash_line_set_meta(last, __uhash_line_meta(last) & ~UHASH_META_FILTER);
	uhash_line_end_chain(last);
	for (; line; line = next) {
		next = __uhash_line_next(line);
		uhash_stash_push(&stash, line);
	}
	uhash_spare_give(st, &stash);
}

/*
 * Fills the first line's free @slot from further on. Otherwise churn would
 * leave nearly three times as many entries on overflow lines.
 */
static __always_inline void promote(struct __uhash_line *head, u32 slot)
{
	struct __uhash_line *next, *last = __uhash_line_next(head);
	u64 meta;
	u32 from;

	while ((next = __uhash_line_next(last)))
		last = next;
	meta = __uhash_line_meta(last);
	from = __uhash_match_slot(uhash_meta_used(meta));

	/* First in, then out: the entry is never in neither. Pairs with uhash_chain_recheck(). */
	rcu_assign_pointer(head->slots[slot], __uhash_line_slot(last, from));
	uhash_line_set_meta(head, __uhash_line_meta(head) |
				  (u64)uhash_meta_tag(meta, from) << uhash_tag_shift(slot));
	uhash_line_clear(last, from);
}

static __always_inline void free_slot(struct uhash_dict_state *st, const struct update *up)
{
	struct __uhash_line *head = up->chain.head;

	uhash_line_clear(up->line, up->slot);
	if (likely(!__uhash_line_next(head)))
		return;
	/* Not on 32-bit, where a reader could see the cleared filter but not the new tag. */
	if (BITS_PER_LONG == 64 && up->line == head)
		promote(head, up->slot);
	tidy_chain(st, head);
}

/* Removes @obj, or with NULL whichever object a lookup of @key would find. */
void *__uhash_dict_remove(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  struct uhash_key key, void *obj)
{
	struct uhash_dict_state *st = dict->state;
	struct update up __uhash_scratch;

	begin(st, &up, table, hash, key, obj);
	obj = obj ?: up.found;
	if (unlikely(!is_present(st, &up, obj))) {
		end(st, &up);
		return NULL;
	}
	if (st->params.multi && (obj != up.found || uhash_group_older(st, obj))) {
		uhash_group_remove(st, &up.line->slots[up.slot], obj);
		uhash_count_out(&st->shared, &up.looked);
	} else {
		free_slot(st, &up);
		if (st->params.multi)
			uhash_group_end(st, obj);
	}
	uhash_count_out(&st->entries, &up.looked);
	end(st, &up);

	if (up.looked && unlikely(uhash_dict_keys_roughly(st) < READ_ONCE(st->shrink_below)))
		uhash_dict_kick(st);
	return obj;
}
EXPORT_SYMBOL_GPL(__uhash_dict_remove);
