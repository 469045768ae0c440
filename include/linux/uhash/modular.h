/* SPDX-License-Identifier: GPL-2.0 */
/* Arithmetic modulo primes, without a 128-bit type or a 64-bit "/". */
#ifndef _LINUX_UHASH_MODULAR_H
#define _LINUX_UHASH_MODULAR_H

#include <linux/math64.h>
#include <linux/types.h>

/* The Mersenne prime 2^61 - 1. */
#define UHASH_PRIME61	((1ULL << 61) - 1)

/* (@a * @x + @b) mod p, for p = 2^@exponent - 1 < 2^62 and all three below p. */
static __always_inline u64 __uhash_mersenne_step(u64 a, u64 x, u64 b, u32 exponent)
{
	u64 p = (1ULL << exponent) - 1;
	u64 sum = mul_u64_u64_shr(a, x, exponent) + (a * x & p) + b;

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
