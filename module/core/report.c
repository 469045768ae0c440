// SPDX-License-Identifier: GPL-2.0
/* Collects a table's figures, and computes the predicted ones. */
#include <linux/bug.h>
#include <linux/math64.h>

#include "report.h"

/* Probabilities are fixed-point numbers with this many fractional bits. */
#define FRACTION	62
#define ONE		(1ULL << FRACTION)

static void add_field(struct uhash_report *report, struct uhash_field field)
{
	if (!WARN_ON_ONCE(report->nr_fields == UHASH_REPORT_FIELDS))
		report->fields[report->nr_fields++] = field;
}

void uhash_report_text(struct uhash_report *report, const char *name, const char *text)
{
	add_field(report, (struct uhash_field){ .name = name, .text = text });
}

void uhash_report_count(struct uhash_report *report, const char *name, u64 value)
{
	add_field(report, (struct uhash_field){ .name = name, .value = value });
}

/* @num / @den, or 0 if @den is, as for the mean over an empty table. */
void uhash_report_ratio(struct uhash_report *report, const char *name, u64 num, u64 den)
{
	u64 rest, value = 0;

	if (den) {
		value = div64_u64_rem(num, den, &rest) * UHASH_MILLI;
		value += div64_u64(rest * UHASH_MILLI + den / 2, den);
	}
	add_field(report, (struct uhash_field){ .name = name, .value = value, .milli = true });
}

static u64 power(u64 base, u32 exponent)
{
	u64 result = ONE;

	for (; exponent; exponent /= 2) {
		if (exponent & 1)
			result = mul_u64_u64_shr(result, base, FRACTION);
		base = mul_u64_u64_shr(base, base, FRACTION);
	}
	return result;
}

/* The bucket loads of a truly random function: the binomial distribution. */
void uhash_report_expect_loads(struct uhash_report *report, u32 keys, u32 buckets)
{
	u64 p, total = (u64)buckets * UHASH_MILLI, left = ONE;
	u32 k;

	report->bin_name = "load";
	report->count_name = "buckets";
	if (buckets < 2) {
		report->expected_milli[uhash_histogram_bin(keys)] = total;
		return;
	}

	p = power(ONE - div_u64(ONE, buckets), keys);
	for (k = 0; k < UHASH_HISTOGRAM_BINS - 1 && k <= keys; k++) {
		report->expected_milli[k] = (mul_u64_u64_shr(p, total, FRACTION - 1) + 1) / 2;
		left -= min(left, p);
		p = mul_u64_u64_div_u64(p, keys - k, (u64)(k + 1) * (buckets - 1));
	}
	report->expected_milli[UHASH_HISTOGRAM_BINS - 1] = mul_u64_u64_shr(left, total, FRACTION);
}

/*
 * The @pairs of keys that share a bucket, beside the theory's. While two tables are in use,
 * the limit goes by the @fewest_buckets that a key's hash is reduced to.
 */
void uhash_report_collisions(struct uhash_report *report, u64 pairs, u32 keys, u32 buckets,
			     u32 fewest_buckets)
{
	uhash_report_count(report, "colliding_pairs", pairs);
	uhash_report_ratio(report, "colliding_pairs_expected", uhash_pairs(keys), buckets);
	uhash_report_count(report, "colliding_pairs_limit",
			   4 * div_u64(uhash_pairs(keys), fewest_buckets) + 1024);
}
