/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_GROUPS_H
#define LISTS_GROUPS_H

#include <jansson.h>

#include "reader.h"

#define MAX_GROUPS	65536

/* A named part of a file that holds addresses: a set, or a field of JSON. */
struct group {
	char *name;
	unsigned long line;	/* of its first address */
	bool ipv4, ipv6;
	bool passive;		/* loaded only if asked for, or through another group */
	bool chosen;
	const char *doubt;	/* why it is not loaded unless asked for */
	const char *fault;	/* why it cannot be loaded at all */
	bool paired;		/* ipset has a comma and something else after each address */
	unsigned int length;	/* of every entry, if ipset's "netmask" sets it */
	/* How many more times than not a number beside an address could be its length */
	long lengths;		/* if it is called something like one */
	long maybe_lengths;	/* if its name says nothing */
};

/* Starts as zeroes. */
struct groups {
	struct group *all;	/* moves when one is added */
	size_t count, room;
	json_t *index;
};

/* Both return NULL on failure; the second has then failed @reader. */
struct group *group_find(const struct groups *groups, const char *name);
struct group *group_get(struct reader *reader, struct groups *groups, const char *name);
/* Notes that the group has the address @text, which need not be valid. */
void group_note(struct group *group, const char *text, unsigned long line);
/* Whether the @len bytes of @pattern match all of @name, or its end after a dot. */
bool name_matches(const char *pattern, size_t len, const char *name);
/*
 * Chooses those that @patterns names, or without it all that plainly belong
 * together. @kind is "set" or "field", as the option is called.
 */
bool groups_choose(struct reader *reader, struct groups *groups, const char *kind,
		   const char *patterns);
void groups_free(struct groups *groups);

#endif /* LISTS_GROUPS_H */
