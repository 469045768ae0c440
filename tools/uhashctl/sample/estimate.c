// SPDX-License-Identifier: GPL-2.0
/* The command "sample estimate", which turns a sample into a number of distinct flows. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/filter.h"
#include "sample.h"

static struct {
	struct filter_options filter;
	const char *confidence;
} options;

static double parse_confidence(const char *text)
{
	char *end;
	double percent = strtod(text, &end);

	if ((*end && strcmp(end, "%")) || !(percent >= 50 && percent <= 99.9999))
		die(STATUS_BAD_INPUT, "--confidence takes a percentage from 50 to 99.9999, not '%s'", text);
	return percent;
}

/*
 * The estimate is the number of sampled flows times 2^level. Its bounds come from
 * Chebyshev's inequality, solved for the mean, as in the kernel's uhash_sampler_estimate().
 */
static int do_sample_estimate(char **args)
{
	double percent = parse_confidence(options.confidence ?: "95");
	double one_in = 100 / (100 - percent);
	struct filter filter = parse_filter(&options.filter);
	struct sample sample = combine(args, false);
	json_int_t count = 0, low, high;
	double spread;
	size_t i;

	for (i = 0; i < sample.count; i++)
		count += filter_passes(&filter, &sample.flows[i].key);
	spread = sqrt(one_in * (count + one_in / 4));
	low = sample.level ? fmax(count, floor(ldexp(count + one_in / 2 - spread, sample.level))) :
			     count;
	high = sample.level ? ceil(ldexp(count + one_in / 2 + spread, sample.level)) : count;

	if (json_output)
		print_json(json_pack("{sI sI sI sf sI si}", "estimate", count << sample.level, "low", low,
				     "high", high, "confidence", percent, "sampled", count, "level",
				     sample.level));
	else if (sample.level)
		printf("about %lld distinct flows: %lld to %lld at %g%% confidence, from %lld sampled at 1 in %llu\n",
		       count << sample.level, low, high, percent, count, 1ULL << sample.level);
	else
		printf("exactly %lld distinct flows\n", count);
	return STATUS_OK;
}

static const struct command_option sample_estimate_options[] = {
	OPTION_JSON,
	OPTIONS_FILTER(&options.filter),
	OPTION_VALUE("confidence", "PERCENT", &options.confidence, "of the bounds (default 95)"),
	{}
};

const struct command cmd_sample_estimate = {
	.group = "sample",
	.name = "estimate",
	.operands = "[FILE...]",
	.max_args = INT_MAX,
	.help = "estimate the distinct flows seen here, or in any file",
	.options = sample_estimate_options,
	.run = do_sample_estimate,
};
