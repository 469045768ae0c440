/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_EXCEPTIONS_H
#define LISTS_EXCEPTIONS_H

#include "reader.h"

/* A prefix of an ipset. The longest matching member decides, and an exception is "nomatch". */
struct member {
	struct prefix prefix;
	uint16_t set;
	uint32_t line;
	bool exception;
};

/* Adds to the list the prefixes that the sets match, without their exceptions. Sorts @members. */
bool add_members(struct reader *reader, struct member *members, size_t count);

#endif /* LISTS_EXCEPTIONS_H */
