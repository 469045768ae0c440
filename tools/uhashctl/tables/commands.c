// SPDX-License-Identifier: GPL-2.0
/* The commands that inspect hash tables, in the order of the help. */
#include "tables.h"

const struct command *const tables_commands[] = {
	&cmd_list,
	&cmd_show,
	&cmd_watch,
	&cmd_check,
	&cmd_metrics,
	&cmd_dump,
	&cmd_reseed,
	NULL
};
