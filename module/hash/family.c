// SPDX-License-Identifier: GPL-2.0
/* Draws a random function from each of the classic families. */
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/math.h>
#include <linux/string.h>
#include <linux/uhash/family.h>

#include "random.h"

/* Trial division is fast enough, as it takes at most 32,768 steps and only a draw needs it. */
static bool is_prime(u32 n)
{
	u32 divisor;

	if (n < 4 || n % 2 == 0)
		return n == 2 || n == 3;
	for (divisor = 3; divisor <= U16_MAX && divisor * divisor <= n; divisor += 2)
		if (n % divisor == 0)
			return false;
	return true;
}

/* Checks the parameters that the two modular families share, and waits for randomness. */
static int prepare_affine(u64 prime, u64 max_key, u32 range)
{
	if (prime > U32_MAX && prime != UHASH_PRIME61)
		return -EOPNOTSUPP;
	if (prime <= U32_MAX && !is_prime(prime))
		return -EDOM;
	if (max_key >= prime || !range || range > prime)
		return -ERANGE;
	return uhash_random_wait();
}

static int draw_bytes(void *to, size_t size)
{
	int err = uhash_random_wait();

	if (!err)
		get_random_bytes(to, size);
	return err;
}

/**
 * uhash_dot_draw() - Draw a dot product.
 * @f: Receives it.
 * @prime: The modulus, and so the number of values.
 * @key_len: The keys' length in bytes.
 * @digit_bits: The width of a digit. Every digit must be below @prime, and a key
 *	have from 1 to %UHASH_DOT_MAX_DIGITS of them.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, -EDOM if @prime is not prime, -ERANGE for other bad parameters, or
 * -ERESTARTSYS if a signal ended the wait.
 */
int uhash_dot_draw(struct uhash_dot_seed *f, u32 prime, u32 key_len, u32 digit_bits)
{
	int err;
	u32 i;

	if (!is_prime(prime))
		return -EDOM;
	if (!digit_bits || digit_bits > 31 || 1U << digit_bits > prime || !key_len ||
	    key_len > UHASH_DOT_MAX_DIGITS * digit_bits / 8)
		return -ERANGE;
	err = uhash_random_wait();
	if (err)
		return err;
	*f = (struct uhash_dot_seed){ .prime = prime,
				      .key_len = key_len,
				      .digit_bits = digit_bits };
	for (i = 0; i < DIV_ROUND_UP(8 * key_len, digit_bits); i++)
		f->a[i] = uhash_random_below(prime);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_dot_draw);

/**
 * uhash_modprime_draw() - Draw a multiply-mod-prime function.
 * @f: Receives it.
 * @prime: A prime below 2^32, or %UHASH_PRIME61.
 * @max_key: The largest key, which must be below @prime. For 64-bit keys use
 *	uhash_pairshift() or uhash_mulshift().
 * @range: The number of values, from 1 to @prime.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: As for uhash_dot_draw(), or -EOPNOTSUPP for another modulus from 2^32 up.
 */
int uhash_modprime_draw(struct uhash_modprime_seed *f, u64 prime, u64 max_key, u32 range)
{
	int err = prepare_affine(prime, max_key, range);

	if (err)
		return err;
	*f = (struct uhash_modprime_seed){
		.prime = prime,
		.a = uhash_random_below(prime),
		.b = uhash_random_below(prime),
		.range = range,
	};
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_modprime_draw);

/**
 * uhash_fks84_draw() - Draw a function of the 1984 FKS family.
 * @f: Receives it.
 * @prime: A prime below 2^32, or %UHASH_PRIME61.
 * @max_key: The largest key, which must be below @prime.
 * @range: The number of values, from 1 to @prime.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: As for uhash_modprime_draw().
 */
int uhash_fks84_draw(struct uhash_fks84_seed *f, u64 prime, u64 max_key, u32 range)
{
	int err = prepare_affine(prime, max_key, range);

	if (err)
		return err;
	*f = (struct uhash_fks84_seed){
		.prime = prime,
		.k = 1 + uhash_random_below(prime - 1),
		.range = range,
	};
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_fks84_draw);

/**
 * uhash_mulshift_draw() - Draw a multiply-shift function.
 * @f: Receives it.
 * @key_bits: The keys' width, from 1 to 64.
 * @out_bits: The values' width, from 1 to @key_bits.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, -ERANGE, or -ERESTARTSYS if a signal ended the wait.
 */
int uhash_mulshift_draw(struct uhash_mulshift_seed *f, u32 key_bits, u32 out_bits)
{
	int err;

	if (key_bits > 64 || !out_bits || out_bits > key_bits)
		return -ERANGE;
	err = draw_bytes(f, sizeof(*f));
	if (err)
		return err;
	f->a = (f->a | 1) << (64 - key_bits);
	f->shift = 64 - out_bits;
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_mulshift_draw);

/**
 * uhash_strongshift_draw() - Draw a strong multiply-shift function.
 * @f: Receives it.
 * @key_bits: The keys' width, at least 1.
 * @out_bits: The values' width, at least 1. The two may sum to 65 at most; for
 *	wider keys use uhash_pairshift().
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, -ERANGE, or -ERESTARTSYS if a signal ended the wait.
 */
int uhash_strongshift_draw(struct uhash_strongshift_seed *f, u32 key_bits, u32 out_bits)
{
	int err;

	if (!key_bits || !out_bits || (u64)key_bits + out_bits > 65)
		return -ERANGE;
	err = draw_bytes(f, sizeof(*f));
	if (!err)
		f->shift = 64 - out_bits;
	return err;
}
EXPORT_SYMBOL_GPL(uhash_strongshift_draw);

/**
 * uhash_pairshift_draw() - Draw a pair-multiply-shift function.
 * @f: Receives it.
 * @words: The keys' length in 32-bit words, from 1 to %UHASH_PAIR_MAX_WORDS.
 * @out_bits: The values' width, from 1 to 32.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, -ERANGE, or -ERESTARTSYS if a signal ended the wait.
 */
int uhash_pairshift_draw(struct uhash_pairshift_seed *f, u32 words, u32 out_bits)
{
	int err;

	if (!words || words > UHASH_PAIR_MAX_WORDS || !out_bits || out_bits > 32)
		return -ERANGE;
	err = draw_bytes(f, sizeof(*f));
	if (err)
		return err;
	f->words = words;
	f->shift = 64 - out_bits;
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_pairshift_draw);

/**
 * uhash_poly_draw() - Draw a point to evaluate keys' polynomials at.
 * @f: Receives it.
 * @exponent: 61, or for a smaller Mersenne prime 13, 17, 19 or 31.
 * @max_len: The longest key in bytes, which must be below the prime.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, -EDOM for another exponent, -ERANGE, or -ERESTARTSYS if a signal
 * ended the wait.
 */
int uhash_poly_draw(struct uhash_poly_seed *f, u32 exponent, u32 max_len)
{
	u64 prime;
	int err;

	if (exponent != 61 && (exponent < 9 || exponent > 31 || !is_prime((1U << exponent) - 1)))
		return -EDOM;
	prime = (1ULL << exponent) - 1;
	if (max_len >= prime)
		return -ERANGE;
	err = uhash_random_wait();
	if (err)
		return err;
	*f = (struct uhash_poly_seed){ .point = uhash_random_below(prime), .exponent = exponent };
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_poly_draw);

/**
 * uhash_tabulation_draw() - Draw a simple tabulation function.
 * @f: Receives it.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, or -ERESTARTSYS if a signal ended the wait.
 */
int uhash_tabulation_draw(struct uhash_tabulation_seed *f)
{
	return draw_bytes(f, sizeof(*f));
}
EXPORT_SYMBOL_GPL(uhash_tabulation_draw);

/**
 * uhash_siphash_draw() - Draw a SipHash key.
 * @f: Receives it.
 *
 * Context: Process context. Sleeps until the random generator is ready.
 * Return: 0, or -ERESTARTSYS if a signal ended the wait.
 */
int uhash_siphash_draw(struct uhash_siphash_seed *f)
{
	return draw_bytes(f, sizeof(*f));
}
EXPORT_SYMBOL_GPL(uhash_siphash_draw);
