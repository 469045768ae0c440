// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "util.h"

bool parse_number(const char *text, uint64_t max, uint64_t *value)
{
	if (!*text || (text[0] == '0' && text[1]))
		return false;
	for (*value = 0; *text; text++)
		if (*text < '0' || *text > '9' || __builtin_mul_overflow(*value, 10, value) ||
		    __builtin_add_overflow(*value, *text - '0', value))
			return false;
	return *value <= max;
}

void *grow_array(void *array, size_t count, size_t *room, size_t size)
{
	if (count < *room)
		return array;
	array = reallocarray(array, 2 * count + 64, size);
	if (array)
		*room = 2 * count + 64;
	return array;
}

size_t sort_unique(void *array, size_t count, size_t size,
		   int (*compare)(const void *, const void *))
{
	size_t i, kept = 1;

	if (!count)
		return 0;
	qsort(array, count, size, compare);
	for (i = 1; i < count; i++)
		if (compare(array + (kept - 1) * size, array + i * size))
			memmove(array + kept++ * size, array + i * size, size);
	return kept;
}
