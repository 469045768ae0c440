/* SPDX-License-Identifier: GPL-2.0 */
/* Arithmetic modulo primes, needing neither a 128-bit type nor a 64-bit "/". */
#ifndef _LINUX_UHASH_MODULAR_H
#define _LINUX_UHASH_MODULAR_H

#include <linux/math64.h>
#include <linux/types.h>
#include <linux/uhash/private/compat.h>

/* The Mersenne prime 2^61 - 1. */
#define UHASH_PRIME61	((1ULL << 61) - 1)

/* Returns the low half of @a * @b, and sets *@high. */
static __always_inline u64 __uhash_multiply(u64 a, u64 b, u64 *high)
{
#if __UHASH_WIDE_MULTIPLY
	__uint128_t product = (__uint128_t)a * b;

	*high = product >> 64;
	return product;
#else
	*high = mul_u64_u64_shr(a, b, 64);
	return a * b;
#endif
}

/* Maps a 64-bit hash onto 0..@range - 1 by its top bits. @range must fit 32 bits. */
static __always_inline size_t __uhash_reduce64(u64 hash, size_t range)
{
	u64 high;

	if (!__UHASH_WIDE_MULTIPLY)
		return (hash >> 32) * range >> 32;
	__uhash_multiply(hash, range, &high);
	return high;
}

/* Returns (@a * @x + @b) mod p, where p = 2^@exponent - 1 < 2^62 and all three are below p. */
static __always_inline u64 __uhash_mersenne_step(u64 a, u64 x, u64 b, u32 exponent)
{
	u64 p = (1ULL << exponent) - 1;
	u64 high, low = __uhash_multiply(a, x, &high);
	u64 sum = (high << (64 - exponent) | low >> exponent) + (low & p) + b;

	sum = (sum >> exponent) + (sum & p);
	return sum >= p ? sum - p : sum;
}

static __always_inline u32 __uhash_mod(u64 value, u32 modulus)
{
	u32 rest;

	div_u64_rem(value, modulus, &rest);
	return rest;
}

#endif /* _LINUX_UHASH_MODULAR_H */
