// SPDX-License-Identifier: GPL-2.0
/* The command line: options, commands and help. */
#include <getopt.h>
#include <limits.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/common.h"

struct options options;

static bool help, version;

struct flag {
	char letter;
	const char *name;
	const char *operand;
	const char *text;
	bool *set;
	const char **value;
};

/* Only the letters in SHORT_OPTIONS are short options; the rest just name the flag here. */
#define SHORT_OPTIONS	":hVjfn:o:"
#define COMMON_FLAGS	"nhV"

static const struct flag flags[] = {
	{ 'j', "json", NULL, "print JSON", &options.json, NULL },
	{ 'T', "tsv", NULL, "print tab-separated columns, with no heading", &options.tsv, NULL },
	{ 'S', "sort", "KEY", "bytes (the default), packets, idle, start, source or destination",
	  NULL, &options.sort },
	{ 'N', "top", "N", "print only the first N", NULL, &options.top },
	{ 'U', "summary", NULL, "print the flow table's counters instead", &options.summary, NULL },
	{ 'M', "times", NULL, "add the times of the first and the latest packet", &options.times, NULL },
	{ 'f', "follow", NULL, "print each flow as it ends", &options.follow, NULL },
	{ 'B', "buffer-size", "BYTES", "of the socket in which ended flows wait (default 128 MiB)", NULL,
	  &options.buffer_size },
	{ 'W', "from-now", NULL, "leave out what has been counted so far", &options.from_now, NULL },
	{ 'I', "interval", "SECONDS", "time between updates (default 2; for export 60)", NULL,
	  &options.interval },
	{ 'C', "count", "N", "stop after N updates, or N ended flows", NULL, &options.count },
	{ 'o', "output", "FILE", "write to this file instead of standard output", NULL, &options.output },
	{ 'X', "prefix", "PREFIX", "only flows from or to this address or prefix", NULL, &options.prefix },
	{ 'P', "port", "PORT", "only flows from or to this port", NULL, &options.port },
	{ 'R', "protocol", "PROTOCOL", "only flows of this protocol, by name or number", NULL,
	  &options.protocol },
	{ 'F', "confidence", "PERCENT", "of the bounds (default 95)", NULL, &options.confidence },
	{ 'L', "column", "COLUMN", "a table's column of addresses: N, NAME, FIRST-LAST, NET/LENGTH, all",
	  NULL, &options.column },
	{ 'D', "field", "FIELD", "the same, for JSON", NULL, &options.field },
	{ 'E', "set", "NAME", "the sets to take from ipset or nftables, or all", NULL, &options.set },
	{ 'K', "skip-invalid", NULL, "report invalid entries, and take the rest",
	  &options.skip_invalid, NULL },
	{ 't', "timeout", "TIME", "end after so many seconds, or such as 10m, 12h, 7d", NULL,
	  &options.timeout },
	{ 'b', "bans", NULL, "the single bans, rather than the list", &options.bans, NULL },
	{ 'e', "exceptions", NULL, "the exceptions, rather than the list", &options.exceptions,
	  NULL },
	{ 'x', "explain", NULL, "show the entry that decided", &options.explain, NULL },
	{ 'a', "all", NULL, "block on all interfaces again", &options.all, NULL },
	{ 'n', "netns", "NAME", "act on this network namespace's flows", NULL, &options.netns },
	{ 'h', "help", NULL, "print this help", &help, NULL },
	{ 'V', "version", NULL, "print the version", &version, NULL },
};

struct command {
	const char *group;	/* "" if it has none */
	const char *name;
	const char *operands;
	int min_args, max_args;
	const char *flags;
	int (*run)(char **args);
	const char *text;
};

static const struct command commands[] = {
	{ "", "list", "", 0, 0, "j", cmd_list, "list all tables" },
	{ "", "show", "TABLE", 1, 1, "j", cmd_show,
	  "show a table's figures beside the predicted ones" },
	{ "", "watch", "[TABLE]", 0, 1, "jIC", cmd_watch, "repeat list, or show" },
	{ "", "check", "[TABLE...]", 0, INT_MAX, "j", cmd_check,
	  "exit 1 if a table defies theory, or flows are lost" },
	{ "", "metrics", "", 0, 0, "o", cmd_metrics, "print all figures for Prometheus" },
	{ "", "dump", "TABLE", 1, 1, "j", cmd_dump, "print a table's keys in hexadecimal" },
	{ "", "reseed", "TABLE", 1, 1, "", cmd_reseed, "give a table a new hash function" },
	{ "", "flows", "", 0, 0, "jTSNUXPRMfBC", cmd_flows, "list the flows" },
	{ "", "export", "[HOST[:PORT]]", 0, 1, "oICWB", cmd_export,
	  "keep sending the flows' counts as IPFIX" },
	{ "block", "load", "FILE...", 1, INT_MAX, "LDEK", cmd_block_load,
	  "replace the blocklist, all at once" },
	{ "block", "show", "[FILE...]", 0, INT_MAX, "jLDEKbe", cmd_block_show,
	  "print the blocklist, or what files would load" },
	{ "block", "clear", "", 0, 0, "be", cmd_block_clear, "empty the blocklist" },
	{ "block", "test", "ADDRESS...", 1, INT_MAX, "jx", cmd_block_test,
	  "exit 0 if all are blocked, 1 if not" },
	{ "block", "add", "ENTRY...", 1, INT_MAX, "t", cmd_block_add,
	  "ban addresses or prefixes, beside the list" },
	{ "block", "del", "ENTRY...", 1, INT_MAX, "", cmd_block_del, "end such bans" },
	{ "block", "allow", "ENTRY...", 1, INT_MAX, "t", cmd_block_allow,
	  "add exceptions to the list and all bans" },
	{ "block", "disallow", "ENTRY...", 1, INT_MAX, "", cmd_block_disallow,
	  "end such exceptions" },
	{ "block", "interfaces", "[NAME...]", 0, INT_MAX, "ja", cmd_block_interfaces,
	  "block only on these, or print where" },
	{ "sample", "seed", "HEX|FILE|-", 1, 1, "", cmd_sample_seed,
	  "restart the sample with a seed that hosts share" },
	{ "sample", "clear", "", 0, 0, "", cmd_sample_clear,
	  "restart the sample with the same seed" },
	{ "sample", "export", "", 0, 0, "jo", cmd_sample_merge, "write the sample as a file" },
	{ "sample", "merge", "FILE...", 1, INT_MAX, "jo", cmd_sample_merge,
	  "write the sample of the flows in any file" },
	{ "sample", "intersect", "FILE...", 1, INT_MAX, "jo", cmd_sample_intersect,
	  "write the sample of the flows in every file" },
	{ "sample", "estimate", "[FILE...]", 0, INT_MAX, "jXPRF", cmd_sample_estimate,
	  "estimate the distinct flows seen here, or in any file" },
};

#define for_each(item, array)	for (item = (array); item < (array) + ARRAY_SIZE(array); item++)

static const char *synopsis(const struct command *command)
{
	static char text[64];

	snprintf(text, sizeof(text), "%s%s%s%s%s", command->group, *command->group ? " " : "",
		 command->name, *command->operands ? " " : "", command->operands);
	return text;
}

static void print_flags(FILE *to, const char *own)
{
	const struct flag *flag;
	char name[32];

	fputs("\nOptions:\n", to);
	for_each(flag, flags) {
		if (!strchr(own, flag->letter) && !strchr(COMMON_FLAGS, flag->letter))
			continue;
		snprintf(name, sizeof(name), "%s %s", flag->name, flag->operand ?: "");
		if (strchr(SHORT_OPTIONS, flag->letter))
			fprintf(to, "  -%c, --%-20s%s\n", flag->letter, name, flag->text);
		else
			fprintf(to, "      --%-20s%s\n", name, flag->text);
	}
}

static void print_overview(FILE *to, const char *group)
{
	const struct command *command;

	fputs("Usage: uhashctl [OPTION...] COMMAND\n\nCommands:\n", to);
	for_each(command, commands)
		if (!group || !strcmp(group, command->group))
			fprintf(to, "  %-27s%s\n", synopsis(command), command->text);
	print_flags(to, "j");
	fputs("\n'uhashctl COMMAND --help' gives a command's options; 'man uhashctl' has more.\n", to);
}

/* Returns the letters of the flags given. */
static const char *parse_flags(int argc, char **argv)
{
	static struct option long_options[ARRAY_SIZE(flags) + 1];
	static char given[ARRAY_SIZE(flags) + 1];
	const struct flag *flag;
	int letter;

	for_each(flag, flags)
		long_options[flag - flags] = (struct option){ flag->name, !!flag->operand, NULL,
							      flag->letter };
	while ((letter = getopt_long(argc, argv, SHORT_OPTIONS, long_options, NULL)) != -1) {
		if (letter == ':')
			die(STATUS_BAD_INPUT, "%s needs a value", argv[optind - 1]);
		if (letter == '?' && strncmp(argv[optind - 1], "--", 2))
			die(STATUS_BAD_INPUT, "unknown option '-%c'; try 'uhashctl --help'", optopt);
		if (letter == '?')
			die(STATUS_BAD_INPUT, "unknown option '%s'; try 'uhashctl --help'",
			    argv[optind - 1]);
		for (flag = flags; flag->letter != letter; flag++)
			;
		if (flag->operand)
			*flag->value = optarg;
		else
			*flag->set = true;
		if (!strchr(given, letter))
			given[strlen(given)] = letter;
	}
	return given;
}

/* Takes the command's words off *@args. Returns NULL if help has been printed instead. */
static const struct command *find_command(char ***args)
{
	const struct command *command;
	const char *group = NULL;
	char **words = *args;

	for_each(command, commands) {
		bool grouped = *command->group;

		if (!words[0] || (grouped && strcmp(words[0], command->group)))
			continue;
		if (grouped)
			group = command->group;
		if (words[grouped] && !strcmp(words[grouped], command->name)) {
			*args += 1 + grouped;
			return command;
		}
	}
	if (words[!!group])
		die(STATUS_BAD_INPUT, "unknown command '%s'; try 'uhashctl %s%s--help'",
		    words[!!group], group ?: "", group ? " " : "");
	print_overview(help ? stdout : stderr, group);
	return NULL;
}

static void check_usage(const struct command *command, char **args, const char *given)
{
	const struct flag *flag;
	int count = 0;

	while (args[count])
		count++;
	if (count < command->min_args || count > command->max_args)
		die(STATUS_BAD_INPUT, "usage: uhashctl %s", synopsis(command));
	for_each(flag, flags)
		if (strchr(given, flag->letter) && !strchr(command->flags, flag->letter) &&
		    !strchr(COMMON_FLAGS, flag->letter))
			die(STATUS_BAD_INPUT, "--%s does not apply to '%s'", flag->name, command->name);
}

static int run(int argc, char **argv)
{
	const char *given = parse_flags(argc, argv);
	const struct command *command;
	char **args = argv + optind;

	if (version) {
		puts("uhashctl " UHASH_VERSION);
		return STATUS_OK;
	}
	if (args[0] && !strcmp(args[0], "help")) {
		help = true;
		args++;
	}
	command = find_command(&args);
	if (!command)
		return help ? STATUS_OK : STATUS_BAD_INPUT;
	if (help) {
		printf("Usage: uhashctl [OPTION...] %s\n  %s\n", synopsis(command), command->text);
		print_flags(stdout, command->flags);
		return STATUS_OK;
	}
	check_usage(command, args, given);
	/* export enters it later. */
	if (command->run != cmd_export)
		enter_netns();
	return command->run(args);
}

int main(int argc, char **argv)
{
	int status;

	/* Only to know which characters a message may show. */
	setlocale(LC_CTYPE, "");
	/* A closed pipe ends us quietly, even if the parent ignores the signal. */
	signal(SIGPIPE, SIG_DFL);
	status = run(argc, argv);
	finish_output();
	return status;
}
