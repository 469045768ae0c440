// SPDX-License-Identifier: GPL-2.0
/* Draws the default hash's seeds, and hashes the keys whose length is not a small constant. */
#include <linux/export.h>
#include <linux/minmax.h>
#include <linux/random.h>
#include <linux/uhash/hash.h>
#include <linux/uhash/private/modular.h>

#include "random.h"

/**
 * uhash_seed_draw() - Draw a function of the default family.
 * @seed: Receives it.
 *
 * Context: Process context. Sleeps until the kernel's random generator is ready.
 * Return: 0, or -ERESTARTSYS if a signal ended that wait.
 */
int uhash_seed_draw(struct uhash_seed *seed)
{
	int err = uhash_random_wait();

	if (!err)
		uhash_seed_fill(seed);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_seed_draw);

void uhash_seed_fill(struct uhash_seed *seed)
{
	get_random_bytes(seed, sizeof(*seed));
	seed->point = uhash_random_below(UHASH_PRIME61);
}

static __always_inline u64 absorb(const struct uhash_seed *seed, u64 value, const u8 *p, u32 len)
{
	return __uhash_mersenne_step(value, seed->point, __uhash_block(seed->pair, p, len) >> 4,
				     61);
}

/* Reduces a key of more than one block to a single word, as <linux/uhash/hash.h> describes. */
static noinline u64 compress(const struct uhash_seed *seed, const u8 *p, u32 len)
{
	u64 value = 0;

	for (; len > __UHASH_BLOCK; len -= __UHASH_BLOCK, p += __UHASH_BLOCK)
		value = absorb(seed, value, p, __UHASH_BLOCK);
	value = absorb(seed, value, p, len);
	return __uhash_pair(seed->fold, value, value >> 32);
}

u32 __uhash_raw_any(const struct uhash_seed *seed, const void *key, u32 len)
{
	if (len > __UHASH_BLOCK)
		return __uhash_finish(seed, compress(seed, key, len), len);
	return __uhash_finish(seed, __uhash_block(seed->pair, key, len), len);
}
EXPORT_SYMBOL_GPL(__uhash_raw_any);
