/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_EXCEPTIONS_H
#define LISTS_EXCEPTIONS_H

#include "reader.h"

/* A prefix in a set where the longest match decides. */
struct member {
	struct prefix prefix;
	uint16_t set;
	uint32_t line;
	bool exception;
};

/* Adds the prefixes that the sets match. Reorders @members. */
bool add_members(struct reader *reader, struct member *members, size_t count);

#endif /* LISTS_EXCEPTIONS_H */
