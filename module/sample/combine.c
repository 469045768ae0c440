// SPDX-License-Identifier: GPL-2.0
/* Copies of samples, and their union and intersection. No call holds two samplers' locks. */
#include <linux/align.h>
#include <linux/export.h>

#include "sample.h"

/**
 * uhash_sampler_export() - Copy a sampler's contents at one instant.
 * @sampler: The sampler.
 *
 * Context: Process context. May sleep.
 * Return: The sample, to be freed with kvfree(), or ERR_PTR(-ENOMEM).
 */
struct uhash_sample *uhash_sampler_export(struct uhash_sampler *sampler)
{
	struct uhash_sampler_state *st = sampler->state;
	u32 position = 0, len = st->params.key_len, room = st->entry.opts.max_entries;
	size_t head = ALIGN(sizeof(struct uhash_sample), 64);
	/* The copy is the caller's, who pays for it. */
	const struct uhash_mem mem = { .node = st->entry.mem.node, .charge_caller = true };
	struct uhash_sample *sample = uhash_alloc(&mem, head + room * (len + 1), GFP_KERNEL);
	unsigned long flags;
	const void *key;

	if (!sample)
		return ERR_PTR(-ENOMEM);
	sample->key_len = len;
	sample->keys = (void *)sample + head;
	sample->levels = sample->keys + room * len;

	spin_lock_irqsave(&st->lock, flags);
	sample->seed_id = st->seed_id;
	sample->level = st->level;
	while ((key = uhash_flat_next(&st->keys, &st->params, &position))) {
		memcpy(sample->keys + sample->count * len, key, len);
		sample->levels[sample->count++] = uhash_sampler_level_of(st, key);
	}
	spin_unlock_irqrestore(&st->lock, flags);
	return sample;
}
EXPORT_SYMBOL_GPL(uhash_sampler_export);

/*
 * Checks that @sample can be combined with the sampler, and gives the sampler the
 * lower of their two thresholds. Returns 0 or an error of uhash_sampler_import().
 */
static int meet(struct uhash_sampler_state *st, const struct uhash_sample *sample)
{
	if (sample->key_len != st->params.key_len || sample->level > UHASH_SAMPLER_MAX_LEVEL)
		return -EINVAL;
	if (sample->count > UHASH_SAMPLER_MAX_ENTRIES)
		return -E2BIG;
	if (sample->seed_id != st->seed_id)
		return -EXDEV;
	uhash_sampler_raise(st, sample->level);
	return 0;
}

static void put_all(struct uhash_sampler_state *st, const struct uhash_sample *sample)
{
	u32 i;

	for (i = 0; i < sample->count; i++)
		uhash_sampler_put(st, sample->keys + i * sample->key_len);
}

/**
 * uhash_sampler_import() - Add what another sampler has seen, from its sample.
 * @sampler: The sampler.
 * @sample: The sample, which may come from another machine.
 *
 * With equal entry caps, the sampler is then just as if it had seen both inputs.
 * With %UHASH_F_ON_DEMAND it may be thinner, as this call cannot wait for memory.
 *
 * Context: As for uhash_sampler_add(), which may be running.
 * Return: 0; -EXDEV if the seeds differ; -EINVAL for another key length or an
 * impossible level; or -E2BIG beyond %UHASH_SAMPLER_MAX_ENTRIES. After an error
 * nothing has changed.
 */
int uhash_sampler_import(struct uhash_sampler *sampler, const struct uhash_sample *sample)
{
	struct uhash_sampler_state *st = sampler->state;
	unsigned long flags;
	int err;

	spin_lock_irqsave(&st->lock, flags);
	err = meet(st, sample);
	if (!err)
		put_all(st, sample);
	spin_unlock_irqrestore(&st->lock, flags);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_sampler_import);

/**
 * uhash_sampler_merge() - Make a sampler's contents the sample of a union.
 * @sampler: The sampler that changes.
 * @other: One with the same seed.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_sampler_import(), or -ENOMEM.
 */
int uhash_sampler_merge(struct uhash_sampler *sampler, struct uhash_sampler *other)
{
	struct uhash_sample *sample = uhash_sampler_export(other);
	int err;

	if (IS_ERR(sample))
		return PTR_ERR(sample);
	/* The import holds the lock and cannot wait for memory, so allocate the room first. */
	err = sample->count ? uhash_sampler_grow(sampler->state) : 0;
	if (!err)
		err = uhash_sampler_import(sampler, sample);
	kvfree(sample);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_sampler_merge);

static void keep_common(struct uhash_sampler_state *st, struct uhash_sample *sample)
{
	u32 i, common = 0, len = sample->key_len;

	if (!uhash_flat_count(&st->keys))
		return;
	for (i = 0; i < sample->count; i++)
		if (uhash_flat_lookup(&st->keys, &st->params, sample->keys + i * len))
			memmove(sample->keys + common++ * len, sample->keys + i * len, len);
	sample->count = common;
	uhash_flat_clear(&st->keys);
	put_all(st, sample);
}

/**
 * uhash_sampler_intersect() - Make a sampler's contents the sample of an intersection.
 * @sampler: The sampler that changes. To keep it, merge it into an empty one first.
 * @other: One with the same seed.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_sampler_merge().
 */
int uhash_sampler_intersect(struct uhash_sampler *sampler, struct uhash_sampler *other)
{
	struct uhash_sample *sample = uhash_sampler_export(other);
	struct uhash_sampler_state *st = sampler->state;
	unsigned long flags;
	int err;

	if (IS_ERR(sample))
		return PTR_ERR(sample);
	spin_lock_irqsave(&st->lock, flags);
	err = meet(st, sample);
	if (!err)
		keep_common(st, sample);
	spin_unlock_irqrestore(&st->lock, flags);
	kvfree(sample);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_sampler_intersect);
