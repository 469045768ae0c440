/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Coordinated sampling: keep the keys whose hash is below a threshold. Samplers
 * that share a seed keep the same keys, so their samples can be combined.
 * See Documentation/sampling.rst.
 *
 * The threshold is 2^32 >> level, and the level is the least at which the sample
 * fits. So a sample depends on the set of keys alone, not on their order.
 */
#ifndef _LINUX_UHASH_SAMPLE_H
#define _LINUX_UHASH_SAMPLE_H

#include <linux/uhash/hash.h>
#include <linux/uhash/private/typed.h>

/* The largest and the default number of keys that a sampler keeps, and the longest key. */
#define UHASH_SAMPLER_MAX_ENTRIES	(1U << 16)
#define UHASH_SAMPLER_DEFAULT_ENTRIES	3000
#define UHASH_SAMPLER_MAX_KEY_LEN	64

/**
 * struct uhash_sampler_seed - What samplers must share.
 * @bytes: Random bytes. Whoever knows them can make keys that skew a sample.
 */
struct uhash_sampler_seed {
	u8 bytes[16];
};

/**
 * struct uhash_sampler - A sampler. It must not move once initialised.
 */
struct uhash_sampler {
	/* private: */
	u32 max_hash;
	struct uhash_seed seed;
	struct uhash_sampler_state *state;
};

/**
 * struct uhash_sample - A copy of a sampler's contents, the same on every architecture.
 * @seed_id: Equal for equal seeds; it does not reveal them.
 * @level: Each key was kept with probability 2^-@level. From 0 to 32.
 * @key_len: The size of a key.
 * @count: The number of keys.
 * @keys: The keys, one after the other.
 * @levels: For each key, the highest level at which it is kept. This lets a
 *	program without the seed combine samples. The library never reads it.
 */
struct uhash_sample {
	u64 seed_id;
	u32 level;
	u32 key_len;
	u32 count;
	void *keys;
	u8 *levels;
};

/**
 * struct uhash_estimate - The estimated size of a set.
 * @size: The estimate, which has no bias at a fixed level.
 * @low: A lower bound on the size, at the confidence asked for.
 * @high: An upper bound, at the same confidence.
 * @sampled: The number of sampled keys that the estimate is based on.
 */
struct uhash_estimate {
	u64 size;
	u64 low;
	u64 high;
	u32 sampled;
};

int __must_check uhash_sampler_init(struct uhash_sampler *sampler,
				    const struct uhash_params *params, const char *name,
				    const struct uhash_opts *opts);
void uhash_sampler_destroy(struct uhash_sampler *sampler);
void uhash_sampler_set_seed(struct uhash_sampler *sampler, const struct uhash_sampler_seed *seed);
void uhash_sampler_clear(struct uhash_sampler *sampler);
u32 uhash_sampler_count(const struct uhash_sampler *sampler);
struct uhash_sample * __must_check uhash_sampler_export(struct uhash_sampler *sampler);
int __must_check uhash_sampler_import(struct uhash_sampler *sampler,
				      const struct uhash_sample *sample);
int __must_check uhash_sampler_merge(struct uhash_sampler *sampler, struct uhash_sampler *other);
int __must_check uhash_sampler_intersect(struct uhash_sampler *sampler,
					 struct uhash_sampler *other);
int __must_check uhash_sampler_estimate(struct uhash_sampler *sampler,
					bool (*in_set)(const void *key, void *arg), void *arg,
					u32 one_in, struct uhash_estimate *estimate);
void __uhash_sampler_keep(struct uhash_sampler *sampler, const void *key);

/**
 * uhash_sampler_add() - Show the sampler a key.
 * @sampler: The sampler.
 * @params: Its parameters.
 * @key: The key. Showing it again changes nothing.
 *
 * A key that is not kept costs one hash and one comparison. One that is takes
 * the sampler's lock, and now and then a pass over the sample.
 *
 * Context: Any context that may take a spinlock_t with interrupts off, on any
 * number of CPUs. Allocates nothing, unless it has %UHASH_F_ON_DEMAND.
 * Return: Nothing.
 */
static __always_inline void
uhash_sampler_add(struct uhash_sampler *sampler, const struct uhash_params *params, const void *key)
{
	/*
	 * This can race with a change of seed. At worst the key is then dropped,
	 * as it would have been if it had come just before the change emptied the
	 * sample.
	 */
	u32 hash = data_race(uhash(&sampler->seed, key, params->key_len));

	if (unlikely(hash <= READ_ONCE(sampler->max_hash)))
		__uhash_sampler_keep(sampler, key);
}

/**
 * DEFINE_UHASH_SAMPLER() - Define a sampler type.
 * @name: The name of the new struct, and the prefix of its functions.
 * @key_type: The keys' type. Its padding must be zeroed, and for samples from
 *	different machines its layout and byte order must be the same on all.
 *
 * For each ``uhash_sampler_VERB()`` this defines a type-checked ``name_VERB()``
 * without the params argument.
 */
#define DEFINE_UHASH_SAMPLER(name, key_type)					\
	static_assert(sizeof(key_type) <= UHASH_SAMPLER_MAX_KEY_LEN);		\
	__UHASH_BARE_KEY(name, key_type)					\
	__UHASH_TYPED_TABLE(name, name##_key_t, uhash_sampler)			\
	__UHASH_TYPED_BY_VALUE(name, uhash_sampler)				\
	__uhash_typed void name##_add(struct name *t, const name##_key_t *key)	\
	{									\
		uhash_sampler_add(&t->base, &name##__params, key);		\
	}									\
	__uhash_typed void name##_set_seed(struct name *t, const struct uhash_sampler_seed *seed) \
	{									\
		uhash_sampler_set_seed(&t->base, seed);				\
	}									\
	__uhash_typed void name##_clear(struct name *t)				\
	{									\
		uhash_sampler_clear(&t->base);					\
	}									\
	__uhash_typed struct uhash_sample * __must_check name##_export(struct name *t) \
	{									\
		return uhash_sampler_export(&t->base);				\
	}									\
	__uhash_typed int __must_check						\
	name##_import(struct name *t, const struct uhash_sample *sample)	\
	{									\
		return uhash_sampler_import(&t->base, sample);			\
	}									\
	__uhash_typed int __must_check name##_merge(struct name *t, struct name *other) \
	{									\
		return uhash_sampler_merge(&t->base, &other->base);		\
	}									\
	__uhash_typed int __must_check name##_intersect(struct name *t, struct name *other) \
	{									\
		return uhash_sampler_intersect(&t->base, &other->base);		\
	}									\
	struct name##__closure {						\
		bool (*fn)(const name##_key_t *key, void *arg);			\
		void *arg;							\
	};									\
	static inline __maybe_unused bool name##__call(const void *key, void *arg) \
	{									\
		struct name##__closure *closure = arg;				\
										\
		return closure->fn(key, closure->arg);				\
	}									\
	__uhash_typed int __must_check						\
	name##_estimate(struct name *t, bool (*in_set)(const name##_key_t *key, void *arg), \
			void *arg, u32 one_in, struct uhash_estimate *estimate)	\
	{									\
		struct name##__closure closure = { in_set, arg };		\
										\
		return uhash_sampler_estimate(&t->base, in_set ? name##__call : NULL, \
					      &closure, one_in, estimate);	\
	}									\
	struct name

#endif /* _LINUX_UHASH_SAMPLE_H */
