// SPDX-License-Identifier: GPL-2.0
/* The command "block test", which asks the kernel what it would do with an address. */
#include <string.h>

#include "block.h"

static struct {
	bool explain;
} options;

struct verdict {
	enum uhash_flow_verdict kind;
	struct prefix entry;
};

static void parse_verdict(const struct nlmsghdr *reply, void *arg)
{
	const struct nlattr *attrs[UHASH_FLOW_A_ENTRY_MAX + 1];
	struct verdict *verdict = arg;

	nl_parse(reply, attrs, UHASH_FLOW_A_ENTRY_MAX);
	verdict->kind = nl_number(attrs[UHASH_FLOW_A_ENTRY_VERDICT]);
	if (verdict->kind > UHASH_FLOW_VERDICT_ALLOWED)
		die(STATUS_SYSTEM, "unknown verdict; use the uhashctl that came with the module");
	if (verdict->kind != UHASH_FLOW_VERDICT_PASS)
		verdict->entry = nl_prefix(attrs);
}

/* Prints the kernel's verdict on one address, and returns whether the address is blocked. */
static bool test_address(const struct prefix *host, size_t index)
{
	static const struct {
		bool blocked;
		const char *name, *phrase;
	} kinds[] = {
		[UHASH_FLOW_VERDICT_PASS] = { false, "pass", ", no entry covers it" },
		[UHASH_FLOW_VERDICT_LISTED] = { true, "listed", " by the list's entry " },
		[UHASH_FLOW_VERDICT_BANNED] = { true, "banned", " by the ban of " },
		[UHASH_FLOW_VERDICT_ALLOWED] = { false, "allowed", ", by the exception " },
	};
	struct nlmsghdr *request = nl_request(UHASH_FLOW_CMD_ADDRESS_TEST);
	char address[INET6_ADDRSTRLEN], entry[PREFIX_TEXT_SIZE] = "";
	struct verdict verdict = {};
	bool blocked;

	nl_put_prefix(request, host);
	nl_call(request, parse_verdict, &verdict);
	blocked = kinds[verdict.kind].blocked;
	format_address(&host->address, address);
	if (options.explain && verdict.kind != UHASH_FLOW_VERDICT_PASS)
		format_prefix(&verdict.entry, entry);

	if (!json_output)
		printf("%s: %s%s%s\n", address, blocked ? "blocked" : "not blocked",
		       options.explain ? kinds[verdict.kind].phrase : "", entry);
	else if (options.explain)
		print_json_element(json_pack("{s:s, s:b, s:s, s:s?}", "address", address,
					     "blocked", blocked,
					     "verdict", kinds[verdict.kind].name,
					     "entry", *entry ? entry : NULL), index);
	else
		print_json_element(json_pack("{ss sb}", "address", address, "blocked", blocked),
				   index);
	return blocked;
}

static int do_block_test(char **args)
{
	int status = STATUS_OK;
	size_t i;

	/* Check every operand first, so that a bad one does not leave partial output. */
	for (i = 0; args[i]; i++) {
		prefix_operand(args[i]);
		if (strchr(args[i], '/'))
			die(STATUS_BAD_INPUT, "'%s' is a prefix; give single addresses", args[i]);
	}
	for (i = 0; args[i]; i++) {
		struct prefix host = prefix_operand(args[i]);

		if (!test_address(&host, i))
			status = STATUS_NO;
	}
	if (json_output)
		print_json_end(i);
	return status;
}

static const struct command_option block_test_options[] = {
	OPTION_JSON,
	OPTION_FLAG("explain", &options.explain, "show the entry that decided"),
	{}
};

const struct command cmd_block_test = {
	.group = "block",
	.name = "test",
	.operands = "ADDRESS...",
	.min_args = 1,
	.max_args = INT_MAX,
	.help = "exit 0 if all are blocked, 1 if not",
	.options = block_test_options,
	.run = do_block_test,
};
