// SPDX-License-Identifier: GPL-2.0
/* Finds tables and reads their figures. Also has the commands "list", "dump" and "reseed". */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tables.h"

void no_such_table(const char *name)
{
	die(STATUS_BAD_INPUT, "no such table '%s'; 'uhashctl list' shows them", name);
}

char *table_path(const char *name, const char *file)
{
	char *path;

	if (!*name || *name == '.' || strchr(name, '/') || strlen(name) > NAME_MAX)
		no_such_table(name);
	return must(asprintf(&path, "uhash/%s/%s", name, file) < 0 ? NULL : path);
}

/* Returns the table's name and figures as an object, or NULL if there is no such table. */
json_t *table_stats(const char *name)
{
	char *path = table_path(name, "stats"), *text = debugfs_try_read(path);
	json_t *stats;

	free(path);
	if (!text)
		return NULL;
	stats = must(json_pack("{ss}", "name", name));
	json_object_update_new(stats, parse_stats(text));
	return stats;
}

json_t *existing_table_stats(const char *name)
{
	json_t *stats = table_stats(name);

	if (!stats)
		no_such_table(name);
	return stats;
}

/* The kernel names a field's prediction FIELD_expected, and its bound FIELD_limit. */
json_t *field_companion(const json_t *stats, const char *field, const char *suffix)
{
	char name[128];

	snprintf(name, sizeof(name), "%s_%s", field, suffix);
	return json_object_get(stats, name);
}

bool over_limit(const json_t *stats, const char *field)
{
	const json_t *limit = field_companion(stats, field, "limit");

	return limit && json_number_value(json_object_get(stats, field)) > json_number_value(limit);
}

static int not_hidden(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

/* Returns every table's figures, sorted by name. A table that goes away meanwhile is left out. */
json_t *all_table_stats(void)
{
	int i, count, dir = debugfs_try_open("uhash", O_RDONLY | O_DIRECTORY);
	json_t *tables = must(json_array());
	struct dirent **entries;

	count = scandirat(dir, ".", &entries, not_hidden, versionsort);
	if (count < 0)
		debugfs_die("uhash", errno);
	close(dir);
	for (i = 0; i < count; i++) {
		json_t *stats = table_stats(entries[i]->d_name);

		if (stats)
			json_array_append_new(tables, stats);
		free(entries[i]);
	}
	free(entries);
	return tables;
}

static int do_list(char **args)
{
	json_t *stats, *tables = all_table_stats();
	int width = strlen("NAME");
	size_t i;

	if (json_output) {
		print_json(tables);
		return STATUS_OK;
	}
	json_array_foreach(tables, i, stats)
		if (width < (int)json_string_length(json_object_get(stats, "name")))
			width = json_string_length(json_object_get(stats, "name"));
	printf("%s%-*s  %-8s%11s%13s%s\n", colour(BOLD), width, "NAME", "KIND", "ENTRIES", "BYTES",
	       colour(PLAIN));
	json_array_foreach(tables, i, stats) {
		print_value(json_object_get(stats, "name"), -width - 2);
		print_value(json_object_get(stats, "kind"), -8);
		print_value(json_object_get(stats, "entries"), 11);
		print_value(json_object_get(stats, "bytes"), 13);
		putchar('\n');
	}
	json_decref(tables);
	return STATUS_OK;
}

const struct command cmd_list = {
	.name = "list",
	.help = "list all tables",
	.options = OPTIONS(OPTION_JSON),
	.run = do_list,
};

/* Exits because a file of the table is absent. @why is the reason, if the table itself exists. */
static void __noreturn lacks(const char *name, const char *why)
{
	if (!table_stats(name))
		no_such_table(name);
	die(STATUS_BAD_INPUT, "table '%s' %s", name, why);
}

static int do_dump(char **args)
{
	char *line, *rest = debugfs_try_read(table_path(args[0], "entries"));
	size_t count = 0;

	if (!rest)
		lacks(args[0], "stores no keys, or its owner hides them");
	if (!json_output) {
		fputs(rest, stdout);
		return STATUS_OK;
	}
	while ((line = next_line(&rest)))
		print_json_element(json_string(line), count++);
	print_json_end(count);
	return STATUS_OK;
}

const struct command cmd_dump = {
	.name = "dump",
	.operands = "TABLE",
	.min_args = 1,
	.max_args = 1,
	.help = "print a table's keys in hexadecimal",
	.options = OPTIONS(OPTION_JSON),
	.run = do_dump,
};

static int do_reseed(char **args)
{
	const char *path = table_path(args[0], "reseed");
	int err, fd = debugfs_try_open(path, O_WRONLY);

	if (fd < 0)
		lacks(args[0], "gets a new seed only when its owner builds or creates it again");
	err = write_all(fd, "1\n", 2);
	if (err)
		debugfs_die(path, err);
	return STATUS_OK;
}

const struct command cmd_reseed = {
	.name = "reseed",
	.operands = "TABLE",
	.min_args = 1,
	.max_args = 1,
	.help = "give a table a new hash function",
	.run = do_reseed,
};
