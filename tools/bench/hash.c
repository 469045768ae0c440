// SPDX-License-Identifier: GPL-2.0
/* The hash functions alone, on keys in the first-level cache. */
#include <linux/random.h>
#include <linux/siphash.h>

#include "bench.h"

#define KEYS	256
#define CALLS	(4 * QUERIES)

static struct uhash_seed seed;
static u32 jhash_seed;
static siphash_key_t sip_key;
static hsiphash_key_t hsip_key;
static u64 keys[KEYS][5];

/* The barrier makes each call load its seed, as a lookup has to. */
#define DEFINE_HASH_LOOP(name, call)						\
	static __always_inline u64 name(void *unused, const struct shape *shape)	\
	{									\
		const u32 len = shape->ours.key_len;				\
		u64 sum = 0;							\
										\
		for (u32 i = 0; i < CALLS; i++) {				\
			const void *key = keys[i % KEYS];			\
										\
			sum += (call);						\
			barrier();						\
		}								\
		return sum;							\
	}									\
	FOR_BOTH_SIZES(name)

DEFINE_HASH_LOOP(with_uhash, uhash(&seed, key, len))
DEFINE_HASH_LOOP(with_jhash2, jhash2(key, len / 4, jhash_seed))
DEFINE_HASH_LOOP(with_hsiphash, hsiphash(key, len, &hsip_key))
DEFINE_HASH_LOOP(with_siphash, siphash(key, len, &sip_key))

void bench_hashes(void)
{
	struct {
		u32 len;
	} size;

	REQUIRE(!uhash_seed_draw(&seed));
	jhash_seed = get_random_u32();
	get_random_bytes(&sip_key, sizeof(sip_key));
	get_random_bytes(&hsip_key, sizeof(hsip_key));
	get_random_bytes(keys, sizeof(keys));
	for (size.len = 16; size.len <= 40; size.len += 24) {
		struct bench_case c = { "hash", size.len, 0, CALLS };
		u32 i;

		/* The length is no constant here, so this is other code than that timed. */
		for (i = 0; i < KEYS; i++)
			c.sum += (u64)__uhash_mix(__uhash_raw_any(&seed, keys[i], size.len)) *
				 (CALLS / KEYS);
		BENCH_COMPARE(&c, { "uhash", SIZED(with_uhash, &size) },
			      { "jhash2", SIZED(with_jhash2, &size), .own_sum = true },
			      { "hsiphash", SIZED(with_hsiphash, &size), .own_sum = true },
			      { "siphash", SIZED(with_siphash, &size), .own_sum = true });
	}
}
