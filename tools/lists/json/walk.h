/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_JSON_WALK_H
#define LISTS_JSON_WALK_H

#include <jansson.h>

#include "reader.h"

#define JSON_MAX_PATH	1024
#define JSON_MAX_KEY	128
#define JSON_MAX_RECORD	256

struct json_member {
	char *name;		/* its key, or its place in an array, from 1 */
	json_t *value;
	unsigned long line;
};

/* The strings, numbers and booleans directly within an object or array. */
struct json_record {
	/* The keys that lead to it, joined by dots. One that is a number or an address is "*". */
	const char *path;
	enum {
		RECORD_OBJECT,
		RECORD_LIST,	/* an array of like things */
		RECORD_TUPLE,	/* an array within an array, or on a line of JSON Lines */
		RECORD_KEY,	/* a key that is an address, and any simple value it has */
	} kind;
	bool partial;		/* a long one comes in several parts */
	size_t count;
	struct json_member members[JSON_MAX_RECORD];
};

struct json_walk {
	struct reader *reader;
	bool (*visit)(struct json_walk *walk, const struct json_record *record);
	bool loading;		/* whether to report the bad lines of JSON Lines */
	char set[64];		/* the last "name" in nftables.set */
};

/* Visits every record of a document, of several joined ones, or of JSON Lines. */
bool json_walk(struct json_walk *walk);

#endif /* LISTS_JSON_WALK_H */
