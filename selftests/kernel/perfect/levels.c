// SPDX-License-Identifier: GPL-2.0
/* An index that is large enough to have two levels. */
#include <linux/bitmap.h>

#include "items.h"
#include "perfect/perfect.h"
#include "perfect/slices.h"

#define LEAST	UHASH_SLICES_MIN_KEYS

DEFINE_UHASH_INDEX(number_index, u64);

static u64 *make_numbers(u32 n)
{
	u64 *numbers = TEST_NEW(u64, n);

	while (n--)
		numbers[n] = n;
	return numbers;
}

/* The first @n keys have the numbers below @n, and the strangers after them stay below it. */
static void check_numbers(struct uhash_index *index, const struct uhash_params *params,
			  const void *keys, u32 n, u32 strangers)
{
	size_t size = params->key_len ?: sizeof(struct uhash_key);
	unsigned long *taken = TEST_NEW(unsigned long, BITS_TO_LONGS(n));
	u32 i, j, step, numbers[50];

	for (i = 0; i < n + strangers && !test_failed(); i += step) {
		step = min_t(u32, n + strangers - i, ARRAY_SIZE(numbers));
		rcu_read_lock();
		uhash_index_lookup_batch(index, params, keys + i * size, step, numbers);
		for (j = 0; j < step; j++) {
			struct uhash_key key = __uhash_key_at(params, keys, i + j);

			if (CHECK(numbers[j] < n))
				CHECK_EQ(__test_and_set_bit(numbers[j], taken), i + j >= n);
			CHECK_EQ(uhash_index_lookup(index, params, key), numbers[j]);
		}
		rcu_read_unlock();
		cond_resched();
	}
}

/*
 * Counters with several steps, under both kinds of signature. False alarm: fewer
 * than one draw in 100 fails, so eight in a row in any round: below 10^-14.
 */
static void levels_number_evenly_spaced_keys(void)
{
	static const u32 lengths[] = { 4, 8, 16, 7, 72 }, steps[] = { 1, 100, 4096 };
	u8 *keys = test_alloc(2 * LEAST * 72);
	u32 round, i;

	for (round = 0; round < (test_native ? 15 : 2) && !test_failed(); round++) {
		const struct uhash_params params = { .key_len = lengths[round % 5] };
		u32 n = LEAST + (round ? test_below(LEAST / 2) : 0), strangers = LEAST / 2;
		struct uhash_index index;

		memset(keys, 0, (n + strangers) * params.key_len);
		for (i = 0; i < n + strangers; i++)
			put_unaligned_le32(i * steps[round % 3], keys + i * params.key_len);
		if (!CHECK_OK(uhash_index_init(&index, &params, NULL, NULL)))
			return;
		if (CHECK_OK(uhash_index_build(&index, keys, n, NULL)))
			check_numbers(&index, &params, keys, n, strangers);
		CHECK_RANGE(test_stat(index.base.state, "bumped"), 1, n / 64 + 1500);
		uhash_index_destroy(&index);
	}
}

/* Whatever a stranger's signature and its bucket's pilot, its number is below n. */
static void levels_keep_the_last_slice_inside(void)
{
	u64 *numbers = make_numbers(LEAST + 9);
	const struct uhash_perfect_table *table;
	struct number_index index;
	u32 n;

	if (!CHECK_OK(number_index_init(&index, NULL, NULL)))
		return;
	for (n = LEAST; n < LEAST + 9; n += test_native ? 1 : 9) {
		CHECK_OK(number_index_build(&index, numbers, n, NULL));
		rcu_read_lock();
		table = uhash_perfect_current(index.base.base.state);
		CHECK_RANGE(n - __uhash_slice_base(table->hot.nr_buckets - 1), 1024, 1033);
		rcu_read_unlock();
	}
	number_index_destroy(&index);
}

static u32 key_reads, collisions_left;

/* Key 1 is signed as key 0 in the build's two passes, but compared as itself. */
static struct uhash_key watched_key(const void *obj)
{
	struct uhash_key key = *(const struct uhash_key *)obj;
	static u32 turn;

	key_reads++;
	if (collisions_left && *(const u64 *)key.data == 1) {
		if (++turn % 3)
			key.data -= sizeof(u64);
		else
			collisions_left--;
	}
	return key;
}

static const struct uhash_params watched = { .get_key = watched_key };

static struct uhash_key *keys_of(const u64 *numbers, u32 n)
{
	struct uhash_key *keys = TEST_NEW(struct uhash_key, n);

	while (n--)
		keys[n] = (struct uhash_key){ &numbers[n], sizeof(u64) };
	return keys;
}

/* One pair; so many that too many keys are bumped; so many that a part overflows. */
static void levels_find_duplicates_in_one_draw(void)
{
	static const u32 distinct[] = { LEAST - 1, LEAST / 2, 3, 1 };
	u64 *numbers = make_numbers(LEAST);
	struct uhash_key *keys = keys_of(numbers, LEAST);
	struct uhash_duplicate dup;
	struct uhash_index index;
	u32 round, i;

	if (!CHECK_OK(uhash_index_init(&index, &watched, NULL, NULL)))
		return;
	for (round = 0; round < ARRAY_SIZE(distinct); round++) {
		for (i = 0; i < LEAST; i++)
			numbers[i] = i % distinct[round];
		key_reads = 0;
		CHECK_EQ(uhash_index_build(&index, keys, LEAST, &dup), -EEXIST);
		CHECK(dup.first < distinct[round] && dup.second == dup.first + distinct[round]);
		CHECK_RANGE(key_reads, 2, 2 * LEAST + 2);
	}
	uhash_index_destroy(&index);
}

static void levels_give_way_after_bad_luck(void)
{
	struct uhash_key *keys = keys_of(make_numbers(LEAST), LEAST);
	struct uhash_index index;
	u32 times;

	if (!CHECK_OK(uhash_index_init(&index, &watched, NULL, NULL)))
		return;
	for (times = 1; times <= 8; times += 7) {
		collisions_left = times;
		if (CHECK_OK(uhash_index_build(&index, keys, LEAST, NULL)))
			check_numbers(&index, &watched, keys, LEAST, 0);
		CHECK(test_stat(index.base.state, "draws") > times);
		CHECK(!test_stat(index.base.state, "bumped") == (times == 8));
	}
	collisions_left = 0;
	uhash_index_destroy(&index);
}

static void build_when_killed(void *index)
{
	u64 *numbers = make_numbers(LEAST);

	test_kill_self();
	CHECK_EQ(number_index_build(index, numbers, LEAST, NULL), -EINTR);
}

static void levels_leave_the_old_index_on_failure(void)
{
	u64 *numbers = make_numbers(LEAST);
	struct number_index index;
	int err = -ENOMEM;
	u32 nth;

	if (!test_can_fail_allocations() || !CHECK_OK(number_index_init(&index, NULL, NULL)))
		return;
	CHECK_OK(number_index_build(&index, numbers, 100, NULL));
	test_thread_join(test_thread_start(build_when_killed, &index));
	for (nth = 1; err && !test_failed(); nth++) {
		check_numbers(&index.base, &number_index__params, numbers, 100, 100);
		test_fail_allocation(nth, false);
		err = number_index_build(&index, numbers, LEAST, NULL);
		CHECK_EQ(err, test_heal_allocations() ? -ENOMEM : 0);
	}
	CHECK(nth > 17);
	check_numbers(&index.base, &number_index__params, numbers, LEAST, 0);
	number_index_destroy(&index);
}

TEST_SUITE(perfect__levels,
	   TEST_CASE(levels_number_evenly_spaced_keys),
	   TEST_CASE(levels_keep_the_last_slice_inside),
	   TEST_CASE(levels_find_duplicates_in_one_draw),
	   TEST_CASE(levels_give_way_after_bad_luck),
	   TEST_CASE(levels_leave_the_old_index_on_failure));
