// SPDX-License-Identifier: GPL-2.0
/* The commands that work with samples of flows, in the order of the help. */
#include "sample.h"

const struct command *const sample_commands[] = {
	&cmd_sample_seed,
	&cmd_sample_clear,
	&cmd_sample_export,
	&cmd_sample_merge,
	&cmd_sample_intersect,
	&cmd_sample_estimate,
	NULL
};
