/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Open addressing, with small entries stored in the slots. The caller makes sure
 * that an update runs alone; lookups may run with each other.
 * See Documentation/flat.rst.
 *
 * Keys are reduced to 32 bits by a universal function and then go through simple
 * tabulation, since pairwise independence is too weak for linear probing.
 */
#ifndef _LINUX_UHASH_FLAT_H
#define _LINUX_UHASH_FLAT_H

#include <linux/bitops.h>
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/seqlock.h>
#include <linux/uhash/family.h>
#include <linux/uhash/private/typed.h>

/* The most entries in one table, and the largest entry. A table also stays below 2 GiB. */
#define UHASH_FLAT_MAX_ENTRIES		(1U << 26)
#define UHASH_FLAT_MAX_ENTRY_SIZE	256

/*
 * Each slot has a byte, its tag, which is one of these values. The tag of a slot
 * in use also has seven bits of the reduced key, so that most other keys are
 * rejected without reading the entry.
 */
enum {
	__UHASH_FLAT_EMPTY,
	__UHASH_FLAT_TOMBSTONE,
	__UHASH_FLAT_PAD,	/* follows the last tag, so that eight can be read at once */
	__UHASH_FLAT_MOVING,	/* only while tombstones are being cleared */
	__UHASH_FLAT_USED = 0x80,
};

#define __UHASH_FLAT_BINS	33
/*
 * The slots are allocated in segments of this many bytes. With 4 KiB pages, that
 * is the largest size that the page allocator does not treat as costly.
 */
#define __UHASH_FLAT_SEGMENT	32768U

/*
 * The hash function and the segments' addresses. They are in one allocation, so
 * that a lookup reaches all of them from one register.
 */
struct __uhash_flat_map {
	u32 tabulation[4][256];
	/* For each top byte of a reduced key, this is the key's tag in all eight bytes. */
	u64 tag_words[256];
	void *segments[];
};

/**
 * struct uhash_flat - A flat table. It must not move once initialised.
 */
struct uhash_flat {
	/* private: */
	u8 *tags;
	const struct __uhash_flat_map *map;
	const u32 (*steps)[256];	/* double hashing's second tabulation */
	u32 mask;
	u32 count;
	u32 tombstones;
	u32 room;	/* the most that count and tombstones may sum to */
	u32 capacity;	/* the most that count may be */
	u32 max_entries;
	u64 multiplier;	/* odd */
	struct uhash_seed seed;
	struct uhash_flat_state *state;

	/* The rest is for debugfs, which cannot take the owner's lock. */
	seqcount_t seq;
	unsigned long probe_sum;
	u32 probe_bins[__UHASH_FLAT_BINS];
};

int __must_check uhash_flat_init(struct uhash_flat *flat, const struct uhash_params *params,
				 const char *name, const struct uhash_opts *opts);
void uhash_flat_destroy(struct uhash_flat *flat);
int __must_check uhash_flat_reserve(struct uhash_flat *flat, u32 n, gfp_t gfp);
void uhash_flat_clear(struct uhash_flat *flat);
int __uhash_flat_make_room(struct uhash_flat *flat, gfp_t gfp);

/* A position on a key's probe sequence. */
struct __uhash_probe {
	u32 slot;
	u32 step;
	u32 probes;
	unsigned long top;	/* the top byte of the reduced key */
};

static __always_inline u8 __uhash_flat_tag(u32 top)
{
	return top / 2 + __UHASH_FLAT_USED;
}

/*
 * Reduces a key to 32 bits. Two keys get the same value with probability 2^-31 at
 * most. For a key of one word, plain multiply-shift achieves that.
 */
static __always_inline u32 __uhash_flat_reduce(const struct uhash_flat *flat, const void *key,
					       u32 len)
{
	if (len < 8)
		return flat->multiplier * __uhash_tail(key, len) >> 32;
	if (len == 8)
		return flat->multiplier * get_unaligned_le64(key) >> 32;
	return __uhash_raw(&flat->seed, key, len);
}

static __always_inline struct __uhash_probe __uhash_probe_start(const struct uhash_flat *flat,
								const struct uhash_params *params,
								const void *key)
{
	u32 reduced = __uhash_flat_reduce(flat, key, params->key_len);
	u32 hash = __uhash_tabulate(flat->map->tabulation, reduced);

	return (struct __uhash_probe){
		.slot = hash & flat->mask,
		/* The step is odd, so that it reaches every slot of a power of two. */
		.step = params->probing != UHASH_PROBE_DOUBLE ? 1 :
			__uhash_tabulate(flat->steps, reduced) | 1,
		.probes = 1,
		.top = reduced >> 24,
	};
}

static __always_inline void
__uhash_probe_next(struct __uhash_probe *at, enum uhash_probing probing, u32 mask)
{
	/* Steps of 1, 2, 3... give the offsets (i + i^2) / 2. */
	at->slot = (at->slot + (probing == UHASH_PROBE_QUADRATIC ? at->probes : at->step)) & mask;
	at->probes++;
}

static __always_inline u32 __uhash_segment_slots(const struct uhash_params *params)
{
	return __UHASH_FLAT_SEGMENT / params->entry_size;
}

static __always_inline void *__uhash_flat_entry(const struct __uhash_flat_map *map,
						const struct uhash_params *params, size_t slot)
{
	u32 each = __uhash_segment_slots(params);

	return map->segments[slot / each] + slot % each * params->entry_size;
}

/*
 * Returns a word with the top bit set in each byte that is zero in @word. A byte
 * of 1 just above a zero byte can be reported too, but the lowest bit set is
 * always right.
 */
static __always_inline u64 __uhash_zero_bytes(u64 word)
{
	return (word - __UHASH_BYTE_ONES) & ~word & __UHASH_BYTE_ONES << 7;
}

/*
 * Returns whether the next eight slots to probe are adjacent in one segment, so
 * that their tags can be read at once.
 */
static __always_inline bool
__uhash_flat_in_row(const struct uhash_params *params, const struct __uhash_probe *at)
{
	u32 each = __uhash_segment_slots(params);

	return params->probing == UHASH_PROBE_LINEAR && likely(at->slot % each <= each - 8);
}

/* Moves @at on to the first of the next eight slots whose byte is set in @match. */
static __always_inline void __uhash_probe_seek(struct __uhash_probe *at, u64 match)
{
	at->slot += __uhash_byte_offset(match, 1);
	at->probes += __uhash_byte_offset(match, 1);
}

/*
 * Returns a word with the top bit set for each tag in @word that equals the tag of
 * @at's key. As in __uhash_zero_bytes(), only the lowest bit set is sure to be
 * right.
 */
static __always_inline u64
__uhash_flat_match(const struct uhash_flat *flat, u64 word, const struct __uhash_probe *at)
{
	return ((word ^ flat->map->tag_words[at->top]) - __UHASH_BYTE_ONES) & word &
	       __UHASH_BYTE_ONES << 7;
}

/*
 * Moves @at across a run of occupied slots, eight at a time, while no tag matches.
 * Returns false if it reaches an empty slot, which means that the key is absent.
 */
static __always_inline bool __uhash_flat_skip(const struct uhash_flat *flat,
					      const struct uhash_params *params,
					      struct __uhash_probe *at)
{
	while (__uhash_flat_in_row(params, at) && at->slot + 8 <= flat->mask) {
		u64 word = get_unaligned_le64(flat->tags + at->slot);

		if (__uhash_flat_match(flat, word, at))
			break;
		if (__uhash_zero_bytes(word))
			return false;
		at->slot += 8;
		at->probes += 8;
	}
	return true;
}

/*
 * Returns the key's entry and moves @at on to it, or returns NULL. Some slot is
 * always empty, so the search ends.
 */
static __always_inline void *
__uhash_flat_find(const struct uhash_flat *flat, const struct uhash_params *params, const void *key,
		  struct __uhash_probe *at)
{
	struct uhash_key wanted = __uhash_key_at(params, key, 0);
	struct __uhash_probe p;
	void *entry;

	/* The first eight tags decide most lookups, with no loop to mispredict. */
	if (__uhash_flat_in_row(params, at)) {
		u64 match, word = get_unaligned_le64(flat->tags + at->slot);

		/* The prefetch lets the entry's cache miss overlap that of the tags. */
		entry = __uhash_flat_entry(flat->map, params, at->slot);
		__builtin_prefetch(entry);
		__builtin_prefetch(entry + 64);
		match = __uhash_flat_match(flat, word, at);
		if (match) {
			entry += __uhash_byte_offset(match, params->entry_size);
			if (likely(__uhash_has_key(params, entry, wanted))) {
				__uhash_probe_seek(at, match);
				return __uhash_not_null(entry);
			}
		} else if (likely(__uhash_zero_bytes(word))) {
			return NULL;
		}
		/*
		 * The barrier makes the code below read the table's fields again,
		 * so that the code above need not keep them in registers.
		 */
		barrier();
	}
	p = *at;
	if (!__uhash_flat_skip(flat, params, &p))
		return NULL;
	for (; flat->tags[p.slot] != __UHASH_FLAT_EMPTY;
	     __uhash_probe_next(&p, params->probing, flat->mask)) {
		if (flat->tags[p.slot] != __uhash_flat_tag(p.top))
			continue;
		entry = __uhash_flat_entry(flat->map, params, p.slot);
		if (__uhash_has_key(params, entry, wanted)) {
			*at = p;
			return __uhash_not_null(entry);
		}
	}
	return NULL;
}

/* Moves @at on to the first slot that is empty or a tombstone. */
static __always_inline void
__uhash_flat_find_free(const struct uhash_flat *flat, const struct uhash_params *params,
		       struct __uhash_probe *at)
{
	if (__uhash_flat_in_row(params, at)) {
		u64 word = get_unaligned_le64(flat->tags + at->slot);
		u64 vacant = __uhash_zero_bytes(word & ~__UHASH_BYTE_ONES);

		if (likely(vacant)) {
			__uhash_probe_seek(at, vacant);
			return;
		}
	}
	while (flat->tags[at->slot] > __UHASH_FLAT_TOMBSTONE)
		__uhash_probe_next(at, params->probing, flat->mask);
}

/*
 * Marks the slot at @at as used if @change is 1, or as a tombstone if it is -1,
 * and updates the probe statistics.
 */
static __always_inline void
__uhash_flat_mark(struct uhash_flat *flat, const struct __uhash_probe *at, int change)
{
	u32 *bin = &flat->probe_bins[min_t(u32, at->probes, __UHASH_FLAT_BINS - 1)];

	WRITE_ONCE(flat->tags[at->slot],
		   change > 0 ? __uhash_flat_tag(at->top) : __UHASH_FLAT_TOMBSTONE);
	WRITE_ONCE(flat->probe_sum, flat->probe_sum + (long)change * (long)at->probes);
	WRITE_ONCE(*bin, *bin + change);
}

/*
 * Adds an entry for @key, which must be absent. The entry is a copy of @from, or
 * zero apart from the key if @from is NULL. Returns the entry or an ERR_PTR().
 */
static __always_inline void *
__uhash_flat_add(struct uhash_flat *flat, const struct uhash_params *params, const void *key,
		 const void *from, struct __uhash_probe at, gfp_t gfp)
{
	void *entry;

	if (unlikely(flat->count + flat->tombstones >= flat->room ||
		     flat->count == flat->capacity)) {
		int err = __uhash_flat_make_room(flat, gfp);

		if (err)
			return ERR_PTR(err);
		at = __uhash_probe_start(flat, params, key);
	}
	__uhash_flat_find_free(flat, params, &at);
	entry = __uhash_flat_entry(flat->map, params, at.slot);
	if (flat->tags[at.slot] == __UHASH_FLAT_TOMBSTONE)
		WRITE_ONCE(flat->tombstones, flat->tombstones - 1);

	raw_write_seqcount_begin(&flat->seq);
	if (from) {
		__builtin_memcpy(entry, from, params->entry_size);
	} else {
		__builtin_memset(entry, 0, params->entry_size);
		__builtin_memcpy(entry + params->key_offset, key, params->key_len);
	}
	__uhash_flat_mark(flat, &at, 1);
	raw_write_seqcount_end(&flat->seq);
	WRITE_ONCE(flat->count, flat->count + 1);
	return entry;
}

/**
 * uhash_flat_lookup() - Find the entry with a key.
 * @flat: The table.
 * @params: Its parameters.
 * @key: The key.
 *
 * Context: Any context, with no update running.
 * Return: The entry, or NULL. The caller may change all of it but the key. It
 * stays where it is until the next insert, emplace or reserve.
 */
static __always_inline void *
uhash_flat_lookup(const struct uhash_flat *flat, const struct uhash_params *params, const void *key)
{
	struct __uhash_probe at = __uhash_probe_start(flat, params, key);

	return __uhash_flat_find(flat, params, key, &at);
}

/**
 * uhash_flat_insert() - Copy an entry into the table.
 * @flat: The table.
 * @params: Its parameters.
 * @entry: The entry, which must not lie in the table.
 * @gfp: For growing. Without blocking, a table grows to 4 MiB at most.
 *
 * Now and then this takes time linear in the table's size, to grow it or to
 * clear its tombstones; the cost is constant when amortised.
 *
 * Context: Any context that @gfp allows, with no other call running.
 * Return: 0, -EEXIST if the key is present, -E2BIG at the entry cap or 2 GiB, or -ENOMEM.
 */
static __always_inline int __must_check
uhash_flat_insert(struct uhash_flat *flat, const struct uhash_params *params, const void *entry,
		  gfp_t gfp)
{
	const void *key = entry + params->key_offset;
	struct __uhash_probe at = __uhash_probe_start(flat, params, key);

	if (__uhash_flat_find(flat, params, key, &at))
		return -EEXIST;
	return PTR_ERR_OR_ZERO(__uhash_flat_add(flat, params, key, entry, at, gfp));
}

/**
 * uhash_flat_emplace() - Find the entry with a key, adding it if there is none.
 * @flat: The table.
 * @params: Its parameters.
 * @key: The key, which must not lie in the table. The rest of a new entry is zero.
 * @gfp: As for uhash_flat_insert().
 *
 * Context: Any context that @gfp allows, with no other call running.
 * Return: The entry, as from uhash_flat_lookup(); or an ERR_PTR() of -E2BIG or -ENOMEM.
 */
static __always_inline void * __must_check
uhash_flat_emplace(struct uhash_flat *flat, const struct uhash_params *params, const void *key,
		   gfp_t gfp)
{
	struct __uhash_probe at = __uhash_probe_start(flat, params, key);

	return __uhash_flat_find(flat, params, key, &at) ?:
	       __uhash_flat_add(flat, params, key, NULL, at, gfp);
}

/**
 * uhash_flat_remove() - Remove the entry with a key.
 * @flat: The table.
 * @params: Its parameters.
 * @key: The key, which may be that of the entry itself.
 *
 * No other entry moves.
 *
 * Context: Any context, with no other call running.
 * Return: The entry, readable until the next insert, emplace or reserve; or NULL.
 */
static __always_inline void *
uhash_flat_remove(struct uhash_flat *flat, const struct uhash_params *params, const void *key)
{
	struct __uhash_probe at = __uhash_probe_start(flat, params, key);
	void *entry = __uhash_flat_find(flat, params, key, &at);

	if (!entry)
		return NULL;
	__uhash_flat_mark(flat, &at, -1);
	WRITE_ONCE(flat->count, flat->count - 1);
	WRITE_ONCE(flat->tombstones, flat->tombstones + 1);
	return entry;
}

/**
 * uhash_flat_next() - Step through the entries.
 * @flat: The table.
 * @params: Its parameters.
 * @position: 0 at first; updated.
 *
 * Each entry comes once. Entries may be removed on the way, but none added.
 *
 * Context: Any context, with no update running.
 * Return: The next entry, or NULL at the end.
 */
static __always_inline void *
uhash_flat_next(const struct uhash_flat *flat, const struct uhash_params *params, u32 *position)
{
	while (*position <= flat->mask)
		if (flat->tags[(*position)++] >= __UHASH_FLAT_USED)
			return __uhash_flat_entry(flat->map, params, *position - 1);
	return NULL;
}

/**
 * uhash_flat_count() - Count the entries.
 * @flat: The table.
 *
 * Context: Any context, also during an update.
 * Return: Their number.
 */
static inline u32 uhash_flat_count(const struct uhash_flat *flat)
{
	return READ_ONCE(flat->count);
}

/**
 * DEFINE_UHASH_FLAT_PROBING() - Define a flat table type with a chosen probe sequence.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The entries' type, which the table stores by value.
 * @member: The member of @type that is the key. Its padding must be zeroed.
 * @sequence: An &enum uhash_probing.
 *
 * For each ``uhash_flat_VERB()`` this defines a type-checked ``name_VERB()``
 * without the params argument.
 */
#define DEFINE_UHASH_FLAT_PROBING(name, type, member, sequence)			\
	static_assert(sizeof(type) <= UHASH_FLAT_MAX_ENTRY_SIZE && __alignof__(type) <= 64); \
	__UHASH_FIXED_KEY(name, type, member, .entry_size = sizeof(type),	\
			  .probing = (sequence))				\
	__UHASH_TYPED_TABLE(name, type, uhash_flat)				\
	__UHASH_TYPED_BY_VALUE(name, uhash_flat)				\
	__uhash_typed type *name##_lookup(const struct name *t, const name##_key_t *key) \
	{									\
		return uhash_flat_lookup(&t->base, &name##__params, key);	\
	}									\
	__uhash_typed int __must_check name##_insert(struct name *t, const type *entry, gfp_t gfp) \
	{									\
		return uhash_flat_insert(&t->base, &name##__params, entry, gfp); \
	}									\
	__uhash_typed type * __must_check					\
	name##_emplace(struct name *t, const name##_key_t *key, gfp_t gfp)	\
	{									\
		return uhash_flat_emplace(&t->base, &name##__params, key, gfp);	\
	}									\
	__uhash_typed type *name##_remove(struct name *t, const name##_key_t *key) \
	{									\
		return uhash_flat_remove(&t->base, &name##__params, key);	\
	}									\
	__uhash_typed type *name##_next(const struct name *t, u32 *position)	\
	{									\
		return uhash_flat_next(&t->base, &name##__params, position);	\
	}									\
	__uhash_typed int __must_check name##_reserve(struct name *t, u32 n, gfp_t gfp) \
	{									\
		return uhash_flat_reserve(&t->base, n, gfp);			\
	}									\
	__uhash_typed void name##_clear(struct name *t)				\
	{									\
		uhash_flat_clear(&t->base);					\
	}									\
	struct name

/**
 * DEFINE_UHASH_FLAT() - Define a flat table type with linear probing, the fastest.
 * @name: The name of the new struct, and the prefix of its functions.
 * @type: The entries' type, which the table stores by value.
 * @member: The member of @type that is the key. Its padding must be zeroed.
 */
#define DEFINE_UHASH_FLAT(name, type, member) \
	DEFINE_UHASH_FLAT_PROBING(name, type, member, UHASH_PROBE_LINEAR)

#endif /* _LINUX_UHASH_FLAT_H */
