/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The dictionary's memory layout and its inline search. Nothing here is public:
 * include <linux/uhash/dict.h>. The protocol between readers and writers is
 * described in Documentation/internals.rst.
 */
#ifndef _LINUX_UHASH_DICT_LINE_H
#define _LINUX_UHASH_DICT_LINE_H

#include <linux/bitops.h>
#include <linux/minmax.h>
#include <linux/rcupdate.h>
#include <linux/siphash.h>
#include <linux/uhash/hash.h>
#include <linux/uhash/table.h>
#include <asm/barrier.h>

#define __UHASH_LINE_SLOTS	6

/*
 * A line's 64-bit meta word:
 *
 * byte 0	bit 0 locks the chain (first line only)
 * byte 1	filter: bit t % 8 is set if a key with tag t may be further on
 * bytes 2-7	a tag for each slot, 0 if it is free
 */
#define __UHASH_META_FILTER_SHIFT	8
#define __UHASH_META_TAG_SHIFT		16
#define __UHASH_META_TAG_ONES		0x0101010101010000ULL

/* In a first line's @next: the chain has moved to the table it points to. */
#define __UHASH_LINE_FORWARD	1UL

/* A freed slot keeps its pointer, for readers that have already seen its tag. */
struct __uhash_line {
	unsigned long meta[8 / sizeof(long)];
	void __rcu *slots[__UHASH_LINE_SLOTS];
	struct __uhash_line __rcu *next;
} __aligned(64);

/* An array of chains, and the function that leads to them. Immutable. */
struct __uhash_dict_table {
	struct __uhash_line *lines;
	u32 shift;
	bool siphash;
	union {
		struct uhash_seed seed;
		siphash_key_t sipkey;
	};
};

/*
 * The acquires pair with uhash_line_set_meta(): a tag's slot, and the line
 * behind a filter bit, are visible. On 32-bit the halves are read in the
 * reverse of the order they are written in, so tags are never seen cleared by
 * a move without the filter that leads on.
 */
static __always_inline u64 __uhash_line_meta(const struct __uhash_line *line)
{
#if BITS_PER_LONG == 64
	return smp_load_acquire(&line->meta[0]);	/* see above */
#else
	u64 high = smp_load_acquire(&line->meta[1]);	/* see above */

	return high << 32 | smp_load_acquire(&line->meta[0]);	/* see above */
#endif
}

/* The lowest bit set is the top bit of the first byte equal to @tag. Ignore the others. */
static __always_inline u64 __uhash_meta_match(u64 meta, u32 tag)
{
	u64 diff = meta ^ tag * __UHASH_META_TAG_ONES;

	return (diff - __UHASH_META_TAG_ONES) & ~diff & __UHASH_META_TAG_ONES << 7;
}

static __always_inline u32 __uhash_match_slot(u64 match)
{
	return __ffs64(match) / 8 - __UHASH_META_TAG_SHIFT / 8;
}

static __always_inline bool __uhash_meta_more(u64 meta, u32 tag)
{
	return (u32)meta >> (__UHASH_META_FILTER_SHIFT + tag % 8) & 1;
}

/* The next line of the same chain, if any. */
static __always_inline struct __uhash_line *__uhash_line_next(const struct __uhash_line *line)
{
	struct __uhash_line *next = rcu_dereference_raw(line->next);

	return (unsigned long)next & __UHASH_LINE_FORWARD ? NULL : next;
}

/* Callers have checked the RCU read lock, on reading the table's pointer. */
static __always_inline void *__uhash_line_slot(const struct __uhash_line *line, u32 slot)
{
	return rcu_dereference_raw(line->slots[slot]);
}

/* The slot of the first tag in @match. */
static __always_inline void *__uhash_line_match(const struct __uhash_line *line, u64 match)
{
	const void *base = (const void *)line->slots -
			   __uhash_byte_offset(BIT(__UHASH_META_TAG_SHIFT + 7), sizeof(void *));

	return rcu_dereference_raw(*(void __rcu *const *)(base +
				   __uhash_byte_offset(match, sizeof(void *))));
}

static __always_inline u32 __uhash_dict_hash(const struct __uhash_dict_table *table,
					     struct uhash_key key)
{
	if (unlikely(table->siphash))
		return siphash(key.data, key.len, &table->sipkey);
	return uhash(&table->seed, key.data, key.len);
}

#define __UHASH_KEY_ROOM	128

/* Room for a gathered key. Declare it __uhash_scratch, or every caller pays for zeroing it. */
struct __uhash_key_room {
	u64 word[__UHASH_KEY_ROOM / 8];
} __aligned(8);

static __always_inline struct uhash_key
__uhash_dict_key(const struct uhash_params *params, const void *obj, struct __uhash_key_room *room)
{
	if (!params->gather_key)
		return __uhash_key_of(params, obj);
	memset(room, 0, params->key_len);
	params->gather_key(obj, room);
	return (struct uhash_key){ room, params->key_len };
}

static __always_inline bool
__uhash_dict_has_key(const struct uhash_params *params, const void *obj, struct uhash_key key)
{
	struct __uhash_key_room room __uhash_scratch;
	struct uhash_key own = __uhash_dict_key(params, obj, &room);

	return own.len == key.len && __uhash_equal(own.data, key.data, key.len);
}

struct uhash_dict;

void *__uhash_dict_lookup_slow(const struct uhash_dict *dict,
			       const struct __uhash_dict_table *table, u32 hash,
			       struct uhash_key key);

/*
 * Handles the common cases: a hit on the first matching tag of the first two lines,
 * and a miss that the first line proves. The fewer instructions here, the more
 * lookups a core keeps in flight.
 */
static __always_inline void *
__uhash_dict_search(const struct uhash_dict *dict, const struct uhash_params *params,
		    const struct __uhash_dict_table *table, u32 hash, struct uhash_key key)
{
	const struct __uhash_line *line = &table->lines[hash >> table->shift];
	u64 meta = __uhash_line_meta(line), match = __uhash_meta_match(meta, __uhash_tag(hash));
	void *obj;

	if (!match) {
		if (likely(!__uhash_meta_more(meta, __uhash_tag(hash))))
			return NULL;
		line = __uhash_line_next(line);
		if (unlikely(!line))
			goto slow;
		match = __uhash_meta_match(__uhash_line_meta(line), __uhash_tag(hash));
		if (!match)
			goto slow;
	}
	obj = __uhash_line_match(line, match);
	if (likely(__uhash_dict_has_key(params, obj, key)))
		return __uhash_not_null(obj);
slow:
	return __uhash_dict_lookup_slow(dict, table, hash, key);
}

#endif /* _LINUX_UHASH_DICT_LINE_H */
