// SPDX-License-Identifier: GPL-2.0
/* The hash functions alone, on keys in the first-level cache. */
#include "bench.h"

#include <linux/random.h>
#include <linux/siphash.h>
#include <linux/slab.h>

#define KEYS	256
#define CALLS	(4 * QUERIES)

/* Reached through a pointer, as a table's seed is. */
struct inputs {
	u32 len;
	struct uhash_seed seed;
	u32 jhash_seed;
	siphash_key_t sip_key;
	hsiphash_key_t hsip_key;
	u64 keys[KEYS][5];
};

/* The barrier makes each call load its seed, as a lookup has to. */
#define DEFINE_HASH_LOOP(name, call)						\
	static __always_inline u64 name(struct inputs *in, const struct shape *shape)	\
	{									\
		const u32 len = shape->ours.key_len;				\
		u64 sum = 0;							\
										\
		for (u32 i = 0; i < CALLS; i++) {				\
			const void *key = in->keys[i % KEYS];			\
										\
			sum += (call);						\
			barrier();						\
		}								\
		return sum;							\
	}									\
	FOR_BOTH_SIZES(name)

DEFINE_HASH_LOOP(with_uhash, uhash(&in->seed, key, len))
DEFINE_HASH_LOOP(with_jhash2, jhash2(key, len / 4, in->jhash_seed))
DEFINE_HASH_LOOP(with_hsiphash, hsiphash(key, len, &in->hsip_key))
DEFINE_HASH_LOOP(with_siphash, siphash(key, len, &in->sip_key))

void bench_hashes(void)
{
	struct inputs *in = bench_alloc(sizeof(*in));

	REQUIRE(!uhash_seed_draw(&in->seed));
	get_random_bytes(&in->jhash_seed, sizeof(*in) - offsetof(struct inputs, jhash_seed));
	for (in->len = 16; in->len <= 40; in->len += 24) {
		struct bench_case c = { "hash", in->len, 0, CALLS, .arg = in };
		u32 i;

		/* The length is no constant here, so this is other code than that timed. */
		for (i = 0; i < KEYS; i++)
			c.sum +=
				(u64)__uhash_mix(__uhash_raw_any(&in->seed, in->keys[i], in->len)) *
				(CALLS / KEYS);
		BENCH_COMPARE(&c, { "uhash", SIZED(with_uhash, in) },
			      { "jhash2", SIZED(with_jhash2, in), .own_sum = true },
			      { "hsiphash", SIZED(with_hsiphash, in), .own_sum = true },
			      { "siphash", SIZED(with_siphash, in), .own_sum = true });
	}
	kvfree(in);
}
