// SPDX-License-Identifier: GPL-2.0
/* Cuts a set's exceptions out of the prefixes around them. */
#include <stdlib.h>
#include <string.h>

#include "exceptions.h"

static int compare_places(const struct member *a, const struct member *b)
{
	return a->set - b->set ?: memcmp(&a->prefix, &b->prefix, sizeof(a->prefix));
}

static int compare_members(const void *left, const void *right)
{
	const struct member *a = left, *b = right;

	return compare_places(a, b) ?: (a->line > b->line) - (a->line < b->line);
}

/*
 * Returns how many of @members lie within @prefix. They must be sorted, and none may start
 * before @prefix does.
 */
static size_t count_within(const struct prefix *prefix, const struct member *members, size_t count)
{
	size_t low = 0;

	while (low < count) {
		size_t middle = low + (count - low) / 2;

		if (prefix_contains(prefix, &members[middle].prefix.address))
			low = middle + 1;
		else
			count = middle;
	}
	return low;
}

/*
 * Adds the parts of @prefix that are outside @holes, by halving it until each half is free
 * of holes or is one. The holes must be sorted, and lie within @prefix.
 */
static bool carve(struct reader *reader, struct prefix prefix, unsigned long line,
		  const struct member *holes, size_t count)
{
	size_t lower;

	if (!count)
		return reader_add_prefix(reader, line, &prefix);
	if (holes->prefix.length == prefix.length)
		return true;
	prefix.length++;
	lower = count_within(&prefix, holes, count);
	if (!carve(reader, prefix, line, holes, lower))
		return false;
	prefix.address.bytes[(prefix.length - 1) / 8] |= 0x80 >> (prefix.length - 1) % 8;
	return carve(reader, prefix, line, holes + lower, count - lower);
}

/*
 * Adds each member of one set, less the exceptions within it. A member that lies within an
 * exception is still added in its own turn, since the longest match decides.
 */
static bool add_set(struct reader *reader, const struct member *members, size_t count,
		    struct member *holes)
{
	size_t i, nr_holes = 0, passed = 0;

	for (i = 0; i < count; i++)
		if (members[i].exception)
			holes[nr_holes++] = members[i];
	for (i = 0; i < count; i++) {
		const struct prefix *prefix = &members[i].prefix;

		if (members[i].exception)
			passed++;
		else if (!carve(reader, *prefix, members[i].line, holes + passed,
				count_within(prefix, holes + passed, nr_holes - passed)))
			return false;
	}
	return true;
}

bool add_members(struct reader *reader, struct member *members, size_t count)
{
	size_t i, end, kept = 0, nr_holes = 0;
	struct member *holes;
	bool ok = true;

	if (!count)
		return true;
	qsort(members, count, sizeof(*members), compare_members);
	/* If a set has one prefix twice, the later line wins, as in "ipset -exist restore". */
	for (i = 0; i < count; i++) {
		if (i + 1 < count && !compare_places(&members[i], &members[i + 1]))
			continue;
		nr_holes += members[i].exception;
		members[kept++] = members[i];
	}
	holes = calloc(nr_holes + 1, sizeof(*holes));
	if (!holes)
		return reader_no_memory(reader);
	for (i = 0; ok && i < kept; i = end) {
		for (end = i; end < kept && members[end].set == members[i].set; end++)
			;
		ok = add_set(reader, members + i, end - i, holes);
	}
	free(holes);
	return ok;
}
