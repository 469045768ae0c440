/* SPDX-License-Identifier: GPL-2.0 */
/* Locking, searching and changing one bucket of a cache. */
#ifndef _UHASH_CACHE_BUCKET_H
#define _UHASH_CACHE_BUCKET_H

#include "cache.h"

/* A bucket that the caller has locked, or is reading without the lock. */
struct uhash_bucket_ref {
	struct uhash_cache_state *st;
	struct uhash_cache_table *table;
	struct __uhash_bucket *bucket;
	u32 index;
	u32 seq;	/* what the bucket's sequence word is while the reference holds */
	u32 free;	/* uhash_bucket_scan(), kept up to date by the holder of the lock */
	bool closed;	/* its entries are moving to the next table */
};

/* Where an entry is: in slot @n, or in a node if that is 0. Nowhere, if @slot is NULL. */
struct uhash_place {
	struct __uhash_slot *slot;
	u32 n;
};

/* What an update has to deal with after it has dropped its locks. */
struct uhash_leftovers {
	struct uhash_nodes spare;
	bool ended;		/* @copy has yet to be handed to the callback */
	enum uhash_reason why;
	struct __uhash_cache_copy copy;
};

/* Waits until a sequence word is unlocked, and returns it. */
static __always_inline u32 uhash_seq_wait(atomic_t *word)
{
	return atomic_cond_read_acquire(word, !(VAL & __UHASH_SEQ_LOCKED));
}

/*
 * Locks a sequence word unless it is gone, and returns its new value. The exchange is fully
 * ordered, so a reader that sees any of the holder's changes also sees the word change.
 */
static __always_inline u32 uhash_seq_lock(atomic_t *word)
{
	for (;;) {
		int seq = uhash_seq_wait(word);

		if (unlikely(seq & __UHASH_SEQ_GONE))
			return seq;
		if (likely(atomic_try_cmpxchg(word, &seq, seq | __UHASH_SEQ_LOCKED)))
			return seq | __UHASH_SEQ_LOCKED;
	}
}

/* Unlocks an entry that has not been changed, which spares its readers a retry. */
static __always_inline void uhash_seq_restore(atomic_t *word)
{
	atomic_set_release(word, atomic_read(word) & ~__UHASH_SEQ_LOCKED);
}

static __always_inline struct uhash_bucket_ref
uhash_bucket_at(struct uhash_cache_state *st, struct uhash_cache_table *table, u32 index)
{
	return (struct uhash_bucket_ref){ st, table, &table->hot.buckets[index], index };
}

/* Points @b at the bucket for @hash. In place, since copying a fresh struct stalls the CPU. */
static __always_inline void uhash_bucket_aim(struct uhash_bucket_ref *b,
					     struct uhash_cache_state *st,
					     struct uhash_cache_table *table, u32 hash)
{
	b->st = st;
	b->table = table;
	b->index = __uhash_reduce(hash, table->hot.size);
	b->bucket = &table->hot.buckets[b->index];
	b->closed = false;
}

static __always_inline struct uhash_bucket_side *uhash_bucket_side(const struct uhash_bucket_ref *b)
{
	return &b->table->side[b->index];
}

/* Returns a set with bit n for each slot n that is free. It needs no lock. */
static __always_inline u32 uhash_bucket_scan(const struct uhash_bucket_ref *b)
{
	bool elsewhere;
	u64 set = __uhash_bucket_match(b->bucket, 0, &elsewhere) >> 3;

	/* Gathers every fourth bit. */
	set = (set | set >> 3) & 0x0303030303030303ULL;
	set = (set | set >> 6) & 0x000f000f000f000fULL;
	set = (set | set >> 12) & 0x000000ff000000ffULL;
	return (set | set >> 24) & b->table->slot_mask;
}

/* Returns false, without the lock, if the bucket has moved to the next table. */
static __always_inline bool uhash_bucket_lock(struct uhash_bucket_ref *b)
{
	b->seq = uhash_seq_lock(&b->bucket->seq);
	b->free = uhash_bucket_scan(b);
	return !(b->seq & __UHASH_SEQ_GONE);
}

/* Counts a change even if there was none: a search that gave up at the lock must notice. */
static __always_inline void uhash_bucket_unlock(const struct uhash_bucket_ref *b)
{
	__uhash_seq_advance(&b->bucket->seq, 0);
}

static __always_inline u32 uhash_bucket_used_slots(const struct uhash_bucket_ref *b)
{
	return b->free ^ b->table->slot_mask;
}

/* Whether uhash_bucket_add() can take an entry. */
static __always_inline bool uhash_bucket_has_room(const struct uhash_bucket_ref *b,
						  const struct uhash_nodes *spare)
{
	return spare->count || b->free;
}

static __always_inline struct uhash_place uhash_slot_place(const struct uhash_bucket_ref *b, u32 n)
{
	return (struct uhash_place){
		__uhash_bucket_slot(&b->table->hot, &b->st->params, b->index, n), n
	};
}

/* The slot in @set, which is not empty, that comes first from @hash's favourite on. */
static __always_inline struct uhash_place uhash_pick_slot(const struct uhash_bucket_ref *b, u32 set,
							  u32 hash)
{
	u32 near = set & U32_MAX << __uhash_favourite_slot(&b->table->hot, hash);

	return uhash_slot_place(b, __ffs(near ?: set));
}

static __always_inline struct uhash_cache_node *uhash_node_of(struct rb_node *rb)
{
	return rb_entry(rb, struct uhash_cache_node, rb);
}

static __always_inline struct uhash_place uhash_node_place(struct rb_node *rb)
{
	return (struct uhash_place){ &uhash_node_of(rb)->slot };
}

static __always_inline struct uhash_cache_node *uhash_place_node(struct uhash_place place)
{
	return container_of(place.slot, struct uhash_cache_node, slot);
}

/* The word that has the entry's __UHASH_USE_* bits, shifted left by @place.n. */
static __always_inline atomic_t *uhash_place_use(const struct uhash_bucket_ref *b,
						 struct uhash_place place)
{
	return place.n ? &b->bucket->use : &uhash_place_node(place)->use;
}

static __always_inline void *uhash_slot_key(const struct uhash_cache_state *st,
					    struct __uhash_slot *slot)
{
	return __uhash_slot_entry(slot) + st->params.key_offset;
}

static __always_inline u32 uhash_cache_hash(const struct uhash_cache_state *st,
					    const struct uhash_cache_table *table, const void *key)
{
	return __uhash_cache_hash(&table->hot, key, st->params.key_len);
}

/* The order of trees and walks: by hash, and then by key. */
static __always_inline int uhash_cache_order(const struct uhash_cache_state *st, u32 hash,
					     const void *key, u32 other_hash, const void *other_key)
{
	if (hash != other_hash)
		return hash < other_hash ? -1 : 1;
	return memcmp(key, other_key, st->params.key_len);
}

/*
 * Without the bucket's lock, the result is only a candidate, and a miss counts only if the
 * bucket's sequence word is still @b->seq afterwards.
 */
static inline struct uhash_place uhash_bucket_find(const struct uhash_bucket_ref *b, u32 hash,
						   const void *key)
{
	const struct uhash_cache_state *st = b->st;
	struct rb_node *rb;
	bool elsewhere;
	u64 match = __uhash_bucket_match(b->bucket, __uhash_tag(hash), &elsewhere);

	for (; match; match &= match - 1) {
		struct uhash_place place = uhash_slot_place(b, __uhash_first_slot(match));

		/* A torn key means that the bucket has changed. */
		if (data_race(__uhash_equal(uhash_slot_key(st, place.slot), key,
					    st->params.key_len)))
			return place;
	}
	/*
	 * A node that has left the tree holds other things in place of its links. So a link
	 * is followed only if the bucket was still unchanged after it was read.
	 */
	rb = elsewhere ? data_race(READ_ONCE(b->bucket->overflow.rb_node)) : NULL;
	while (rb && !__uhash_seq_changed(&b->bucket->seq, b->seq)) {
		struct uhash_cache_node *node = uhash_node_of(rb);
		/* So does a torn node. */
		int order = data_race(uhash_cache_order(st, hash, key, node->hash,
							uhash_slot_key(st, &node->slot)));

		if (!order)
			return uhash_node_place(rb);
		/* The tree code writes some links with plain stores. */
		rb = data_race(READ_ONCE(*(order < 0 ? &rb->rb_left : &rb->rb_right)));
	}
	return (struct uhash_place){};
}

static __always_inline void uhash_slot_copy(const struct uhash_cache_state *st,
					    struct __uhash_slot *to, struct __uhash_slot *from)
{
	WRITE_ONCE(to->expires, from->expires);
	memcpy(__uhash_slot_entry(to), __uhash_slot_entry(from), st->params.entry_size);
}

static inline void uhash_nodes_push(struct uhash_nodes *nodes, struct uhash_cache_node *node)
{
	node->next = nodes->first;
	nodes->first = node;
	nodes->count++;
}

static inline struct uhash_cache_node *uhash_nodes_pop(struct uhash_nodes *nodes)
{
	struct uhash_cache_node *node = nodes->first;

	nodes->first = node->next;
	nodes->count--;
	return node;
}

/* bucket.c */
void uhash_bucket_follow(struct uhash_bucket_ref *b, u32 *hash, const void *key);
struct uhash_place uhash_bucket_add(struct uhash_bucket_ref *b, u32 hash, const void *key,
				    struct uhash_nodes *spare);
void uhash_bucket_copy(struct uhash_bucket_ref *to, u32 hash, const struct uhash_bucket_ref *from,
		       struct uhash_place place, struct uhash_nodes *spare);
void uhash_bucket_take(struct uhash_bucket_ref *b, struct uhash_place place,
		       struct uhash_nodes *spare);
void uhash_bucket_promote(struct uhash_bucket_ref *b, struct uhash_nodes *spare);
void uhash_bucket_close(struct uhash_bucket_ref *b);

/* end.c */
void uhash_cache_end(struct uhash_bucket_ref *b, struct uhash_place place, enum uhash_reason why,
		     struct uhash_leftovers *left);
void uhash_cache_hand_over(struct uhash_cache_state *st, struct __uhash_slot *slot,
			   enum uhash_reason why);
void uhash_cache_uncount(struct uhash_cache_state *st);
void uhash_cache_check_size(struct uhash_cache_state *st);

/* Leaves the large copy alone. */
static __always_inline void uhash_leftovers_init(struct uhash_leftovers *left)
{
	left->spare = (struct uhash_nodes){};
	left->ended = false;
}

/* Calls the callback if an entry has ended. The caller is outside __uhash_cache_enter(). */
static __always_inline void uhash_leftovers_deliver(struct uhash_cache_state *st,
						    struct uhash_leftovers *left)
{
	if (left->ended)
		uhash_cache_hand_over(st, &left->copy.slot, left->why);
	left->ended = false;
}

/* evict.c and expire.c */
int uhash_cache_evict(struct uhash_bucket_ref *b, u32 hash, struct uhash_leftovers *left);
void uhash_bucket_expect(const struct uhash_bucket_ref *b, u32 expires);

#endif /* _UHASH_CACHE_BUCKET_H */
