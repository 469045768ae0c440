/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The classic hash families. Each has a draw, which checks its parameters, and
 * an inline evaluation. Probabilities are over the draw, for any two distinct
 * keys in the domain; m is the number of values. See Documentation/families.rst.
 *
 * The structs' members are public, so that a function can be stored, or set to
 * a known one for a test. A drawn function is a secret.
 */
#ifndef _LINUX_UHASH_FAMILY_H
#define _LINUX_UHASH_FAMILY_H

#include <linux/minmax.h>
#include <linux/siphash.h>
#include <linux/uhash/hash.h>
#include <linux/uhash/private/modular.h>

#define UHASH_DOT_MAX_DIGITS	64
#define UHASH_PAIR_MAX_WORDS	16

/**
 * struct uhash_dot_seed - A dot product modulo a prime.
 * @prime: The modulus.
 * @key_len: The keys' length in bytes.
 * @digit_bits: The width of the digits that a key is cut into.
 * @a: A coefficient below @prime for each digit.
 */
struct uhash_dot_seed {
	u32 prime;
	u32 key_len;
	u32 digit_bits;
	u32 a[UHASH_DOT_MAX_DIGITS];
};

/**
 * struct uhash_modprime_seed - A multiply-mod-prime function.
 * @prime: The modulus.
 * @a: The multiplier, below @prime.
 * @b: The addend, below @prime.
 * @range: The number of values.
 */
struct uhash_modprime_seed {
	u64 prime;
	u64 a;
	u64 b;
	u32 range;
};

/**
 * struct uhash_fks84_seed - A function of Fredman, Komlos and Szemeredi's family.
 * @prime: The modulus.
 * @k: The multiplier, from 1 to @prime - 1.
 * @range: The number of values.
 */
struct uhash_fks84_seed {
	u64 prime;
	u64 k;
	u32 range;
};

/**
 * struct uhash_mulshift_seed - A multiply-shift function.
 * @a: The odd multiplier, moved to the top of the word.
 * @shift: 64 less the output's width.
 */
struct uhash_mulshift_seed {
	u64 a;
	u32 shift;
};

/**
 * struct uhash_strongshift_seed - A strong multiply-shift function, in 64-bit arithmetic.
 * @a: The multiplier.
 * @b: The addend.
 * @shift: 64 less the output's width.
 */
struct uhash_strongshift_seed {
	u64 a;
	u64 b;
	u32 shift;
};

/**
 * struct uhash_pairshift_seed - A pair-multiply-shift function.
 * @a: A value for each word.
 * @b: The addend.
 * @words: The keys' length in 32-bit words.
 * @shift: 64 less the output's width.
 */
struct uhash_pairshift_seed {
	u64 a[UHASH_PAIR_MAX_WORDS];
	u64 b;
	u32 words;
	u32 shift;
};

/**
 * struct uhash_poly_seed - Polynomial evaluation modulo a Mersenne prime.
 * @point: Where the key's polynomial is evaluated; below the prime.
 * @exponent: The prime is 2^@exponent - 1.
 */
struct uhash_poly_seed {
	u64 point;
	u32 exponent;
};

/**
 * struct uhash_tabulation_seed - A simple tabulation function. It takes 8 KiB.
 * @table: A value for each byte of the key, least significant first.
 */
struct uhash_tabulation_seed {
	u32 table[8][256];
};

/**
 * struct uhash_siphash_seed - The kernel's SipHash-2-4 with a key.
 * @key: The key.
 */
struct uhash_siphash_seed {
	siphash_key_t key;
};

int __must_check uhash_dot_draw(struct uhash_dot_seed *f, u32 prime, u32 key_len, u32 digit_bits);
int __must_check uhash_modprime_draw(struct uhash_modprime_seed *f, u64 prime, u64 max_key,
				     u32 range);
int __must_check uhash_fks84_draw(struct uhash_fks84_seed *f, u64 prime, u64 max_key, u32 range);
int __must_check uhash_mulshift_draw(struct uhash_mulshift_seed *f, u32 key_bits, u32 out_bits);
int __must_check uhash_strongshift_draw(struct uhash_strongshift_seed *f, u32 key_bits,
					u32 out_bits);
int __must_check uhash_pairshift_draw(struct uhash_pairshift_seed *f, u32 words, u32 out_bits);
int __must_check uhash_poly_draw(struct uhash_poly_seed *f, u32 exponent, u32 max_len);
int __must_check uhash_tabulation_draw(struct uhash_tabulation_seed *f);
int __must_check uhash_siphash_draw(struct uhash_siphash_seed *f);

/**
 * uhash_dot() - Evaluate a dot product.
 * @f: The function.
 * @key: Any key of the drawn length. Its digits are taken from the lowest bit
 *	of the first byte on.
 *
 * Two keys collide with probability exactly 1/m, where m is the prime.
 *
 * Context: Any context.
 * Return: The sum of each digit times its coefficient, modulo the prime.
 */
static inline u32 uhash_dot(const struct uhash_dot_seed *f, const void *key)
{
	const u8 *p = key, *end = p + f->key_len;
	const u32 *a = f->a;
	u64 bits = 0, sum = 0;
	int have = 0;

	while (p < end || have > 0) {
		for (; p < end && have < (int)f->digit_bits; have += 8)
			bits |= (u64)*p++ << have;
		/* A product is below 2^63, so this keeps the sum from overflowing. */
		if (unlikely(sum >> 63))
			sum = __uhash_mod(sum, f->prime);
		sum += *a++ * (bits & ((1ULL << f->digit_bits) - 1));
		bits >>= f->digit_bits;
		have -= f->digit_bits;
	}
	return __uhash_mod(sum, f->prime);
}

static inline u32 __uhash_affine(u64 a, u64 x, u64 b, u64 prime, u32 range)
{
	if (prime == UHASH_PRIME61)
		return __uhash_mod(__uhash_mersenne_step(a, x, b, 61), range);
	return __uhash_mod(a * x + b, prime) % range;
}

/**
 * uhash_modprime() - Evaluate a multiply-mod-prime function.
 * @f: The function.
 * @key: An integer up to the drawn maximum.
 *
 * The values of two keys are independent, and none has a probability above 2/m.
 *
 * Context: Any context.
 * Return: ((a * key + b) mod prime) mod range.
 */
static inline u32 uhash_modprime(const struct uhash_modprime_seed *f, u64 key)
{
	return __uhash_affine(f->a, key, f->b, f->prime, f->range);
}

/**
 * uhash_fks84() - Evaluate a function of the 1984 FKS family.
 * @f: The function.
 * @key: An integer up to the drawn maximum.
 *
 * Two keys collide with probability at most 2/m.
 *
 * Context: Any context.
 * Return: (k * key mod prime) mod range.
 */
static inline u32 uhash_fks84(const struct uhash_fks84_seed *f, u64 key)
{
	return __uhash_affine(f->k, key, 0, f->prime, f->range);
}

/**
 * uhash_mulshift() - Evaluate a multiply-shift function.
 * @f: The function.
 * @key: An integer of the drawn width.
 *
 * Two keys collide with probability at most 2/m. The family is not strongly
 * universal: for one, 0 always hashes to 0.
 *
 * Context: Any context.
 * Return: The top bits of the product, taken at the key's width.
 */
static inline u64 uhash_mulshift(const struct uhash_mulshift_seed *f, u64 key)
{
	return f->a * key >> f->shift;
}

/**
 * uhash_strongshift() - Evaluate a strong multiply-shift function.
 * @f: The function.
 * @key: An integer of the drawn width.
 *
 * Strongly universal: the pair of two keys' values is uniform.
 *
 * Context: Any context.
 * Return: The top bits of (a * key + b) mod 2^64.
 */
static inline u64 uhash_strongshift(const struct uhash_strongshift_seed *f, u64 key)
{
	return (f->a * key + f->b) >> f->shift;
}

/**
 * uhash_pairshift() - Evaluate a pair-multiply-shift function.
 * @f: The function.
 * @key: Any key of the drawn number of words. An odd number is padded with 0.
 *
 * Strongly universal: the pair of two keys' values is uniform.
 *
 * Context: Any context.
 * Return: The top bits of b + the sum of (a[2i] + key[2i+1]) * (a[2i+1] + key[2i]).
 */
static inline u32 uhash_pairshift(const struct uhash_pairshift_seed *f, const u32 *key)
{
	u64 sum = f->b;
	u32 i;

	for (i = 0; i + 1 < f->words; i += 2)
		sum += __uhash_pair(f->a + i, key[i], key[i + 1]);
	if (i < f->words)
		sum += __uhash_pair(f->a + i, key[i], 0);
	return sum >> f->shift;
}

/**
 * uhash_poly() - Evaluate a key's polynomial.
 * @f: The function.
 * @key: The key's bytes.
 * @len: Their number, up to the drawn maximum.
 *
 * The coefficients are @len, then the key's little-endian digits of
 * (exponent - 1) / 8 bytes each. Two keys of at most d digits, whatever their
 * lengths, collide with probability at most d / prime.
 *
 * Context: Any context.
 * Return: The polynomial's value modulo the prime.
 */
static inline u64 uhash_poly(const struct uhash_poly_seed *f, const void *key, u32 len)
{
	u32 i, step, width = (f->exponent - 1) / 8;
	u64 digit, value = len;
	const u8 *p = key;

	/* The usual prime gets a faster loop, with constant shifts and whole-word loads. */
	if (f->exponent == 61)
		for (; len >= 8; len -= 7, p += 7)
			value = __uhash_mersenne_step(value, f->point,
						      get_unaligned_le64(p) << 8 >> 8, 61);
	for (; len; len -= step, p += step) {
		step = min(len, width);
		for (digit = 0, i = 0; i < step; i++)
			digit |= (u64)p[i] << 8 * i;
		value = __uhash_mersenne_step(value, f->point, digit, f->exponent);
	}
	return value;
}

static __always_inline u32 __uhash_tabulate(const u32 (*table)[256], u32 key)
{
	return table[0][key & 0xff] ^ table[1][key >> 8 & 0xff] ^ table[2][key >> 16 & 0xff] ^
	       table[3][key >> 24];
}

/**
 * uhash_tabulation() - Evaluate a simple tabulation function.
 * @f: The function.
 * @key: Any 64-bit integer.
 *
 * The values of any three keys are independent and uniform. Beyond what that
 * implies, linear probing with it takes constant expected time.
 *
 * Context: Any context.
 * Return: The XOR of a table entry for each byte.
 */
static inline u32 uhash_tabulation(const struct uhash_tabulation_seed *f, u64 key)
{
	return __uhash_tabulate(f->table, key) ^ __uhash_tabulate(f->table + 4, key >> 32);
}

/**
 * uhash_siphash() - Evaluate SipHash.
 * @f: The function.
 * @key: The key's bytes, at any alignment.
 * @len: Their number.
 *
 * Nothing is proven, but no way is known to find colliding keys, even for
 * someone who sees other keys' values. No other family here survives that.
 *
 * Context: Any context.
 * Return: The hash value.
 */
static inline u64 uhash_siphash(const struct uhash_siphash_seed *f, const void *key, u32 len)
{
	return siphash(key, len, &f->key);
}

#endif /* _LINUX_UHASH_FAMILY_H */
