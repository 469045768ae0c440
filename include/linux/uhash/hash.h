/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The default hash: pair-multiply-shift over the key's little-endian 32-bit
 * words and its length, then a fixed bijection.
 *
 * Keys longer than one block are first compressed. Each block gives a 60-bit
 * digit (two different blocks agree with probability at most 2^-33), and the
 * digits are evaluated as a polynomial at a random point modulo 2^61 - 1.
 */
#ifndef _LINUX_UHASH_HASH_H
#define _LINUX_UHASH_HASH_H

#include <linux/compiler.h>
#include <linux/types.h>
#include <linux/uhash/private/compat.h>

#define __UHASH_BLOCK	64

/**
 * struct uhash_seed - One function of the default family.
 *
 * Keep it secret, and the values it gives too: a few of them reveal it.
 */
struct uhash_seed {
	/* private: */
	u64 pair[__UHASH_BLOCK / 4];
	u64 add[__UHASH_BLOCK / 8 + 2];
	u64 len_mul;
	u64 fold[2];
	u64 point;
};

int __must_check uhash_seed_draw(struct uhash_seed *seed);
u32 __pure __uhash_raw_any(const struct uhash_seed *seed, const void *key, u32 len);

/*
 * Returns a key's last 1 to 7 bytes as one word. The loads may overlap earlier
 * bytes, but two keys of the same length that differ in their tails get different
 * words.
 */
static __always_inline u64 __uhash_tail(const u8 *p, u32 len)
{
	if (len % 8 == 4)
		return get_unaligned_le32(p + len - 4);
	if (len > 8)
		return get_unaligned_le64(p + len - 8);
	if (len > 4)
		return get_unaligned_le32(p) | (u64)get_unaligned_le32(p + len - 4) << 32;
	return p[0] | p[len / 2] << 8 | p[len - 1] << 16;
}

static __always_inline u64 __uhash_pair(const u64 *a, u32 x0, u32 x1)
{
	return (a[0] + x1) * (a[1] + x0);
}

static __always_inline u64 __uhash_word(const u64 *a, const u8 *p, u32 len, u32 i)
{
	if (len / 8 <= i)
		return 0;
	return __uhash_pair(a + 2 * i, get_unaligned_le32(p + 8 * i),
			    get_unaligned_le32(p + 8 * i + 4));
}

/* The sum is written out because -O2 does not unroll a loop, even one of constant length. */
static __always_inline u64 __uhash_block(const u64 *a, const u8 *p, u32 len)
{
	u64 sum = __uhash_word(a, p, len, 0) + __uhash_word(a, p, len, 1) +
		  __uhash_word(a, p, len, 2) + __uhash_word(a, p, len, 3) +
		  __uhash_word(a, p, len, 4) + __uhash_word(a, p, len, 5) +
		  __uhash_word(a, p, len, 6) + __uhash_word(a, p, len, 7);

	if (len % 8) {
		u64 tail = __uhash_tail(p, len);

		sum += __uhash_pair(a + len / 8 * 2, tail, tail >> 32);
	}
	return sum;
}

/*
 * Adds a term for the key's length to @sum, and returns the top 32 bits. Two
 * lengths get terms that are independent, or that differ by a multiple of
 * seed->len_mul. So a constant length of whole words needs no multiplication.
 */
static __always_inline u32 __uhash_finish(const struct uhash_seed *seed, u64 sum, u32 len)
{
	if (len > __UHASH_BLOCK)
		return (sum + seed->add[__UHASH_BLOCK / 8 + 1] + seed->len_mul * len) >> 32;
	return (sum + seed->add[len / 8] + seed->len_mul * (len % 8)) >> 32;
}

/* This is uhash() without its final bijection, for callers that mix the result themselves. */
static __always_inline u32 __uhash_raw(const struct uhash_seed *seed, const void *key, u32 len)
{
	if (__builtin_constant_p(len) && len <= __UHASH_BLOCK)
		return __uhash_finish(seed, __uhash_block(seed->pair, key, len), len);
	return __uhash_raw_any(seed, key, len);
}

/*
 * A bijection keeps the family's guarantee. This one removes the heavy tail
 * of bucket loads that a linear function has on consecutive keys.
 */
static __always_inline u32 __uhash_mix(u32 h)
{
	return (h ^ h >> 15) * 0x9e3779b1U;
}

/**
 * uhash() - Hash a key with the default family.
 * @seed: The function, from uhash_seed_draw().
 * @key: The key's bytes, at any alignment.
 * @len: Their number. A constant of at most 64 compiles to straight-line code.
 *
 * For two distinct keys chosen without knowledge of @seed, the pair of results
 * is uniform (the family is strongly universal), so any l bits of them agree
 * with probability 2^-l. If both have one length above 64 bytes, add
 * 2^-33 + @len / 2^67.
 *
 * Context: Any context.
 * Return: The hash value.
 */
static __always_inline u32 uhash(const struct uhash_seed *seed, const void *key, u32 len)
{
	return __uhash_mix(__uhash_raw(seed, key, len));
}

/* Maps a 32-bit hash onto 0..@range - 1 by its top bits, without dividing. */
static __always_inline u32 __uhash_reduce(u32 hash, u32 range)
{
	return (u64)hash * range >> 32;
}

#endif /* _LINUX_UHASH_HASH_H */
