/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Signatures: hash values wide enough to stand in for their keys. Each is made
 * of two or four independent values of the default hash, so collision
 * probabilities multiply. See Documentation/signatures.rst.
 */
#ifndef _LINUX_UHASH_SIGNATURE_H
#define _LINUX_UHASH_SIGNATURE_H

#include <linux/uhash/hash.h>
#include <linux/uhash/table.h>

/* The most keys that a checked draw takes. */
#define UHASH_SIG_MAX_KEYS	(1U << 27)

/**
 * struct uhash_sig64_seed - A function that gives 64-bit signatures.
 */
struct uhash_sig64_seed {
	/* private: */
	struct uhash_seed half[2];
};

/**
 * struct uhash_sig128_seed - A function that gives 128-bit signatures.
 */
struct uhash_sig128_seed {
	/* private: */
	struct uhash_sig64_seed half[2];
};

/**
 * struct uhash_sig128_value - A 128-bit signature.
 * @high: One half.
 * @low: The other.
 */
struct uhash_sig128_value {
	u64 high;
	u64 low;
};

int __must_check uhash_sig64_draw(struct uhash_sig64_seed *seed);
int __must_check uhash_sig128_draw(struct uhash_sig128_seed *seed);
int __must_check uhash_sig64_draw_checked(struct uhash_sig64_seed *seed, u32 bits,
					  const struct uhash_key *keys, u32 n,
					  struct uhash_duplicate *dup);
int __must_check uhash_sig128_draw_checked(struct uhash_sig128_seed *seed,
					   const struct uhash_key *keys, u32 n,
					   struct uhash_duplicate *dup);
u32 uhash_sig_bits(u32 n, u32 max_len);

/**
 * uhash_sig64() - Compute a key's 64-bit signature.
 * @seed: The function, from uhash_sig64_draw() or uhash_sig64_draw_checked().
 * @key: The key's bytes, at any alignment.
 * @len: Their number.
 *
 * Two distinct keys chosen without knowledge of @seed collide with probability
 * 2^-64, unless both have one length above 64 bytes: then it is at most
 * (1.5 + @len / 2^35)^2 / 2^64, which is below 2.7 / 2^64 for any length.
 * For a narrower signature, take the top bits.
 *
 * Context: Any context.
 * Return: The signature.
 */
static __always_inline u64 uhash_sig64(const struct uhash_sig64_seed *seed, const void *key,
				       u32 len)
{
	u32 high = __uhash_raw(&seed->half[0], key, len);
	u32 low = __uhash_raw(&seed->half[1], key, len);

	/* This is a bijection, which evens out consecutive keys as __uhash_mix() does. */
	return ((u64)high << 32 | (high ^ low)) * 0x9e3779b97f4a7c15ULL;
}

/**
 * uhash_sig128() - Compute a key's 128-bit signature.
 * @seed: The function, from uhash_sig128_draw() or uhash_sig128_draw_checked().
 * @key: The key's bytes, at any alignment.
 * @len: Their number.
 *
 * The collision probability is the square of that of uhash_sig64().
 *
 * Context: Any context.
 * Return: The signature.
 */
static __always_inline struct uhash_sig128_value
uhash_sig128(const struct uhash_sig128_seed *seed, const void *key, u32 len)
{
	return (struct uhash_sig128_value){
		.high = uhash_sig64(&seed->half[0], key, len),
		.low = uhash_sig64(&seed->half[1], key, len),
	};
}

#endif /* _LINUX_UHASH_SIGNATURE_H */
