/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UHASHCTL_COMMON_H
#define UHASHCTL_COMMON_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

#include "flowkey.h"
#include "lib/text.h"
#include "lib/util.h"

/* A reseed or a new build ends a listing; so many in a row are not chance. */
#define STALE_TRIES	5

enum status {
	STATUS_OK,
	STATUS_NO,		/* a check failed, or something was absent or missed */
	STATUS_BAD_INPUT,	/* the command line, or a file */
	STATUS_SYSTEM,		/* the kernel, or the machine */
};

struct options {
	bool json;
	bool tsv;
	bool summary;
	bool skip_invalid;
	bool follow;
	bool times;
	bool from_now;
	bool bans;
	bool exceptions;
	bool explain;
	bool all;
	const char *netns;
	const char *timeout;
	const char *buffer_size;
	const char *sort;
	const char *top;
	const char *interval;
	const char *count;
	const char *output;
	const char *prefix;
	const char *port;
	const char *protocol;
	const char *confidence;
	const char *column;
	const char *field;
	const char *set;
};

extern struct options options;

/* Each takes its operands, whose number main() has checked, ended by NULL. */
int cmd_list(char **args);
int cmd_show(char **args);
int cmd_watch(char **args);
int cmd_check(char **args);
int cmd_dump(char **args);
int cmd_reseed(char **args);
int cmd_flows(char **args);
int cmd_export(char **args);
int cmd_metrics(char **args);
int cmd_block_load(char **args);
int cmd_block_show(char **args);
int cmd_block_clear(char **args);
int cmd_block_test(char **args);
int cmd_block_add(char **args);
int cmd_block_del(char **args);
int cmd_block_allow(char **args);
int cmd_block_disallow(char **args);
int cmd_block_interfaces(char **args);
int cmd_sample_seed(char **args);
int cmd_sample_clear(char **args);
int cmd_sample_merge(char **args);
int cmd_sample_intersect(char **args);
int cmd_sample_estimate(char **args);

/* output.c */
enum colour { PLAIN, BOLD, RED, GREEN };

void say(const char *format, ...) __printf(1, 2);
void die(enum status status, const char *format, ...) __printf(2, 3) __noreturn;
void *must(void *allocated);
const char *colour(enum colour colour);
void print_json(json_t *value);
void print_json_element(json_t *value, size_t index);
void print_json_end(size_t count);
json_t *flow_key_json(const struct flow_key *key);
void print_value(const json_t *value, int width);
void finish_output(void);
uint64_t number_option(const char *name, const char *text, uint64_t low, uint64_t high);
uint64_t count_option(void);
json_int_t integer_at(const json_t *object, const char *field);
FILE *open_input(const char *path);
const char *input_name(const char *path);
void die_in_text(const char *path, const struct text *text) __noreturn;

/* Starts as zeroes. The user frees @items. */
struct array {
	void *items;
	size_t count, room;
};

static inline void *array_extend(struct array *array, size_t size)
{
	array->items = must(grow_array(array->items, array->count, &array->room, size));
	return array->items + array->count++ * size;
}

#define array_add(array, type)	((type *)array_extend(array, sizeof(type)))

/* system.c */
void enter_netns(void);
uint32_t netns_inode(void);
uint64_t monotonic_ms(void);
int write_all(int fd, const char *data, size_t len);
void write_output(mode_t mode, void (*print)(FILE *file, const void *arg), const void *arg);

#endif /* UHASHCTL_COMMON_H */
