// SPDX-License-Identifier: GPL-2.0
/* The block commands. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "blocklist.h"
#include "uhashctl.h"

#define LIST_FILE	"uhash_flow/blocklist"
#define LOAD_FILE	"uhash_flow/blocklist_load"
#define TEST_FILE	"uhash_flow/blocklist_test"

/* The kernel changes nothing until it has read the last line. */
static void send_list(const struct blocklist *list)
{
	FILE *file = must(fdopen(debugfs_open_write(LOAD_FILE), "w"));
	char text[PREFIX_TEXT_SIZE];
	size_t i;

	for (i = 0; i < list->count && !ferror(file); i++)
		fprintf(file, "%s\n", format_prefix(&list->prefixes[i], text));
	if (ferror(file) || fputs("commit\n", file) == EOF || fclose(file))
		die(STATUS_SYSTEM, "the kernel refused the list: %s; the old one is still in force",
		    strerror(errno));
}

static struct blocklist read_list(FILE *file, const char *path)
{
	struct text *text = must(calloc(1, sizeof(*text)));
	struct blocklist list;

	text->file = file;
	if (!blocklist_parse(text, &list))
		die_in_text(path, text);
	free(text);
	return list;
}

static struct blocklist read_file(const char *path)
{
	struct blocklist list = read_list(open_input(path), path);

	/* More likely a failed download than a wish to block nothing. */
	if (!list.count)
		die(STATUS_BAD_INPUT, "%s has no entries; 'uhashctl block clear' empties the list",
		    input_name(path));
	return list;
}

int cmd_block_load(char **args)
{
	struct blocklist list = read_file(args[0]);

	send_list(&list);
	return STATUS_OK;
}

int cmd_block_clear(char **args)
{
	send_list(&(struct blocklist){});
	return STATUS_OK;
}

int cmd_block_show(char **args)
{
	struct blocklist list = args[0] ? read_file(args[0]) :
					  read_list(debugfs_stream(LIST_FILE), LIST_FILE);
	char text[PREFIX_TEXT_SIZE];
	size_t i;

	for (i = 0; i < list.count; i++) {
		format_prefix(&list.prefixes[i], text);
		if (options.json)
			print_json_element(json_string(text), i);
		else
			puts(text);
	}
	if (options.json)
		print_json_end(list.count);
	return STATUS_OK;
}

static const char *normal_address(const char *given, char text[INET6_ADDRSTRLEN])
{
	struct prefix prefix;
	const char *problem = parse_prefix(given, &prefix);

	if (problem)
		die(STATUS_BAD_INPUT, "'%s' %s", given, problem);
	if (strchr(given, '/'))
		die(STATUS_BAD_INPUT, "'%s' is a prefix; give single addresses", given);
	return format_address(&prefix.address, text);
}

int cmd_block_test(char **args)
{
	char text[INET6_ADDRSTRLEN];
	int fd, status = STATUS_OK;
	size_t i;

	/* No verdict is printed unless all can be. */
	for (i = 0; args[i]; i++)
		normal_address(args[i], text);
	fd = debugfs_open_write(TEST_FILE);
	for (i = 0; args[i]; i++) {
		const char *address = normal_address(args[i], text);
		int err = write_all(fd, address, strlen(address));

		if (err && err != ENOENT)
			debugfs_die(TEST_FILE, err);
		if (err)
			status = STATUS_NO;
		if (options.json)
			print_json_element(json_pack("{ss sb}", "address", address,
						     "blocked", !err), i);
		else
			printf("%s: %s\n", address, err ? "not blocked" : "blocked");
	}
	if (options.json)
		print_json_end(i);
	return status;
}
