// SPDX-License-Identifier: GPL-2.0
/* The commands that work on the blocklist as a whole: "block load", "show" and "clear". */
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "block.h"

#define MAX_REPORTS	100
/* The largest entry in a request is a nested attribute with an IPv6 address and a length. */
#define MAX_ENTRY_SIZE	(3 * MNL_ATTR_HDRLEN + 16 + 4)

static struct {
	const char *column, *field, *set;
	bool skip_invalid, bans, exceptions;
} options;

/* These options tell the list reader how to read a file. */
#define OPTIONS_READING \
	OPTION_VALUE("column", "COLUMN", &options.column, \
		     "a table's column of addresses: N, NAME, FIRST-LAST, NET/LENGTH, all"), \
	OPTION_VALUE("field", "FIELD", &options.field, "the same, for JSON"), \
	OPTION_VALUE("set", "NAME", &options.set, \
		     "the sets to take from ipset or nftables, or all"), \
	OPTION_FLAG("skip-invalid", &options.skip_invalid, \
		    "report invalid entries, and take the rest")

/* These options make a command act on the bans or the exceptions instead of the list. */
#define OPTIONS_RULES \
	OPTION_FLAG("bans", &options.bans, "the single bans, rather than the list"), \
	OPTION_FLAG("exceptions", &options.exceptions, "the exceptions, rather than the list")

static void list_step(struct nlmsghdr *request)
{
	int err = nl_try(request, NULL, NULL);

	if (err == EPERM)
		nl_die(err);
	if (err == ENOMEM || err == ENOBUFS)
		die(STATUS_SYSTEM, "the kernel has too little memory for the list, or this cgroup has; the old one is still in force");
	if (err)
		die(STATUS_SYSTEM, "the kernel refused the list: %s; the old one is still in force",
		    nl_reason(err));
}

/* Replaces the kernel's list, and frees @list. The old list stays in force until the commit. */
static void send_list(struct list *list)
{
	struct nlmsghdr *request = nl_request(UHASH_FLOW_CMD_LIST_BEGIN);
	size_t i = 0;

	mnl_attr_put_u32(request, UHASH_FLOW_A_LIST_COUNT, list->count);
	malloc_trim(0);
	list_step(request);
	while (i < list->count) {
		request = nl_request(UHASH_FLOW_CMD_LIST_ADD);
		while (i < list->count && request->nlmsg_len + MAX_ENTRY_SIZE <= NL_BUFFER_SIZE) {
			struct nlattr *nest = mnl_attr_nest_start(request, UHASH_FLOW_A_LIST_ENTRY);

			nl_put_prefix(request, &list->entries[i++].prefix);
			mnl_attr_nest_end(request, nest);
		}
		list_step(request);
	}
	/* The kernel needs the most memory during the commit, so give ours back first. */
	list_free(list);
	malloc_trim(0);
	list_step(nl_request(UHASH_FLOW_CMD_LIST_COMMIT));
}

static void report_skipped(const struct list *list, const struct list_problem *problem)
{
	if (list->skipped <= MAX_REPORTS)
		say("%s:%lu: skipped: %s", problem->file, problem->line, problem->text);
}

static struct list read_files(char **paths)
{
	const struct list_options how = {
		.column = options.column,
		.field = options.field,
		.set = options.set,
		.skip = options.skip_invalid ? report_skipped : NULL,
	};
	struct list_problem problem;
	struct list list = {};

	for (; *paths; paths++) {
		FILE *file = open_input(*paths);
		size_t before = list.count;

		if (!list_read(&list, file, input_name(*paths), &how, &problem)) {
			if (!problem.line)
				die(STATUS_BAD_INPUT, "%s: %s", problem.file, problem.text);
			die(STATUS_BAD_INPUT, "%s:%lu: %s", problem.file, problem.line,
			    problem.text);
		}
		/* An empty file is more likely a failed download than a wish to block nothing. */
		if (list.count == before)
			die(STATUS_BAD_INPUT, "%s has no entries; 'uhashctl block clear' empties the list",
			    input_name(*paths));
		if (file != stdin)
			fclose(file);
	}
	if (list.skipped)
		say("skipped %lu invalid %s%s", list.skipped, list.skipped == 1 ? "entry" : "entries",
		    list.skipped > MAX_REPORTS ? ", of which only the first are shown" : "");
	list_sort(&list);
	return list;
}

static void add_entries(const struct nlmsghdr *reply, void *entries)
{
	const struct nlattr *attr, *entry[UHASH_FLOW_A_ENTRY_MAX + 1];

	mnl_attr_for_each(attr, reply, GENL_HDRLEN) {
		if (mnl_attr_get_type(attr) != UHASH_FLOW_A_LIST_ENTRY)
			continue;
		nl_parse_nest(attr, entry, UHASH_FLOW_A_ENTRY_MAX);
		*array_add(entries, struct list_entry) =
			(struct list_entry){ .prefix = nl_prefix(entry) };
	}
}

static struct list read_kernel_list(void)
{
	struct array entries = nl_dump(UHASH_FLOW_CMD_LIST_GET, add_entries);
	struct list list = { .entries = entries.items, .count = entries.count };

	list_sort(&list);
	return list;
}

static int do_block_load(char **args)
{
	struct list list = read_files(args);
	size_t count = list.count;

	/* Warn before loading, because the new list may cut the user's connection. */
	warn_of_lockout(&list);
	send_list(&list);
	if (isatty(STDOUT_FILENO))
		printf("loaded %zu %s\n", count, count == 1 ? "entry" : "entries");
	return STATUS_OK;
}

const struct command cmd_block_load = {
	.group = "block",
	.name = "load",
	.operands = "FILE...",
	.min_args = 1,
	.max_args = INT_MAX,
	.help = "replace the blocklist, all at once",
	.options = OPTIONS(OPTIONS_READING),
	.run = do_block_load,
};

static int do_block_clear(char **args)
{
	if (options.bans)
		clear_rules(&bans);
	if (options.exceptions)
		clear_rules(&exceptions);
	if (!options.bans && !options.exceptions)
		send_list(&(struct list){});
	return STATUS_OK;
}

const struct command cmd_block_clear = {
	.group = "block",
	.name = "clear",
	.help = "empty the blocklist",
	.options = OPTIONS(OPTIONS_RULES),
	.run = do_block_clear,
};

static int do_block_show(char **args)
{
	char text[PREFIX_TEXT_SIZE];
	struct list list;
	size_t i;

	if (!args[0] && (options.column || options.field || options.set || options.skip_invalid))
		die(STATUS_BAD_INPUT, "--column, --field, --set and --skip-invalid need a file");
	if (options.bans + options.exceptions + !!args[0] > 1)
		die(STATUS_BAD_INPUT, "choose one of --bans, --exceptions and files");
	if (options.bans || options.exceptions)
		return show_rules(options.bans ? &bans : &exceptions);
	list = args[0] ? read_files(args) : read_kernel_list();
	for (i = 0; i < list.count; i++) {
		format_prefix(&list.entries[i].prefix, text);
		if (json_output)
			print_json_element(json_string(text), i);
		else
			puts(text);
	}
	if (json_output)
		print_json_end(list.count);
	return STATUS_OK;
}

const struct command cmd_block_show = {
	.group = "block",
	.name = "show",
	.operands = "[FILE...]",
	.max_args = INT_MAX,
	.help = "print the blocklist, or what files would load",
	.options = OPTIONS(OPTION_JSON, OPTIONS_READING, OPTIONS_RULES),
	.run = do_block_show,
};
