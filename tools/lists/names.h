/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_NAMES_H
#define LISTS_NAMES_H

#include <stdbool.h>

/* Hints say what a column, a field or a set probably holds, judging by its name. */
enum hint {
	HINT_ADDRESS	= 1 << 0,
	HINT_START	= 1 << 1,
	HINT_END	= 1 << 2,
	HINT_PEER	= 1 << 3,	/* one end of a connection */
	HINT_LENGTH	= 1 << 4,	/* a prefix length or a mask, if the values fit */
	HINT_SIZE	= 1 << 5,	/* the length of a prefix, or of anything else */
	HINT_NUMBER	= 1 << 6,	/* a number that is no length, such as a port or a score */
	HINT_NOTE	= 1 << 7,
	HINT_ALLOW	= 1 << 8,
	HINT_DIRECTION	= 1 << 9,	/* "from" and "to": of a range, or of a connection */
	HINT_BLOCK	= 1 << 10,
};

unsigned int name_hints(const char *name);
/*
 * Returns whether @text is a word such as "allow", which says that an entry is not to be
 * blocked.
 */
bool means_allow(const char *text);
/*
 * Returns whether @text spares its entry, as "no" does under the name "blocked", and "yes"
 * under "allowed". @hints are those of the name.
 */
bool answers_allow(unsigned int hints, const char *text);
bool is_host_name(const char *text);

/*
 * Returns whether the name can only mean a prefix length. That is so for "netmask" and
 * "prefix_length", but not for "prefix" or "length" alone.
 */
static inline bool hints_only_length(unsigned int hints)
{
	return (hints & (HINT_LENGTH | HINT_SIZE | HINT_NOTE)) == (HINT_LENGTH | HINT_SIZE);
}

/* Returns whether the name is that of free text, in which an address is not an entry. */
static inline bool hints_note(unsigned int hints)
{
	return (hints & (HINT_NOTE | HINT_ADDRESS)) == HINT_NOTE;
}

#endif /* LISTS_NAMES_H */
