// SPDX-License-Identifier: GPL-2.0
/* uhash_bench.ko: runs the benchmarks as it loads, and logs a row for each. */
#include <linux/kernel_read_file.h>
#include <linux/module.h>
#include <linux/vmalloc.h>

#include "bench.h"

char *bench_only;
module_param_named(only, bench_only, charp, 0);

void bench_print(const char *line)
{
	pr_err("%s\n", line);
}

/* The guest exists for this run alone. */
void bench_require(bool ok, const char *what)
{
	if (!ok)
		panic("benchmark gave a wrong result: %s", what);
}

static int __init bench_init(void)
{
	ssize_t size = kernel_read_file_from_path("/flow-keys", 0, (void **)&captured_keys, INT_MAX,
						  NULL, READING_UNKNOWN);

	nr_captured_keys = size > 0 ? size / 40 : 0;
	bench_hashes();
	bench_updates();
	bench_others();
	bench_lookups();
	vfree(captured_keys);
	return 0;
}
module_init(bench_init);

MODULE_DESCRIPTION("Benchmarks of uhash");
MODULE_LICENSE("GPL");
