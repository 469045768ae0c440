/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How a table describes itself. The kernel has no floating point, so fractions
 * are in thousandths.
 */
#ifndef _UHASH_REPORT_H
#define _UHASH_REPORT_H

#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/types.h>

#define UHASH_MILLI		1000
#define UHASH_HISTOGRAM_BINS	33
#define UHASH_REPORT_FIELDS	36

struct uhash_field {
	const char *name;
	const char *text;	/* the value, if that is a word */
	u64 value;
	bool milli;		/* @value is in thousandths */
};

struct uhash_report {
	struct uhash_field fields[UHASH_REPORT_FIELDS];
	u32 nr_fields;

	/* The last bin also counts everything beyond it. */
	const char *bin_name;
	const char *count_name;
	u64 measured[UHASH_HISTOGRAM_BINS];
	u64 expected_milli[UHASH_HISTOGRAM_BINS];
};

void uhash_report_text(struct uhash_report *report, const char *name, const char *text);
void uhash_report_count(struct uhash_report *report, const char *name, u64 value);
void uhash_report_ratio(struct uhash_report *report, const char *name, u64 num, u64 den);
void uhash_report_collisions(struct uhash_report *report, u64 pairs, u32 keys, u32 buckets,
			     u32 fewest_buckets);
void uhash_report_expect_loads(struct uhash_report *report, u32 keys, u32 buckets);

static inline u32 uhash_histogram_bin(u32 value)
{
	return min_t(u32, value, UHASH_HISTOGRAM_BINS - 1);
}

static inline void uhash_report_load(struct uhash_report *report, u32 load)
{
	report->measured[uhash_histogram_bin(load)]++;
}

/* The number of pairs among @n things. */
static inline u64 uhash_pairs(u32 n)
{
	return (u64)n * (n - 1) / 2;
}

#endif /* _UHASH_REPORT_H */
