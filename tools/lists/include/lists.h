/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Blocklists, read from files as they are published; see Documentation/lists.rst.
 * Nothing in this directory prints or exits.
 */
#ifndef LISTS_H
#define LISTS_H

#include <stdio.h>

#include "lib/address.h"

/* The kernel's limit. */
#define LIST_MAX_ENTRIES	(1U << 23)

struct list_entry {
	struct prefix prefix;
	uint16_t file;		/* an index into the list's files */
	uint32_t line;
};

/*
 * Starts as zeroes. Every entry blocks: an exception holds only within its own
 * set, so the reader has already cut it out of that set's prefixes.
 */
struct list {
	struct list_entry *entries;
	size_t count;
	const char **files;
	size_t nr_files;
	unsigned long skipped;	/* invalid entries, in all files */

	/* private */
	size_t room, files_room;
};

struct list_problem {
	const char *file;
	unsigned long line;	/* 0 if it is with the whole file */
	char text[512];
};

struct list_options {
	const char *column;	/* for a table; @field stands in for it, and it for @field */
	const char *field;	/* for JSON */
	const char *set;	/* for ipset and nftables */
	/* If set, an invalid entry is passed to this and left out, rather than refused. */
	void (*skip)(const struct list *list, const struct list_problem *problem);
};

/*
 * Adds the entries of @file, which may be a pipe and may have none. @name must
 * outlive the list. On failure no entry is added, and @problem says why.
 */
bool list_read(struct list *list, FILE *file, const char *name,
	       const struct list_options *options, struct list_problem *problem);
/* Sorts by address and then length. Of equal prefixes, keeps the one that was read first. */
void list_sort(struct list *list);
void list_free(struct list *list);

#endif /* LISTS_H */
