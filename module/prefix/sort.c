// SPDX-License-Identifier: GPL-2.0
/*
 * Checks a caller's prefixes and orders them by version, address and length, which
 * puts each after those that hold it. sort() is not linear and cannot be killed,
 * so this is a radix sort.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "build.h"

#define DIGITS	sizeof(struct uhash_cidr)

/* Returns digit @i of the sort key, counted from the least significant. */
static u8 digit(const struct uhash_cidr *cidr, u32 i)
{
	if (!i)
		return cidr->length;
	return i < DIGITS - 1 ? cidr->addr[sizeof(cidr->addr) - i] : cidr->version;
}

static int compare(const struct uhash_cidr *a, const struct uhash_cidr *b)
{
	return a->version - b->version ?: memcmp(a->addr, b->addr, sizeof(a->addr)) ?:
	       a->length - b->length;
}

static bool valid(const struct uhash_cidr *cidr)
{
	struct prefix_addr addr = prefix_addr(cidr->addr);

	return (cidr->version == 4 || cidr->version == 6) &&
	       cidr->length <= (cidr->version == 4 ? 32 : 128) &&
	       prefix_holds(addr, cidr->length, addr);
}

static int blame(const struct prefix_input *in, u32 first, u32 second, int err,
		 struct uhash_duplicate *dup)
{
	if (dup) {
		dup->first = prefix_position(in, first);
		dup->second = prefix_position(in, second);
	}
	return err;
}

/* Returns 0 if the prefixes are in order, 1 if they are not, -EEXIST with @dup, or -EINTR. */
static int check_order(const struct prefix_input *in, struct uhash_duplicate *dup)
{
	u32 i;

	for (i = 1; i < in->n; i++) {
		int order = compare(prefix_cidr(in, i - 1), prefix_cidr(in, i));

		if (order >= 0)
			return order ? 1 : blame(in, i - 1, i, -EEXIST, dup);
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

/* Sorts stably by digit @d, from in->order into @to. It overwrites that digit's @counts. */
static int distribute(const struct prefix_input *in, u32 d, u32 *counts, u32 *to)
{
	u32 i, sum = 0;

	for (i = 0; i <= U8_MAX; i++) {
		sum += counts[i];
		counts[i] = sum - counts[i];
	}
	for (i = 0; i < in->n; i++) {
		u32 at = counts[digit(prefix_cidr(in, i), d)]++;

		to[at] = prefix_position(in, i);
		if (uhash_killed(i))
			return -EINTR;
	}
	return 0;
}

static int radix_sort(struct prefix_input *in)
{
	u32 (*counts)[U8_MAX + 1] = uhash_alloc_array(in->mem, DIGITS, sizeof(*counts));
	int err = counts ? 0 : -ENOMEM;
	u32 i, d, *spare = NULL;

	for (i = 0; i < in->n && !err; i++) {
		for (d = 0; d < DIGITS; d++)
			counts[d][digit(prefix_cidr(in, i), d)]++;
		if (uhash_killed(i))
			err = -EINTR;
	}
	for (d = 0; d < DIGITS && !err; d++) {
		if (counts[d][digit(prefix_cidr(in, 0), d)] == in->n)
			continue;
		if (!spare)
			spare = uhash_alloc_array_uninit(in->mem, in->n, sizeof(*spare));
		err = spare ? distribute(in, d, counts[d], spare) : -ENOMEM;
		swap(in->order, spare);
	}
	kvfree(spare);
	kvfree(counts);
	return err;
}

/* The caller frees in->order, also after an error. */
int uhash_prefix_sort(struct prefix_input *in, struct uhash_duplicate *dup)
{
	int ret;
	u32 i;

	for (i = 0; i < in->n; i++) {
		if (!valid(prefix_cidr(in, i)))
			return blame(in, i, i, -EINVAL, dup);
		if (uhash_killed(i))
			return -EINTR;
	}
	ret = check_order(in, dup);
	return ret <= 0 ? ret : radix_sort(in) ?: check_order(in, dup);
}
