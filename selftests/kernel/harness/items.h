/* SPDX-License-Identifier: GPL-2.0 */
/* The objects and table types that the suites share. */
#ifndef _UHASH_TEST_ITEMS_H
#define _UHASH_TEST_ITEMS_H

#include <linux/uhash/dict.h>
#include <linux/uhash/perfect.h>

#include "dict/dict.h"
#include "test.h"

struct item_key {
	u32 word[4];
};

struct item {
	u32 id;
	struct item_key key;
	struct uhash_dict_link link;
	/* The reference model. */
	bool present;
	u32 seen;
};

struct text_item {
	struct uhash_key key;
	struct uhash_dict_link link;
	bool present;
};

static inline struct uhash_key text_key(const struct text_item *item)
{
	return item->key;
}

DEFINE_UHASH_DICT(item_dict, struct item, key);
DEFINE_UHASH_MULTIDICT(item_multi, struct item, key, link);
DEFINE_UHASH_DICT_VARLEN(text_dict, struct text_item, text_key);
DEFINE_UHASH_PERFECT(item_table, struct item, key);
DEFINE_UHASH_PERFECT_VARLEN(text_table, struct text_item, text_key);
DEFINE_UHASH_INDEX_VARLEN(text_index);

#define STAT(table, name)	test_stat((table)->base.state, name)

/*
 * Not an arithmetic progression: about one seed in 10^6 gives those runs of equal
 * hashes, which would be a false alarm in every case that expects no flood.
 */
static inline struct item_key item_key(u32 number)
{
	return (struct item_key){ { __uhash_mix(__uhash_mix(number)), 0, number, 0 } };
}

/* Items with the ids 0 to @n - 1, and the keys of those numbers. */
struct item *make_items(u32 n);
/* Distinct keys of 0 to 300 bytes, many of which differ in one byte or only in length. */
struct text_item *make_texts(u32 n);

/* NULL, with the case failed, if it cannot be created. */
struct item_dict *new_dict(const char *name, const struct uhash_opts *opts);
void insert_items(struct item_dict *dict, struct item *items, u32 n);
void remove_items(struct item_dict *dict, struct item *items, u32 n);
struct item *find_item(const struct item_dict *dict, const struct item_key *key);
/* Exactly the items marked present are there, and all invariants hold. */
void check_contents(struct item_dict *dict, struct item *items, u32 n);
/* A free callback, or a visitor, that counts in item->seen. */
void see_item(struct item *item, void *unused);
/* Each present item was seen once and no other. Clears the counts. */
void check_seen(struct item *items, u32 n);

/* The invariant checker. No update may be running. */
struct uhash_count;

void check_dict(struct uhash_dict *dict);
u32 check_count(struct uhash_count *count);
/* Needs hold_worker(), under which the stats cannot be read. */
u32 longest_chain(struct uhash_dict *dict);

/* Starves the worker, as an atomic section on the only CPU does. */
static inline void hold_worker(struct uhash_dict *dict)
{
	mutex_lock(&dict->state->mutex);
}

static inline void release_worker(struct uhash_dict *dict)
{
	mutex_unlock(&dict->state->mutex);
}

/*
 * The test-only way to a dictionary's seed. It is compiled into the tests alone;
 * uhash.ko has no function or file that gives one away. Needs hold_worker().
 */
static inline struct uhash_seed *exposed_seed(struct uhash_dict *dict)
{
	return &uhash_dict_root(dict->state)->hot.seed;
}

/* In a new, empty dictionary, gives hash 0 to all keys whose odd words are 0, as an item's are. */
void spoil_seed(struct uhash_dict *dict);
/* Gives the items keys that share their first 12 bits of hash, under the present seed. */
void aim_items(struct item_dict *dict, struct item *items, u32 n);

#endif /* _UHASH_TEST_ITEMS_H */
