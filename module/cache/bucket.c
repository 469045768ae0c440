// SPDX-License-Identifier: GPL-2.0
/* Adding and taking out the entries of one bucket. */
#include "bucket.h"

/* With more nodes than this, most bits of the filter are set anyway. */
#define REFILTER_NODES	4
/* A bucket this many times over the watchdog's limit cannot wait for open walks. */
#define CHOKE_FACTOR	16

#define FILTER		0
#define USE_BITS	((u32)(__UHASH_USE_AGAIN | __UHASH_USE_RECENT))

/* Byte @n is slot @n's tag, or the FILTER. */
static void set_byte(struct uhash_bucket_ref *b, u32 n, u8 value)
{
	u32 bit = n % 2 * 64 + n / 2 * 8, shift = bit % BITS_PER_LONG;
	unsigned long *word = &b->bucket->tags[bit / BITS_PER_LONG];

	/* Pairs with __uhash_bucket_word(). */
	smp_store_release(word, (*word & ~(0xffUL << shift)) | (unsigned long)value << shift);
}

static u8 filter_bit(u32 hash)
{
	return BIT(__uhash_tag(hash) % 8);
}

/* A lookup's mark that races with this can be lost, which only misleads eviction a little. */
static void set_use(const struct uhash_bucket_ref *b, struct uhash_place place, u32 bits)
{
	atomic_t *use = uhash_place_use(b, place);

	atomic_set(use, (atomic_read(use) & ~(USE_BITS << place.n)) | bits << place.n);
}

/* Goes from a bucket that has moved to the one that @key has in the next table. */
void uhash_bucket_follow(struct uhash_bucket_ref *b, u32 *hash, const void *key)
{
	struct uhash_cache_table *next = READ_ONCE(b->table->next);

	if (next->generation != b->table->generation)
		*hash = uhash_cache_hash(b->st, next, key);
	uhash_bucket_aim(b, b->st, next, *hash);
}

static void watch_for_flood(const struct uhash_bucket_ref *b)
{
	u32 limit, load = __UHASH_BUCKET_SLOTS + uhash_bucket_side(b)->nodes;

	if (likely(load <= uhash_cache_flood_load(b->table, 0)))
		return;
	limit = uhash_cache_flood_load(b->table, uhash_count_roughly(&b->st->count));
	if (load > limit)
		uhash_reseed_flood(&b->st->reseed, b->table->generation,
				   load / CHOKE_FACTOR > limit);
}

static void link_node(struct uhash_bucket_ref *b, struct uhash_cache_node *node, u32 hash,
		      const void *key)
{
	struct rb_node **link = &b->bucket->overflow.rb_node, *parent = NULL;
	struct uhash_bucket_side *side = uhash_bucket_side(b);

	while (*link) {
		struct uhash_cache_node *other = uhash_node_of(*link);

		parent = *link;
		link = uhash_cache_order(b->st, hash, key, other->hash,
					 uhash_slot_key(b->st, &other->slot)) < 0 ?
		       &parent->rb_left : &parent->rb_right;
	}
	node->hash = hash;
	rb_link_node(&node->rb, parent, link);
	rb_insert_color(&node->rb, &b->bucket->overflow);
	WRITE_ONCE(side->nodes, side->nodes + 1);
	set_byte(b, FILTER, b->bucket->tags[0] | filter_bit(hash));
	watch_for_flood(b);
}

/*
 * Gives @key a slot, or else one of the @spare nodes. The new entry is locked, and the
 * caller fills it in before it unlocks the bucket.
 *
 * A late reader of the place's last entry cannot mistake the new bytes for that one's:
 * the last entry was locked, with a full barrier, before it ended.
 */
struct uhash_place uhash_bucket_add(struct uhash_bucket_ref *b, u32 hash, const void *key,
				    struct uhash_nodes *spare)
{
	struct uhash_place place = b->free ? uhash_pick_slot(b, b->free, hash) :
					     uhash_node_place(&uhash_nodes_pop(spare)->rb);

	__uhash_seq_advance(&place.slot->seq, __UHASH_SEQ_LOCKED);
	set_use(b, place, __UHASH_USE_RECENT);
	b->free &= ~BIT(place.n);
	if (place.n)
		set_byte(b, place.n, __uhash_tag(hash));
	else
		link_node(b, uhash_place_node(place), hash, key);
	return place;
}

/* Adds to @to a copy of the locked entry at @place, which the caller then takes out. */
void uhash_bucket_copy(struct uhash_bucket_ref *to, u32 hash, const struct uhash_bucket_ref *from,
		       struct uhash_place place, struct uhash_nodes *spare)
{
	struct uhash_place copy = uhash_bucket_add(to, hash, uhash_slot_key(to->st, place.slot),
						   spare);

	uhash_slot_copy(to->st, copy.slot, place.slot);
	set_use(to, copy, (u32)atomic_read(uhash_place_use(from, place)) >> place.n & USE_BITS);
	__uhash_seq_advance(&copy.slot->seq, 0);
}

static void refilter(struct uhash_bucket_ref *b)
{
	struct rb_node *rb;
	u8 filter = 0;

	for (rb = rb_first(&b->bucket->overflow); rb; rb = rb_next(rb))
		filter |= filter_bit(uhash_node_of(rb)->hash);
	set_byte(b, FILTER, filter);
}

/*
 * Takes out the locked entry at @place. Its node, if it has one, goes to @spare, and can
 * serve the same cache again at once: whoever still looks at it checks its key and its
 * sequence word.
 */
void uhash_bucket_take(struct uhash_bucket_ref *b, struct uhash_place place,
		       struct uhash_nodes *spare)
{
	struct uhash_bucket_side *side = uhash_bucket_side(b);

	__uhash_seq_advance(&place.slot->seq, __UHASH_SEQ_GONE);
	if (place.n) {
		b->free |= BIT(place.n);
	} else {
		rb_erase(&uhash_place_node(place)->rb, &b->bucket->overflow);
		uhash_nodes_push(spare, uhash_place_node(place));
		WRITE_ONCE(side->nodes, side->nodes - 1);
	}
	/* A lookup that read the filter before the closing must still find the tag. */
	if (b->closed)
		return;
	if (place.n)
		set_byte(b, place.n, 0);
	else if (side->nodes <= REFILTER_NODES)
		refilter(b);
}

/* Moves entries from the tree to the slots that are free, where lookups find them sooner. */
void uhash_bucket_promote(struct uhash_bucket_ref *b, struct uhash_nodes *spare)
{
	struct rb_node *rb;

	while ((rb = b->bucket->overflow.rb_node) && b->free) {
		struct uhash_place place = uhash_node_place(rb);

		uhash_seq_lock(&place.slot->seq);
		uhash_bucket_copy(b, uhash_node_of(rb)->hash, b, place, spare);
		uhash_bucket_take(b, place, spare);
	}
}

/* Sends every later miss to the slow path, before entries start to leave for the next table. */
void uhash_bucket_close(struct uhash_bucket_ref *b)
{
	set_byte(b, FILTER, U8_MAX);
	b->closed = true;
}
