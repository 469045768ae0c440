// SPDX-License-Identifier: GPL-2.0
/* The minimal index against cmph's BDZ. */
#include <cmph.h>
#include <linux/uhash/perfect.h>

#include "host.h"

DEFINE_UHASH_INDEX(key_index, struct key);
DEFINE_UHASH_PERFECT_SET(key_set, struct key);

static struct key *keys;
static u32 n, passes;
static struct key_index ours;
static cmph_t *theirs;
static void *packed;

static u64 ours_build(void *unused)
{
	REQUIRE(!key_index_init(&ours, NULL, NULL) && !key_index_build(&ours, keys, n, NULL));
	return key_index_count(&ours);
}

static void ours_free(void *unused)
{
	key_index_destroy(&ours);
}

static u64 theirs_build(void *unused)
{
	cmph_io_adapter_t *source = cmph_io_struct_vector_adapter(keys, sizeof(*keys), 0,
								  sizeof(*keys), n);
	cmph_config_t *config = cmph_config_new(source);

	cmph_config_set_algo(config, CMPH_BDZ);
	theirs = cmph_new(config);
	REQUIRE(theirs);
	cmph_config_destroy(config);
	cmph_io_struct_vector_adapter_destroy(source);
	return cmph_size(theirs);
}

static void theirs_free(void *unused)
{
	cmph_destroy(theirs);
}

/* The keys are random, so going through them in order reads the index at random. */
#define SUM_NUMBERS(lookup) ({							\
	u64 __sum = 0;								\
										\
	for (u32 __pass = 0; __pass < passes; __pass++)				\
		for (const struct key *key = keys; key < keys + n; key++) {	\
			__sum += (lookup);					\
			barrier();						\
		}								\
	__sum;									\
})

/* One RCU section for all: in the kernel it is nearly free, but not in liburcu. */
static u64 ours_lookups(void *unused)
{
	u64 sum;

	rcu_read_lock();
	sum = SUM_NUMBERS(key_index_lookup(&ours, key));
	rcu_read_unlock();
	return sum;
}

/* The packed form, which is cmph's smallest and saves it a pointer or two. */
static u64 theirs_lookups(void *unused)
{
	return SUM_NUMBERS(cmph_search_packed(packed, (const char *)key, sizeof(*key)));
}

static void measure_built(struct bench_case c)
{
	ours_build(NULL);
	theirs_build(NULL);
	packed = malloc(cmph_packed_size(theirs));
	REQUIRE(packed);
	cmph_pack(theirs, packed);

	passes = DIV_ROUND_UP(2000000, n);
	c.name = "perfect_index";
	c.ops = passes * n;
	c.sum = (u64)passes * n * (n - 1) / 2;
	BENCH_COMPARE(&c, { "uhash", ours_lookups }, { "cmph_bdz", theirs_lookups });
	c.name = "perfect_bits";
	if (bench_wanted(c.name))
		bench_row(&c, "bits", bench_stat(ours.base.base.state, "bits_per_key"), "cmph_bdz",
			  8000ULL * cmph_packed_size(theirs) / n);
	free(packed);
	ours_free(NULL);
	theirs_free(NULL);
}

/* Thousandths of a byte for each key, the finished table included. */
static u64 peak_of_table(u32 flags)
{
	struct key_set set;

	shim_take_peak();
	REQUIRE(!key_set_init(&set, NULL, &(struct uhash_opts){ .flags = flags }) &&
		!key_set_build_array(&set, keys, n, NULL));
	key_set_destroy(&set, NULL, NULL);
	return shim_take_peak() * 1000 / n;
}

void bench_index(void)
{
	static const u32 sizes[] = { 60000, 1000000, 10000000 };
	u32 i;

	for (i = 0; i < ARRAY_SIZE(sizes) && bench_wanted_any("perfect_"); i++) {
		struct bench_case c = { "perfect_build", sizeof(*keys), sizes[i], sizes[i],
					i == 2 ? 1 : 5, sizes[i] };

		n = sizes[i];
		keys = random_keys(n);
		BENCH_COMPARE(&c, { "uhash", ours_build, NULL, ours_free },
			      { "cmph_bdz", theirs_build, NULL, theirs_free });
		c.rounds = i == 2 ? 3 : 0;
		if (bench_wanted("perfect_index") || bench_wanted("perfect_bits"))
			measure_built(c);
		c.name = "perfect_peak";
		if (bench_wanted(c.name))
			bench_row(&c, "bytes", peak_of_table(0), "fks_layout",
				  peak_of_table(UHASH_F_FKS));
		free(keys);
	}
}
