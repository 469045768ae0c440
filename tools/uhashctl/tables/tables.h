/* SPDX-License-Identifier: GPL-2.0 */
/* What the commands that inspect hash tables share. */
#ifndef UHASHCTL_TABLES_H
#define UHASHCTL_TABLES_H

#include "common/common.h"

/* debugfs.c. Each @path is relative to the directory where debugfs is mounted. */
bool debugfs_has_tables(void);
char *debugfs_try_read(const char *path);
int debugfs_try_open(const char *path, int flags);
void debugfs_die(const char *path, int err) __noreturn;
char *next_line(char **text);
json_t *parse_stats(char *text);

/* tables.c */
char *table_path(const char *name, const char *file);
json_t *table_stats(const char *name);
json_t *existing_table_stats(const char *name);
json_t *all_table_stats(void);
json_t *field_companion(const json_t *stats, const char *field, const char *suffix);
bool over_limit(const json_t *stats, const char *field);
void no_such_table(const char *name) __noreturn;

/* commands.c lists these; each is defined beside its code. */
extern const struct command *const tables_commands[];
extern const struct command cmd_list;
extern const struct command cmd_show;
extern const struct command cmd_watch;
extern const struct command cmd_check;
extern const struct command cmd_metrics;
extern const struct command cmd_dump;
extern const struct command cmd_reseed;

#endif /* UHASHCTL_TABLES_H */
