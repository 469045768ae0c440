// SPDX-License-Identifier: GPL-2.0
/* The commands that restart the kernel's sample: "sample seed" and "sample clear". */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sample.h"

#define SEED_DIGITS	32

static bool is_hex(const char *text)
{
	return *text && !text[strspn(text, "0123456789abcdefABCDEF")];
}

static int do_sample_seed(char **args)
{
	struct text *text = must(calloc(1, sizeof(*text)));
	uint8_t bytes[SEED_DIGITS / 2];
	struct nlmsghdr *request;
	char *line, *seed = NULL;
	size_t i;

	if (is_hex(args[0]) && access(args[0], F_OK)) {
		seed = args[0];
	} else {
		text->file = open_input(args[0]);
		while ((line = text_next_line(text))) {
			if (!*line || *line == '#')
				continue;
			if (seed)
				text_fail(text, "a seed file has just one line");
			seed = must(strdup(line));
		}
		if (text->error[0])
			die_in_text(args[0], text);
	}
	if (!seed || !is_hex(seed) || strlen(seed) != SEED_DIGITS)
		die(STATUS_BAD_INPUT, "a seed is %d hexadecimal digits; 'openssl rand -hex 16' makes one",
		    SEED_DIGITS);
	for (i = 0; i < sizeof(bytes); i++)
		bytes[i] = strtoul((char[]){ seed[2 * i], seed[2 * i + 1], '\0' }, NULL, 16);
	request = nl_request(UHASH_FLOW_CMD_SAMPLE_RESET);
	mnl_attr_put(request, UHASH_FLOW_A_SAMPLE_SEED, sizeof(bytes), bytes);
	nl_call(request, NULL, NULL);
	return STATUS_OK;
}

const struct command cmd_sample_seed = {
	.group = "sample",
	.name = "seed",
	.operands = "HEX|FILE|-",
	.min_args = 1,
	.max_args = 1,
	.help = "restart the sample with a seed that hosts share",
	.run = do_sample_seed,
};

static int do_sample_clear(char **args)
{
	nl_call(nl_request(UHASH_FLOW_CMD_SAMPLE_RESET), NULL, NULL);
	return STATUS_OK;
}

const struct command cmd_sample_clear = {
	.group = "sample",
	.name = "clear",
	.help = "restart the sample with the same seed",
	.run = do_sample_clear,
};
