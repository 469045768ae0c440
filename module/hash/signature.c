// SPDX-License-Identifier: GPL-2.0
/* Draws signature functions, and works out how wide a signature must be. */
#include <linux/export.h>
#include <linux/math64.h>
#include <linux/numa.h>

#include "../core/report.h"
#include "keyset.h"
#include "random.h"

/* Each draw succeeds with probability 1/2 or more. */
#define MAX_DRAWS	64

/**
 * uhash_sig64_draw() - Draw a function that gives 64-bit signatures.
 * @seed: Receives it.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, or -ERESTARTSYS if a signal ended that wait.
 */
int uhash_sig64_draw(struct uhash_sig64_seed *seed)
{
	return uhash_seed_draw(&seed->half[0]) ?: uhash_seed_draw(&seed->half[1]);
}
EXPORT_SYMBOL_GPL(uhash_sig64_draw);

/**
 * uhash_sig128_draw() - Draw a function that gives 128-bit signatures.
 * @seed: Receives it.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, or -ERESTARTSYS if a signal ended that wait.
 */
int uhash_sig128_draw(struct uhash_sig128_seed *seed)
{
	return uhash_sig64_draw(&seed->half[0]) ?: uhash_sig64_draw(&seed->half[1]);
}
EXPORT_SYMBOL_GPL(uhash_sig128_draw);

static struct uhash_key key_itself(const void *key)
{
	return *(const struct uhash_key *)key;
}

/**
 * uhash_sig64_draw_checked() - Draw a function under which given keys do not collide.
 * @seed: Receives it; unchanged on failure.
 * @bits: How many of the signatures' top bits must tell the keys apart, from 1
 *	to 64. There must be at least @n * (@n - 1) such values.
 * @keys: The keys.
 * @n: Their number, up to %UHASH_SIG_MAX_KEYS.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Takes linear expected time, and 18 bytes a key meanwhile.
 *
 * Context: Process context. May sleep.
 * Return: 0; -EEXIST; -ERANGE for bad @bits; -E2BIG; -ENOMEM; -EINTR if the task
 * is killed; -ERESTARTSYS as for uhash_sig64_draw(); or -EAGAIN if every draw
 * failed, which has a probability below 2^-60.
 */
int uhash_sig64_draw_checked(struct uhash_sig64_seed *seed, u32 bits, const struct uhash_key *keys,
			     u32 n, struct uhash_duplicate *dup)
{
	static const struct uhash_params params = { .get_key = key_itself };
	static const struct uhash_mem mem = { .node = NUMA_NO_NODE };
	struct uhash_keyset set = {
		.params = &params, .array = keys, .size = sizeof(*keys), .n = n
	};
	struct uhash_sig64_seed trial;
	int err, draws = MAX_DRAWS;

	if (n > UHASH_SIG_MAX_KEYS)
		return -E2BIG;
	if (!bits || bits > 64 || uhash_pairs(n) > BIT_ULL(bits - 1))
		return -ERANGE;
	err = uhash_random_wait() ?: uhash_keyset_alloc(&set, &mem, n / 2 + 1);
	if (!err) {
		do {
			err = uhash_keyset_draw(&set, &trial, bits, dup);
		} while (err == -EAGAIN && --draws);
	}
	if (!err)
		*seed = trial;
	memzero_explicit(&trial, sizeof(trial));
	uhash_keyset_free(&set);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_sig64_draw_checked);

/**
 * uhash_sig128_draw_checked() - Draw a 128-bit function under which given keys do not collide.
 * @seed: Receives it; unchanged on failure.
 * @keys: The keys.
 * @n: Their number, up to %UHASH_SIG_MAX_KEYS.
 * @dup: If not NULL, receives the positions of two equal keys on -EEXIST.
 *
 * Context: Process context. May sleep.
 * Return: As for uhash_sig64_draw_checked().
 */
int uhash_sig128_draw_checked(struct uhash_sig128_seed *seed, const struct uhash_key *keys, u32 n,
			      struct uhash_duplicate *dup)
{
	int err = uhash_sig64_draw_checked(&seed->half[0], 64, keys, n, dup);

	if (!err)
		uhash_sig64_fill(&seed->half[1]);
	return err;
}
EXPORT_SYMBOL_GPL(uhash_sig128_draw_checked);

/**
 * uhash_sig_bits() - Give the width that signatures need to be distinct.
 * @n: The number of keys.
 * @max_len: The length of the longest.
 *
 * With that many top bits, two of the keys collide with probability below
 * 1 / (2 * @n). For keys above 64 bytes the bound is proven only for whole
 * signatures, so the answer is 64 or 128.
 *
 * Context: Any context.
 * Return: A width from 1 to 128. Above 64, use uhash_sig128().
 */
u32 uhash_sig_bits(u32 n, u32 max_len)
{
	/* Up to this n, 2.7 n^3 <= 2^64 holds, where 2.7 / 2^64 is the bound for long keys. */
	const u32 most_long_keys = 1897000;
	u64 square = (u64)n * n, high = mul_u64_u64_shr(square, n, 32) >> 32, low = square * n;

	if (max_len > __UHASH_BLOCK)
		return n <= most_long_keys ? 64 : 128;
	if (n < 2)
		return 1;
	/* The answer is the number of bits in n^3 - 1. */
	high -= !low--;
	return high ? 64 + fls64(high) : fls64(low);
}
EXPORT_SYMBOL_GPL(uhash_sig_bits);
