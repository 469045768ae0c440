/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One bucket's chain of lines, as writers see it.
 *
 * Within a chain an entry moves only from an overflow line to the first line, and
 * so once at most. A line leaves the chain only when it is the last and empty, or
 * when the whole chain is forwarded. Such a line is reused at once, but only within
 * this dictionary. A reader still on it strays into another chain, where it meets
 * only live objects.
 *
 * So a reader that has searched the overflow lines has missed nothing if it then
 * searches the first line again, and checks whether the bucket is forwarded.
 */
#ifndef _UHASH_DICT_CHAIN_H
#define _UHASH_DICT_CHAIN_H

#include <linux/instruction_pointer.h>
#include <linux/irqflags.h>
#include <linux/processor.h>
/* Needs cpu_relax() from the above. */
#include <linux/bit_spinlock.h>

#include "dict.h"

#define UHASH_META_LOCK_BIT	0
#define UHASH_META_LOCK		BIT_ULL(UHASH_META_LOCK_BIT)
#define UHASH_META_FILTER	(0xffULL << __UHASH_META_FILTER_SHIFT)

#define uhash_for_each_line(line, head) \
	for (line = (head); line; line = __uhash_line_next(line))

#define uhash_for_each_slot(slot, mask) \
	for (u64 __m = (mask); __m && (slot = __uhash_match_slot(__m), true); __m &= __m - 1)

/* The top bit of each tag byte that is not zero. */
static inline u64 uhash_meta_used(u64 meta)
{
	const u64 low = 0x7f * __UHASH_META_TAG_ONES;

	return (((meta & low) + low) | meta) & __UHASH_META_TAG_ONES << 7;
}

static inline u64 uhash_meta_unused(u64 meta)
{
	return uhash_meta_used(meta) ^ __UHASH_META_TAG_ONES << 7;
}

/* Unlike __uhash_meta_match(), exact for every slot. */
static inline u64 uhash_meta_tagged(u64 meta, u32 tag)
{
	return uhash_meta_unused(meta ^ tag * __UHASH_META_TAG_ONES);
}

static inline u32 uhash_meta_count(u64 meta)
{
	return (uhash_meta_used(meta) >> 7) * 0x0101010101010101ULL >> 56;
}

static inline u32 uhash_tag_shift(u32 slot)
{
	return __UHASH_META_TAG_SHIFT + 8 * slot;
}

static inline u32 uhash_meta_tag(u64 meta, u32 slot)
{
	return (u8)(meta >> uhash_tag_shift(slot));
}

static inline u64 uhash_filter_bit(u32 tag)
{
	return BIT_ULL(__UHASH_META_FILTER_SHIFT + tag % 8);
}

/*
 * The releases pair with __uhash_line_meta(). A plain store is safe next to the
 * lock bit: while it is held, a contender's atomic operation changes nothing.
 */
static inline void uhash_line_set_meta(struct __uhash_line *line, u64 meta)
{
	smp_store_release(&line->meta[0], (unsigned long)meta);	/* see above */
#if BITS_PER_LONG == 32
	smp_store_release(&line->meta[1], meta >> 32);	/* see above */
#endif
}

static inline void uhash_line_clear(struct __uhash_line *line, u32 slot)
{
	uhash_line_set_meta(line, __uhash_line_meta(line) & ~(0xffULL << uhash_tag_shift(slot)));
}

/* rcu_assign_pointer() omits the release for NULL, but uhash_chain_recheck() pairs with it. */
static inline void uhash_line_end_chain(struct __uhash_line *line)
{
	smp_store_release(&line->next, NULL);	/* see above */
}

/* Where the chain has moved to, or NULL. */
static inline struct uhash_dict_table *uhash_chain_forward(const struct __uhash_line *head)
{
	unsigned long next = (unsigned long)rcu_dereference_raw(head->next);

	return next & __UHASH_LINE_FORWARD ? (void *)(next - __UHASH_LINE_FORWARD) : NULL;
}

/* A reader that has searched the overflow lines calls this, then reads the first line again. */
static inline void uhash_chain_recheck(void)
{
	/*
	 * Whoever saw an entry gone or a line reused must see where it went. Pairs
	 * with the release stores that follow those in promote() and forward_chain().
	 */
	smp_rmb();
}

/* The next line, without the lock. A line that has become spare has no filter, and ends it. */
static inline struct __uhash_line *uhash_line_follow(const struct __uhash_line *line, u64 meta)
{
	return meta & UHASH_META_FILTER ? __uhash_line_next(line) : NULL;
}

/*
 * Counts a chain's entries, and adds the number of its overflow lines to *@overflow.
 * Both are exact under the chain's lock, and estimates without it.
 */
static inline u32 uhash_chain_count(const struct __uhash_line *line, u32 *overflow)
{
	u32 length = 0;

	for (;; ++*overflow) {
		u64 meta = __uhash_line_meta(line);

		length += uhash_meta_count(meta);
		line = uhash_line_follow(line, meta);
		if (!line)
			return length;
	}
}

static inline u32 uhash_chain_length(const struct __uhash_line *line)
{
	u32 overflow = 0;

	return uhash_chain_count(line, &overflow);
}

/* A slot that has never been used is NULL, and prefetching that would walk the page tables. */
static __always_inline void uhash_slot_prefetch(const struct __uhash_line *line, u32 slot,
						size_t offset)
{
	if (slot < __UHASH_LINE_SLOTS)
		__builtin_prefetch((__uhash_line_slot(line, slot) ?: (const void *)line) + offset);
}

/* Prefetches the keys of a line's objects, and the next line. Stale pointers do no harm here. */
static __always_inline void uhash_line_prefetch(const struct uhash_dict_state *st,
						const struct __uhash_line *line)
{
	size_t offset = st->params.key_offset;

	uhash_slot_prefetch(line, 0, offset);
	uhash_slot_prefetch(line, 1, offset);
	uhash_slot_prefetch(line, 2, offset);
	uhash_slot_prefetch(line, 3, offset);
	uhash_slot_prefetch(line, 4, offset);
	uhash_slot_prefetch(line, 5, offset);
	__builtin_prefetch(__uhash_line_next(line) ?: line);
}

static inline void uhash_chain_lock(struct uhash_dict_state *st, struct __uhash_line *head,
				    int subclass)
{
	lockdep_assert_irqs_disabled();
	lock_acquire_exclusive(&st->chain_map, subclass, 0, NULL, _THIS_IP_);
	bit_spin_lock(UHASH_META_LOCK_BIT, &head->meta[0]);
}

static inline void uhash_chain_unlock(struct uhash_dict_state *st, struct __uhash_line *head)
{
	lock_release(&st->chain_map, _THIS_IP_);
	__bit_spin_unlock(UHASH_META_LOCK_BIT, &head->meta[0]);
}

struct uhash_chain {
	struct uhash_dict_table *table;
	struct __uhash_line *head;
	u32 hash;
};

/*
 * Locks the chain of @key, starting from @chain's table and hash. It locks each
 * forwarded bucket on the way, to wait for the end of its move. Until then readers
 * still go by the old tags, and would not see a change to the new chain.
 */
static __always_inline void uhash_chain_find(struct uhash_dict_state *st, struct uhash_chain *chain,
					     struct uhash_key key, int subclass)
{
	struct uhash_dict_table *next;

	chain->head = uhash_table_head(chain->table, chain->hash);
	uhash_chain_lock(st, chain->head, subclass);
	while (unlikely(next = uhash_chain_forward(chain->head))) {
		uhash_chain_unlock(st, chain->head);
		if (!uhash_same_function(next, chain->table))
			chain->hash = uhash_table_hash(next, key);
		chain->table = next;
		chain->head = uhash_table_head(next, chain->hash);
		uhash_chain_lock(st, chain->head, subclass);
	}
}

static inline bool uhash_line_full(const struct __uhash_line *line)
{
	return !uhash_meta_unused(__uhash_line_meta(line));
}

/* Counts a chain's lines, to decide on a fork. It stops well beyond the length that forks. */
static inline u32 uhash_chain_lines(const struct __uhash_line *line)
{
	u32 lines;

	for (lines = 0; line && lines < 4 * UHASH_DICT_FORK_LINES; lines++)
		line = __uhash_line_next(line);
	return lines;
}

/* The first line with a free slot, or else the last line. */
static inline struct __uhash_line *uhash_chain_room(struct __uhash_line *line)
{
	struct __uhash_line *next;

	while (uhash_line_full(line) && (next = __uhash_line_next(line)))
		line = next;
	return line;
}

/* Adds @obj to @line or, if that is full, to a line from @stash that goes right after it. */
static __always_inline void uhash_chain_add(struct __uhash_line *head, struct __uhash_line *line,
					    u32 tag, void *obj, struct uhash_stash *stash)
{
	u64 meta = __uhash_line_meta(line);
	u32 slot;

	if (unlikely(!uhash_meta_unused(meta))) {
		struct __uhash_line *full = line, *rest = __uhash_line_next(full);

		/* An overflow line's filter is full if another line follows, and else empty. */
		line = uhash_stash_pop(stash);
		if (rest) {
			rcu_assign_pointer(line->next, rest);
			uhash_line_set_meta(line, UHASH_META_FILTER);
		}
		rcu_assign_pointer(full->next, line);
		if (full != head)
			uhash_line_set_meta(full, meta | UHASH_META_FILTER);
		meta = rest ? UHASH_META_FILTER : 0;
	}
	slot = __uhash_match_slot(uhash_meta_unused(meta));
	rcu_assign_pointer(line->slots[slot], obj);
	uhash_line_set_meta(line, meta | (u64)tag << uhash_tag_shift(slot));
	if (unlikely(line != head))
		uhash_line_set_meta(head, __uhash_line_meta(head) | uhash_filter_bit(tag));
}

/* A chain that has just been given a line, and how many it had before. */
struct uhash_long_chain {
	struct uhash_chain chain;
	u32 lines;
};

/* migrate.c */
struct uhash_long_chain uhash_chain_move(struct uhash_dict_state *st, struct __uhash_line *head,
					 struct uhash_dict_table *to, bool exclusive,
					 struct uhash_stash *stash);

/* fork.c */
void uhash_dict_split(struct uhash_dict_state *st, struct uhash_long_chain grown, bool by_insert);

#endif /* _UHASH_DICT_CHAIN_H */
