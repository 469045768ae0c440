// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util.h"

#define LARGE	(1 << 20)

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

/*
 * malloc() succeeds even if the machine lacks the memory, and the OOM killer strikes later.
 * So large allocations ask /proc/meminfo first.
 */
bool memory_is_short(size_t size)
{
	unsigned long long total = 0, available = 0, kept;
	FILE *file = fopen("/proc/meminfo", "r");
	int known;

	if (!file)
		return false;
	known = fscanf(file, "MemTotal: %llu kB MemFree: %*u kB MemAvailable: %llu", &total,
		       &available);
	fclose(file);
	/* Leave the rest of the machine a sixteenth of its memory, but at most 64 MiB. */
	kept = total / 16 < 65536 ? total / 16 : 65536;
	return known == 2 && size / 1024 + kept > available;
}

void *grow_array(void *array, size_t count, size_t *room, size_t size)
{
	bool large = count >= LARGE / size;
	size_t more = large ? count / 4 : count + 64;

	if (count < *room)
		return array;
	/* Count the whole array again, since qsort() will allocate a copy of it. */
	if (large && memory_is_short((count + 2 * more) * size)) {
		errno = ENOMEM;
		return NULL;
	}
	array = reallocarray(array, count + more, size);
	if (array)
		*room = count + more;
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
