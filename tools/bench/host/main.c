// SPDX-License-Identifier: GPL-2.0
/* usage: bench [CASE]. The benchmarks that need a userspace peer, or two CPUs. */
#include "host.h"

char *bench_only;

void bench_print(const char *line)
{
	puts(line);
}

void bench_ran(const struct bench_case *c, const struct bench_side *side, u64 ns)
{
}

void bench_require(bool ok, const char *what)
{
	if (ok)
		return;
	fprintf(stderr, "benchmark gave a wrong result: %s\n", what);
	exit(1);
}

struct key *random_keys(u32 n)
{
	struct key *keys = malloc(array_size(n, sizeof(*keys)));

	REQUIRE(keys);
	while (n--)
		keys[n] = (struct key){ { bench_random(), bench_random() } };
	return keys;
}

int main(int argc, char **argv)
{
	bench_only = argv[1];
	setlinebuf(stdout);
	shim_start();
	shim_seed_random(ktime_get_ns());
	bench_index();
	bench_threads();
	return 0;
}
