/* SPDX-License-Identifier: GPL-2.0 */
/* Draws uniform random numbers. A caller must first have called uhash_random_wait() once. */
#ifndef _UHASH_RANDOM_H
#define _UHASH_RANDOM_H

#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/limits.h>
#include <linux/random.h>
#include <linux/uhash/hash.h>

/*
 * Waits until the kernel's generator is seeded. get_random_bytes() does not wait,
 * and its output is not safe to use before then.
 */
static inline int uhash_random_wait(void)
{
	might_sleep();
	return wait_for_random_bytes();
}

/*
 * Returns a uniform number below @bound, which must not be 0. It draws until a
 * value is in range, because taking a remainder would favour small values.
 */
static inline u64 uhash_random_below(u64 bound)
{
	u64 value, mask = U64_MAX >> (64 - fls64((bound - 1) | 1));

	do {
		get_random_bytes(&value, sizeof(value));
		value &= mask;
	} while (value >= bound);
	return value;
}

void uhash_seed_fill(struct uhash_seed *seed);

#endif /* _UHASH_RANDOM_H */
