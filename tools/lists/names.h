/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_NAMES_H
#define LISTS_NAMES_H

#include <stdbool.h>

/* What the name of a column, a field or a set suggests that it holds. */
enum hint {
	HINT_ADDRESS	= 1 << 0,
	HINT_START	= 1 << 1,
	HINT_END	= 1 << 2,
	HINT_PEER	= 1 << 3,	/* one end of a connection */
	HINT_LENGTH	= 1 << 4,	/* a prefix length or mask, if it holds numbers or masks */
	HINT_SIZE	= 1 << 5,	/* the length of a prefix, or of anything else */
	HINT_NUMBER	= 1 << 6,	/* some number that is no length */
	HINT_NOTE	= 1 << 7,
	HINT_ALLOW	= 1 << 8,
	HINT_DIRECTION	= 1 << 9,	/* "from" and "to": of a range, or of a connection */
	HINT_BLOCK	= 1 << 10,
};

unsigned int name_hints(const char *name);
/* Whether the value @text says that its entry is not to be blocked. */
bool means_allow(const char *text);
/* The same, for a value that answers a name such as "blocked" with yes or no. */
bool answers_allow(unsigned int hints, const char *text);
bool is_host_name(const char *text);

/* "netmask" and "prefix_length" leave no doubt, as "prefix" and "length" do. */
static inline bool hints_only_length(unsigned int hints)
{
	return (hints & (HINT_LENGTH | HINT_SIZE | HINT_NOTE)) == (HINT_LENGTH | HINT_SIZE);
}

static inline bool hints_note(unsigned int hints)
{
	return (hints & (HINT_NOTE | HINT_ADDRESS)) == HINT_NOTE;
}

#endif /* LISTS_NAMES_H */
