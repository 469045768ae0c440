// SPDX-License-Identifier: GPL-2.0
/* uhash_bench.ko: runs the benchmarks as it loads, and logs a row for each. */
#include "bench.h"

#include <linux/fs.h>
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/version.h>

char *bench_only;
module_param_named(only, bench_only, charp, 0);

static bool profile;
module_param(profile, bool, 0);

/* UML's clock source is the host's monotonic clock, which perf uses too, in these steps. */
#define NS_PER_CYCLE	256

void bench_ran(const struct bench_case *c, const struct bench_side *side, u64 ns)
{
	struct system_time_snapshot now;

	if (!profile)
		return;
#if LINUX_VERSION_MAJOR >= 7
	ktime_get_snapshot_id(CLOCK_REALTIME, &now);
#else
	ktime_get_snapshot(&now);
#endif
	pr_err("SPAN %s %u %u %s %llu %llu\n", c->name, c->key_bytes, c->entries, side->name,
	       now.cycles * NS_PER_CYCLE - ns, now.cycles * NS_PER_CYCLE);
}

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

static void __init read_captured_keys(void)
{
	struct file *file = filp_open("/flow-keys", O_RDONLY, 0);
	loff_t size, at = 0;

	if (IS_ERR(file))
		return;
	size = i_size_read(file_inode(file));
	captured_keys = bench_alloc(size);
	nr_captured_keys = (u32)size / 40;
	REQUIRE(kernel_read(file, captured_keys, size, &at) == size);
	filp_close(file, NULL);
}

static int __init bench_init(void)
{
	read_captured_keys();
#ifdef BENCH_CACHES
	bench_caches();
#endif
	bench_hashes();
	bench_updates();
	bench_walks();
	bench_others();
	bench_lookups();
	kvfree(captured_keys);
	return 0;
}
module_init(bench_init);

MODULE_DESCRIPTION("Benchmarks of uhash");
MODULE_LICENSE("GPL");
