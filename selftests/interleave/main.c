// SPDX-License-Identifier: GPL-2.0
/*
 * usage: interleave cache|dict SEED RUNS
 * Runs that model with the seeds from SEED on. Exits with 1 at the first fault.
 */
#include <signal.h>

#include "interleave.h"
#include "items.h"

/* With fewer, a rare path may be missed by chance. */
#define RUNS_FOR_ALL_EVENTS	2000

static struct event {
	const char *name;
	u64 times;
} events[16];
static u64 seed;

void saw(const char *name, bool happened)
{
	struct event *event = events;

	while (event->name && strcmp(event->name, name))
		event++;
	event->name = name;
	event->times += happened;
}

void fail(const char *what, int line)
{
	printf("%s, in line %d and task %u; replay with SEED=%llu RUNS=1\n", what, line,
	       sched_current(), seed);
	exit(1);
}

void shim_bug(const char *file, int line, const char *what)
{
	fail(what, line);
}

/* These two serve check_dict() and check_cache(). */
void test_fail(const char *file, int line, const char *what, s64 got, s64 low, s64 high)
{
	fail(what, line);
}

bool test_failed(void)
{
	return false;
}

static void crashed(int signal)
{
	fail("a wild pointer is followed", 0);
}

int main(int argc, char **argv)
{
	const struct event *event;
	u64 i, runs;

	if (argc != 4) {
		fputs("usage: interleave cache|dict SEED RUNS\n", stderr);
		return 2;
	}
	seed = strtoull(argv[2], NULL, 10);
	runs = strtoull(argv[3], NULL, 10);
	signal(SIGSEGV, crashed);
	signal(SIGBUS, crashed);
	EXPECT(!uhash_dict_caches_init());
	for (i = 0; i < runs; i++, seed++) {
		memory_reset();
		sched_reset(seed);
		(strcmp(argv[1], "cache") ? run_dict_model : run_cache_model)();
	}
	printf("%llu runs; seen:", runs);
	for (event = events; event->name; event++)
		printf(" %llu %s%c", event->times, event->name, event[1].name ? ',' : '\n');
	/* False alarm: each occurs in more than one run in a hundred, so below 10^-7. */
	for (event = events; event->name; event++)
		EXPECT(event->times || runs < RUNS_FOR_ALL_EVENTS);
	return 0;
}
