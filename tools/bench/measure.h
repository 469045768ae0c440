/* SPDX-License-Identifier: GPL-2.0 */
/* Timing and reporting, for the benchmarks in the kernel and on the host. */
#ifndef _UHASH_BENCH_MEASURE_H
#define _UHASH_BENCH_MEASURE_H

#include <linux/kernel.h>
#include <linux/types.h>

#define BENCH_ROUNDS	7

/* One contender. Only @run is timed; it returns a checksum of what it found. */
struct bench_side {
	const char *name;
	u64 (*run)(void *arg);
	void (*before)(void *arg);
	void (*after)(void *arg);
	/* Its checksum is of other things, so it only has to be the same in every round. */
	bool own_sum;
};

struct bench_case {
	const char *name;
	u32 key_bytes;
	u32 entries;
	u32 ops;	/* in one run */
	u32 rounds;	/* odd; 0 for BENCH_ROUNDS */
	u64 sum;	/* what a run must return */
	void *arg;
};

/* Runs ours, which comes first, and its peers in turn, and reports each one's median. */
void bench_compare(const struct bench_case *c, const struct bench_side *sides, u32 count);
#define BENCH_COMPARE(c, ...)							\
	do {									\
		const struct bench_side __sides[] = { __VA_ARGS__ };		\
										\
		bench_compare(c, __sides, ARRAY_SIZE(__sides));			\
	} while (0)

/* Reports one row. The values are in thousandths of @unit. */
void bench_row(const struct bench_case *c, const char *unit, u64 ours, const char *peer,
	       u64 theirs);
u64 bench_median(u64 *values, u32 count);
u64 bench_random(void);
u32 bench_below(u32 bound);
/* Whether the user asked for this case, or for all. */
bool bench_wanted(const char *name);
/* The same for the cases whose names start with @prefix. */
bool bench_wanted_any(const char *prefix);
/* A field of a table's debugfs stats. @state is the table's private state. */
u64 bench_stat(void *state, const char *name);

/* What the kernel's and the host's main.c provide. */
extern char *bench_only;
void bench_print(const char *line);
/* Called at the end of each timed run, which took @ns. */
void bench_ran(const struct bench_case *c, const struct bench_side *side, u64 ns);
/* Ends the whole run if @ok is false: a figure must not come from wrong results. */
void bench_require(bool ok, const char *what);
#define REQUIRE(cond)	bench_require(cond, #cond)

#endif /* _UHASH_BENCH_MEASURE_H */
