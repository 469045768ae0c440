// SPDX-License-Identifier: GPL-2.0
/* Estimates the size of a set from a sample, and reports a sampler's statistics. */
#include <linux/export.h>
#include <linux/math.h>

#include "../flat/flat.h"
#include "sample.h"

#define MAX_ONE_IN	1000000000
/* debugfs gives bounds at 95%. */
#define REPORT_ONE_IN	20

/*
 * The number X of sampled keys has a mean mu and, by pairwise independence, a
 * variance below mu. So by Chebyshev's inequality, (X - mu)^2 < N mu except one
 * time in N, where N is @one_in. Solved for mu, that gives the bounds (2X + N -+
 * sqrt(N (4X + N))) / 2.
 */
static struct uhash_estimate estimate_from(u32 sampled, u32 level, u32 one_in)
{
	u64 middle = 2ULL * sampled + one_in;
	u64 spread = int_sqrt64(one_in * (4ULL * sampled + one_in)) + 1;
	struct uhash_estimate estimate = { sampled, sampled, sampled, sampled };

	/* At level 0 every key was kept. */
	if (level) {
		estimate.size <<= level;
		estimate.low = max(estimate.low, (middle - min(middle, spread)) << (level - 1));
		estimate.high = (middle + spread) << (level - 1);
	}
	return estimate;
}

/**
 * uhash_sampler_estimate() - Estimate how many distinct keys of some kind were seen.
 * @sampler: The sampler.
 * @in_set: Says whether a key counts, or NULL if all do. It may sleep. It may be
 *	chosen afterwards, but not by looking at the sample.
 * @arg: Passed to @in_set.
 * @one_in: The bounds may be wrong one time in this many, from 2 to 10^9; 20 is
 *	95% confidence.
 * @estimate: Receives the result.
 *
 * The lack of bias and the bounds are proven for a fixed level. Here the level
 * adapts to the data, which matters only when the entry cap is small.
 *
 * Context: Process context. May sleep.
 * Return: 0, -ERANGE for a bad @one_in, or -ENOMEM.
 */
int uhash_sampler_estimate(struct uhash_sampler *sampler,
			   bool (*in_set)(const void *key, void *arg), void *arg, u32 one_in,
			   struct uhash_estimate *estimate)
{
	struct uhash_sample *sample;
	u32 i, sampled = 0;

	if (one_in < 2 || one_in > MAX_ONE_IN)
		return -ERANGE;
	sample = uhash_sampler_export(sampler);
	if (IS_ERR(sample))
		return PTR_ERR(sample);
	for (i = 0; i < sample->count; i++)
		sampled += !in_set || in_set(sample->keys + i * sample->key_len, arg);
	*estimate = estimate_from(sampled, sample->level, one_in);
	kvfree(sample);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_sampler_estimate);

/*
 * The histogram counts the keys by how many further levels each would survive.
 * Each level is expected to drop half of them.
 */
void uhash_sampler_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_sampler_state *st = uhash_sampler_state_of(entry);
	struct uhash_estimate estimate;
	u32 i, count, level, position = 0;
	unsigned long flags;
	const void *key;
	u64 bytes;

	spin_lock_irqsave(&st->lock, flags);
	bytes = st->keys.map ? uhash_flat_bytes(st->keys.state, st->keys.mask + 1) :
			       sizeof(*st->keys.state);
	count = uhash_flat_count(&st->keys);
	level = st->level;
	while ((key = uhash_flat_next(&st->keys, &st->params, &position)))
		uhash_report_load(report, uhash_sampler_level_of(st, key) - level);
	spin_unlock_irqrestore(&st->lock, flags);
	estimate = estimate_from(count, level, REPORT_ONE_IN);

	uhash_report_count(report, "entries", count);
	uhash_report_count(report, "max_entries", entry->opts.max_entries);
	uhash_report_count(report, "bytes", sizeof(*st) + bytes);
	uhash_report_count(report, "level", level);
	uhash_report_count(report, "estimate", estimate.size);
	uhash_report_count(report, "estimate_low", estimate.low);
	uhash_report_count(report, "estimate_high", estimate.high);
	report->bin_name = "margin";
	report->count_name = "entries";
	for (i = 0; i < UHASH_HISTOGRAM_BINS; i++)
		report->expected_milli[i] = (u64)count * UHASH_MILLI >> (i + 1);
}
