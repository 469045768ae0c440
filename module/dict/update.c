// SPDX-License-Identifier: GPL-2.0
/*
 * Insert, replace and remove. Each locks one chain, with interrupts off.
 *
 * In a multidict a slot holds the newest object with its key, and the others
 * hang off it in order of rising rank. So they never lengthen a chain.
 */
#include <linux/export.h>

#include "chain.h"

/* A full chain of this many lines is checked for a flood. */
#define WATCH_LINES	6

#define FIRST_RANK	(U64_MAX - 1)

struct update {
	struct uhash_chain chain;
	unsigned long irq_flags;
	/* The object with the key, and where it is; NULL if there is none. */
	void *found;
	struct __uhash_line *line;
	u32 slot;
	/* If an insert had to add a line, how many the chain had. */
	u32 full_lines;
};

/* With @obj set, looks for that very pointer, which needs no key to be read. */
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
			if (obj ? up->found == obj : __uhash_has_key(&st->params, up->found, key))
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
	local_irq_save(up->irq_flags);
	uhash_chain_find(st, &up->chain, key, 0);
	find(st, up, key, st->params.multi ? NULL : obj);
}

static __always_inline void end(struct uhash_dict_state *st, struct update *up)
{
	uhash_chain_unlock(st, up->chain.head);
	local_irq_restore(up->irq_flags);
}

static bool at_cap(const struct uhash_dict_state *st, u32 entries)
{
	return entries >= READ_ONCE(st->max_entries);
}

/* Called only when nothing else can fail the insert, which makes the cap exact. */
static bool count_in(struct uhash_dict_state *st)
{
	int entries = atomic_read(&st->entries);

	do {
		if (at_cap(st, entries))
			return false;
	} while (!atomic_try_cmpxchg_relaxed(&st->entries, &entries, entries + 1));
	return true;
}

static void set_link(struct uhash_dict_state *st, void *obj, void *next, u64 rank)
{
	struct uhash_dict_link *link = uhash_link_of(st, obj);

	link->rank = rank;
	RCU_INIT_POINTER(link->next, next);
}

static void *add_same_key(struct uhash_dict_state *st, struct update *up, void *obj)
{
	if (up->found == obj)
		return obj;
	if (!count_in(st))
		return ERR_PTR(-E2BIG);
	atomic_inc(&st->shared);
	set_link(st, obj, up->found, uhash_link_of(st, up->found)->rank - 1);
	rcu_assign_pointer(up->line->slots[up->slot], obj);
	return NULL;
}

static void watch_chain(struct uhash_dict_state *st, const struct uhash_chain *chain, u32 lines)
{
	struct uhash_dict_table *table = chain->table;

	/* A late report on an old seed must not hide one on its successor. */
	if (lines * __UHASH_LINE_SLOTS >= uhash_flood_length(uhash_dict_keys(st), table) &&
	    (s32)(table->generation - READ_ONCE(st->flooded)) > 0) {
		WRITE_ONCE(st->flooded, table->generation);
		/* Orders that before the kick's test. Pairs with uhash_dict_work(). */
		smp_mb();
		uhash_dict_kick(st);
	}
	if (lines >= UHASH_DICT_FORK_LINES)
		uhash_dict_fork(st, table, chain->hash);
}

/* Returns as uhash_dict_get_or_insert() does, or ERR_PTR(-EAGAIN) if it needs a line in @stash. */
static __always_inline void *add(struct uhash_dict_state *st, struct update *up, void *obj,
				 struct uhash_stash *stash)
{
	struct __uhash_line *room = uhash_chain_room(up->chain.head);

	if (up->found)
		return st->params.multi ? add_same_key(st, up, obj) : up->found;
	if (unlikely(uhash_line_full(room))) {
		if (!stash || !uhash_spare_take(st, stash, 1))
			return ERR_PTR(-EAGAIN);
		up->full_lines = uhash_chain_lines(up->chain.head);
	}
	if (!count_in(st))
		return ERR_PTR(-E2BIG);
	if (st->params.multi)
		set_link(st, obj, NULL, FIRST_RANK);
	uhash_chain_add(up->chain.head, room, __uhash_tag(up->chain.hash), obj, stash);
	return NULL;
}

/* An insert that may need a new line, which is allocated with the chain unlocked. */
static noinline void *insert_slow(struct uhash_dict_state *st,
				  const struct __uhash_dict_table *table, u32 hash, void *obj)
{
	struct uhash_stash stash = {};
	struct update up = {};
	void *ret;

	if (!uhash_spare_take(st, &stash, 1))
		uhash_stash_fill(st, &stash, 1, GFP_ATOMIC);

	begin(st, &up, table, hash, __uhash_key_of(&st->params, obj), NULL);
	ret = add(st, &up, obj, &stash);
	end(st, &up);

	uhash_spare_give(st, &stash);
	if (ret == ERR_PTR(-EAGAIN))
		return ERR_PTR(at_cap(st, atomic_read(&st->entries)) ? -E2BIG : -ENOMEM);
	if (up.full_lines >= WATCH_LINES && !ret)
		watch_chain(st, &up.chain, up.full_lines);
	return ret;
}

void *__uhash_dict_insert(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  void *obj)
{
	struct uhash_dict_state *st = dict->state;
	struct update up;
	void *ret;

	begin(st, &up, table, hash, __uhash_key_of(&st->params, obj), NULL);
	ret = add(st, &up, obj, NULL);
	end(st, &up);

	if (unlikely(ret == ERR_PTR(-EAGAIN)))
		ret = insert_slow(st, table, hash, obj);
	if (unlikely(uhash_dict_keys(st) > READ_ONCE(st->grow_above)))
		uhash_dict_kick(st);
	return ret;
}
EXPORT_SYMBOL_GPL(__uhash_dict_insert);

/* The slot or link that points to @obj, among those with its key; else NULL. */
static __always_inline void __rcu **holder_of(struct uhash_dict_state *st, const struct update *up,
					      void *obj)
{
	void __rcu **holder;
	void *other;

	if (!up->found)
		return NULL;
	for (holder = &up->line->slots[up->slot];; holder = &uhash_link_of(st, other)->next) {
		other = rcu_dereference_protected(*holder, lock_is_held(&st->chain_map));
		if (other == obj)
			return holder;
		if (!other || !st->params.multi)
			return NULL;
	}
}

static void *next_same(struct uhash_dict_state *st, void *obj)
{
	return rcu_dereference_protected(uhash_link_of(st, obj)->next,
					 lock_is_held(&st->chain_map));
}

int __uhash_dict_replace(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			 void *old, void *obj)
{
	struct uhash_dict_state *st = dict->state;
	void __rcu **holder;
	struct update up;

	begin(st, &up, table, hash, __uhash_key_of(&st->params, old), old);
	holder = holder_of(st, &up, old);
	if (holder && obj != old) {
		if (st->params.multi)
			set_link(st, obj, next_same(st, old), uhash_link_of(st, old)->rank);
		rcu_assign_pointer(*holder, obj);
	}
	end(st, &up);
	return holder ? 0 : -ENOENT;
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

	/* First in, then out. Pairs with uhash_chain_recheck(). */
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
	/* On 32-bit a reader could see the new filter with the old tags, and give up. */
	if (BITS_PER_LONG == 64 && up->line == head)
		promote(head, up->slot);
	tidy_chain(st, head);
}

/* Removes @obj, or with NULL whichever object a lookup of @key would find. */
void *__uhash_dict_remove(struct uhash_dict *dict, const struct __uhash_dict_table *table, u32 hash,
			  struct uhash_key key, void *obj)
{
	struct uhash_dict_state *st = dict->state;
	void __rcu **holder;
	struct update up;

	begin(st, &up, table, hash, key, obj);
	obj = obj ?: up.found;
	holder = holder_of(st, &up, obj);
	if (holder) {
		if (st->params.multi && (obj != up.found || next_same(st, obj))) {
			rcu_assign_pointer(*holder, next_same(st, obj));
			atomic_dec(&st->shared);
		} else {
			free_slot(st, &up);
		}
		atomic_dec(&st->entries);
	}
	end(st, &up);

	if (unlikely(uhash_dict_keys(st) < READ_ONCE(st->shrink_below)))
		uhash_dict_kick(st);
	return holder ? obj : NULL;
}
EXPORT_SYMBOL_GPL(__uhash_dict_remove);
