// SPDX-License-Identifier: GPL-2.0
/* Creates and destroys a sampler, sets its seed, and stores the keys that it keeps. */
#include <linux/export.h>
#include <linux/limits.h>
#include <linux/lockdep.h>
#include <linux/random.h>
#include <linux/siphash.h>

#include "../flat/flat.h"
#include "../main.h"
#include "sample.h"

/*
 * A sampler with UHASH_F_ON_DEMAND grows atomically while it is small. At this
 * many keys a worker allocates all its room, since further growth would soon take
 * more than one segment.
 */
#define FEW_KEYS	128

/* Returns the highest level at which @key is kept. */
u32 uhash_sampler_level_of(const struct uhash_sampler_state *st, const void *key)
{
	lockdep_assert_held(&st->lock);
	return 32 - fls64(uhash(&st->sampler->seed, key, st->params.key_len));
}

static void set_level(struct uhash_sampler_state *st, u32 level)
{
	st->level = level;
	WRITE_ONCE(st->sampler->max_hash, (u64)U32_MAX >> level);
}

/* Raises the level to @level, if it is lower, and drops the keys that are then no longer kept. */
void uhash_sampler_raise(struct uhash_sampler_state *st, u32 level)
{
	u32 position = 0;
	void *key;

	if (level <= st->level)
		return;
	set_level(st, level);
	while ((key = uhash_flat_next(&st->keys, &st->params, &position)))
		if (uhash_sampler_level_of(st, key) < level)
			uhash_flat_remove(&st->keys, &st->params, key);
}

static bool has_all_its_room(const struct uhash_sampler_state *st)
{
	return st->keys.capacity == st->keys.max_entries;
}

/* Allocates the room for the whole sample, and may sleep to do so. Returns 0 or an errno. */
int uhash_sampler_grow(struct uhash_sampler_state *st)
{
	u32 slots = uhash_flat_slots_for(st->entry.opts.max_entries);
	struct uhash_flat_array *array;
	unsigned long flags;
	bool whole;

	spin_lock_irqsave(&st->lock, flags);
	whole = has_all_its_room(st);
	spin_unlock_irqrestore(&st->lock, flags);
	if (whole)
		return 0;
	array = uhash_flat_array_alloc(st->keys.state, slots, GFP_KERNEL);
	if (IS_ERR(array))
		return PTR_ERR(array);
	spin_lock_irqsave(&st->lock, flags);
	if (!has_all_its_room(st)) {
		uhash_flat_adopt(&st->keys, array, false);
		array = NULL;
	}
	spin_unlock_irqrestore(&st->lock, flags);
	if (array)
		uhash_flat_array_free(array, true);
	return 0;
}

static void grow(struct work_struct *work)
{
	uhash_sampler_grow(container_of(work, struct uhash_sampler_state, grow_work));
}

/* Returns false if there is no room for @key. */
static bool store(struct uhash_sampler_state *st, const void *key)
{
	int err = st->keys.map ? 0 : uhash_flat_reserve(&st->keys, 1, GFP_ATOMIC);

	if (!err)
		err = uhash_flat_insert(&st->keys, &st->params, key, GFP_ATOMIC);
	if (unlikely(!has_all_its_room(st)) && err != -EEXIST &&
	    (err || uhash_flat_count(&st->keys) % FEW_KEYS == 0))
		queue_work(uhash_wq, &st->grow_work);
	return !err || err == -EEXIST;
}

/*
 * Stores @key if the present level keeps it. If there is no room, because of the
 * cap or a lack of memory, the level is raised until the key fits or is no longer
 * kept. The thinner sample is still a fair one.
 */
void uhash_sampler_put(struct uhash_sampler_state *st, const void *key)
{
	u32 level = uhash_sampler_level_of(st, key);

	while (level >= st->level && !store(st, key) && st->level < UHASH_SAMPLER_MAX_LEVEL)
		uhash_sampler_raise(st, st->level + 1);
}

void __uhash_sampler_keep(struct uhash_sampler *sampler, const void *key)
{
	struct uhash_sampler_state *st = sampler->state;
	unsigned long flags;

	spin_lock_irqsave(&st->lock, flags);
	uhash_sampler_put(st, key);
	spin_unlock_irqrestore(&st->lock, flags);
}
EXPORT_SYMBOL_GPL(__uhash_sampler_keep);

/*
 * Returns word @i of the pseudorandom stream that @seed stands for. Hosts compare
 * their samples, so neither this function nor the order in expand() may ever
 * change.
 */
static u64 seed_word(const struct uhash_sampler_seed *seed, u64 i)
{
	siphash_key_t key = { { get_unaligned_le64(seed->bytes),
				get_unaligned_le64(seed->bytes + 8) } };

	put_unaligned_le64(i, &i);
	return siphash(&i, sizeof(i), &key);
}

/*
 * Derives the hash function from @seed, and returns the seed's id. A key is at
 * most one block long, so the parts of the function that serve longer keys stay
 * zero.
 */
static u64 expand(const struct uhash_sampler_seed *seed, struct uhash_seed *function)
{
	u32 i;

	static_assert(UHASH_SAMPLER_MAX_KEY_LEN <= __UHASH_BLOCK);
	*function = (struct uhash_seed){ .len_mul = seed_word(seed, 1) };
	for (i = 0; i < ARRAY_SIZE(function->pair); i++)
		function->pair[i] = seed_word(seed, 2 + i);
	for (i = 0; i < ARRAY_SIZE(function->add); i++)
		function->add[i] = seed_word(seed, 2 + ARRAY_SIZE(function->pair) + i);
	return seed_word(seed, 0);
}

static void restart(struct uhash_sampler_state *st, const struct uhash_sampler_seed *seed)
{
	unsigned long flags;

	spin_lock_irqsave(&st->lock, flags);
	if (seed)
		st->seed_id = expand(seed, &st->sampler->seed);
	if (st->keys.map)
		uhash_flat_clear(&st->keys);
	set_level(st, 0);
	spin_unlock_irqrestore(&st->lock, flags);
}

/**
 * uhash_sampler_set_seed() - Empty the sampler and give it a seed to share.
 * @sampler: The sampler.
 * @seed: The seed. A new sampler has a random one, which cannot be read.
 *
 * Context: As for uhash_sampler_add(), which may be running.
 * Return: Nothing.
 */
void uhash_sampler_set_seed(struct uhash_sampler *sampler, const struct uhash_sampler_seed *seed)
{
	restart(sampler->state, seed);
}
EXPORT_SYMBOL_GPL(uhash_sampler_set_seed);

/**
 * uhash_sampler_clear() - Empty the sampler, and keep its seed.
 * @sampler: The sampler.
 *
 * Context: As for uhash_sampler_add(), which may be running.
 * Return: Nothing.
 */
void uhash_sampler_clear(struct uhash_sampler *sampler)
{
	restart(sampler->state, NULL);
}
EXPORT_SYMBOL_GPL(uhash_sampler_clear);

/**
 * uhash_sampler_count() - Count the keys kept.
 * @sampler: The sampler.
 *
 * Context: Any context.
 * Return: Their number. uhash_sampler_estimate() tells how many keys were seen.
 */
u32 uhash_sampler_count(const struct uhash_sampler *sampler)
{
	return uhash_flat_count(&sampler->state->keys);
}
EXPORT_SYMBOL_GPL(uhash_sampler_count);

static int dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	return uhash_flat_dump(&uhash_sampler_state_of(entry)->keys.state->entry, pos, emit, arg);
}

static const struct uhash_kind sampler_kind = {
	.name		= "sampler",
	.flags		= UHASH_F_ON_DEMAND,
	.max_entries	= UHASH_SAMPLER_MAX_ENTRIES,
	.report		= uhash_sampler_report,
	.dump		= dump,
};

/**
 * uhash_sampler_init() - Create an empty sampler, with a random seed.
 * @sampler: The sampler.
 * @params: Its parameters, for bare keys of up to %UHASH_SAMPLER_MAX_KEY_LEN bytes.
 * @name: Its name in debugfs, which is copied, or NULL to leave it out.
 * @opts: Options, or NULL for the defaults. The entry cap is the most keys kept,
 *	by default %UHASH_SAMPLER_DEFAULT_ENTRIES; memory for them is allocated
 *	now, unless %UHASH_F_ON_DEMAND is set. There is no size hint.
 *
 * Context: Process context. May sleep, also until the random generator is ready.
 * Return: As for uhash_dict_init(), with the limit %UHASH_SAMPLER_MAX_ENTRIES.
 */
int uhash_sampler_init(struct uhash_sampler *sampler, const struct uhash_params *params,
		       const char *name, const struct uhash_opts *opts)
{
	struct uhash_sampler_state *st;
	struct uhash_sampler_seed seed;
	struct uhash_opts fixed;
	int err;

	if (params->key_offset || params->key_len > UHASH_SAMPLER_MAX_KEY_LEN)
		return -EINVAL;
	st = uhash_entry_create(&sampler_kind, sizeof(*st), name, opts);
	if (IS_ERR(st))
		return PTR_ERR(st);
	if (!opts || !opts->max_entries)
		st->entry.opts.max_entries = UHASH_SAMPLER_DEFAULT_ENTRIES;
	st->sampler = sampler;
	st->params = *params;
	st->params.entry_size = params->key_len;
	spin_lock_init(&st->lock);
	INIT_WORK(&st->grow_work, grow);

	fixed = st->entry.opts;
	fixed.size_hint = fixed.max_entries;
	fixed.flags &= ~UHASH_F_ON_DEMAND;
	err = uhash_flat_create(&st->keys, &st->params, NULL, &fixed,
				st->entry.opts.flags & UHASH_F_ON_DEMAND);
	if (err) {
		uhash_entry_free(&st->entry);
		return err;
	}
	sampler->state = st;
	get_random_bytes(&seed, sizeof(seed));
	restart(st, &seed);
	memzero_explicit(&seed, sizeof(seed));
	uhash_register(&st->entry);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_sampler_init);

/**
 * uhash_sampler_destroy() - Free a sampler.
 * @sampler: The sampler, which nothing may be using. One that is all zeroes, or
 *	already destroyed, is left alone.
 *
 * Context: Process context. May sleep.
 * Return: Nothing.
 */
void uhash_sampler_destroy(struct uhash_sampler *sampler)
{
	struct uhash_sampler_state *st = sampler->state;

	if (!st)
		return;
	uhash_unregister(&st->entry);
	cancel_work_sync(&st->grow_work);
	uhash_flat_destroy(&st->keys);
	uhash_entry_free(&st->entry);
	memzero_explicit(sampler, sizeof(*sampler));
}
EXPORT_SYMBOL_GPL(uhash_sampler_destroy);
