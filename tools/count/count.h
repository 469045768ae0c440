/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Cases whose instructions are counted. To add a table, give it a file in this
 * folder with a COUNT_CASES() function, and run "make count UPDATE=1".
 */
#ifndef _UHASH_COUNT_H
#define _UHASH_COUNT_H

#include <valgrind/callgrind.h>

#define ENTRIES	4000

struct key {
	u64 word[2];
};

struct object {
	struct key key;
	u64 value;
};

/* The first ENTRIES are for the table, and the others for misses. */
extern struct object objects[2 * ENTRIES];

void count_register(void (*cases)(void));
void count_require(bool ok, const char *what);
#define REQUIRE(cond)	count_require(cond, #cond)

/* Defines a function that runs once, and gets the same hash functions every time. */
#define COUNT_CASES(name)							\
	static void name(void);							\
	static __attribute__((__constructor__)) void register_##name(void)	\
	{									\
		count_register(name);						\
	}									\
	static void name(void)

/*
 * Counts this thread's instructions in @ok, for each i below @times. It must be true
 * every time. The nested function keeps one case's code independent of the others.
 */
#define COUNT_PER(name, ops, times, ok) do {					\
	noinline u32 loop(void)							\
	{									\
		u32 good = 0;							\
										\
		for (u32 i = 0; i < (times); i++)				\
			good += !!(ok);						\
		return good;							\
	}									\
	char label[64];								\
	u32 done;								\
										\
	snprintf(label, sizeof(label), "%s %u", name, ops);			\
	CALLGRIND_TOGGLE_COLLECT;						\
	done = loop();								\
	CALLGRIND_TOGGLE_COLLECT;						\
	CALLGRIND_DUMP_STATS_AT(label);						\
	count_require(done == (times), label);					\
} while (0)

/* An operation on each entry i, and one call that deals with all entries. */
#define COUNT_EACH(name, ok)	COUNT_PER(name, ENTRIES, ENTRIES, ok)
#define COUNT_ALL(name, ok)	COUNT_PER(name, ENTRIES, 1, ok)

#endif /* _UHASH_COUNT_H */
