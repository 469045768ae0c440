// SPDX-License-Identifier: GPL-2.0
/*
 * Walks through JSON without holding it in memory. Jansson has no streaming parser, and its
 * tree is many times the size of the file. So this file parses the objects and arrays, and
 * leaves only the keys and simple values to Jansson.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "walk.h"
#include "row.h"

#define MAX_DEPTH	64
#define MAX_TOKEN	(16 << 20)

struct walker {
	struct json_walk *walk;
	struct text *text;
	bool lines;		/* the file is JSON Lines, with one document on each line */
	int c;			/* the next character */
	char problem[JSON_ERROR_TEXT_LENGTH];
	char path[JSON_MAX_PATH];
	char *token;
	size_t len, room;
	struct json_record *records[MAX_DEPTH];
};

bool is_json(const char *line)
{
	struct entry entry;

	if (*line != '[')
		return *line == '{';
	return strchr("\"{[]", *skip_blanks(line + 1 + strspn(line + 1, " \t"))) ||
	       (isdigit((unsigned char)line[1]) && scan_entry(&line, &entry) &&
		!resembles_address(line + 1));
}

static void advance(struct walker *walker)
{
	walker->c = text_next_char(walker->text);
}

static int skip_space(struct walker *walker)
{
	while (walker->c == ' ' || walker->c == '\t' || (walker->c == '\n' && !walker->lines))
		advance(walker);
	return walker->c;
}

static void skip_line(struct walker *walker)
{
	while (walker->c != '\n' && walker->c != EOF)
		advance(walker);
}

static bool missing(struct walker *walker, const char *what)
{
	if (walker->c == EOF || walker->c == '\n')
		strcpy(walker->problem, "it ends too early; was it cut short?");
	else
		sprintf(walker->problem, "%s expected near '%c'", what, walker->c);
	return false;
}

static bool take(struct walker *walker)
{
	char *grown;

	if (walker->len == MAX_TOKEN)
		return text_fail(walker->text, "a value is longer than the limit of 16 MiB");
	grown = grow_array(walker->token, walker->len, &walker->room, 1);
	if (!grown)
		return reader_no_memory(walker->walk->reader);
	walker->token = grown;
	grown[walker->len++] = walker->c;
	advance(walker);
	return true;
}

static bool take_string(struct walker *walker)
{
	bool escaped = false, opening = true;

	while (walker->c != EOF && walker->c != '\n') {
		bool last = walker->c == '"' && !escaped && !opening;

		escaped = walker->c == '\\' && !escaped;
		opening = false;
		if (!take(walker))
			return false;
		if (last)
			return true;
	}
	return missing(walker, "'\"'");
}

static json_t *read_scalar(struct walker *walker)
{
	const size_t flags = JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL;
	json_error_t error;
	json_t *value;
	size_t i;

	walker->len = 0;
	if (walker->c == '"') {
		if (!take_string(walker))
			return NULL;
	} else {
		while (walker->c != EOF && !strchr(" \t\n,:[]{}\"", walker->c))
			if (!take(walker))
				return NULL;
	}
	if (!walker->len) {
		missing(walker, "a value");
		return NULL;
	}
	value = json_loadb(walker->token, walker->len, flags, &error);
	if (!value && json_error_code(&error) == json_error_invalid_utf8) {
		/* A note in a code page is no reason to refuse the file, so mask its bytes. */
		for (i = 0; i < walker->len; i++)
			walker->token[i] = walker->token[i] & 0x80 ? '?' : walker->token[i];
		value = json_loadb(walker->token, walker->len, flags, &error);
	}
	if (!value)
		snprintf(walker->problem, sizeof(walker->problem), "%.*s",
			 (int)sizeof(error.text) - 2, error.text);
	return value;
}

static void clear(struct json_record *record)
{
	while (record->count--) {
		free(record->members[record->count].name);
		json_decref(record->members[record->count].value);
	}
	record->count = 0;
}

static bool flush(struct walker *walker, struct json_record *record)
{
	bool ok = !record->count || walker->walk->visit(walker->walk, record);

	clear(record);
	return ok;
}

/* Adds a member to @record, which takes over the reference to @value. */
static bool keep(struct walker *walker, struct json_record *record, const char *name, json_t *value)
{
	struct json_member *member;

	if (record->count == JSON_MAX_RECORD) {
		record->partial = true;
		if (!flush(walker, record)) {
			json_decref(value);
			return false;
		}
	}
	member = &record->members[record->count++];
	*member = (struct json_member){ strndup(name, JSON_MAX_KEY), value,
					walker->text->line_number };
	return member->name || reader_no_memory(walker->walk->reader);
}

static bool read_container(struct walker *walker, int depth, bool tuple);

static bool at_container(struct walker *walker)
{
	return skip_space(walker) == '{' || walker->c == '[';
}

/* Visits a key that is an address as a record of its own. Releases @value, which may be NULL. */
static bool visit_key(struct walker *walker, json_t *key, json_t *value, unsigned long line)
{
	struct json_record record;
	bool ok;

	record.path = walker->path;
	record.kind = RECORD_KEY;
	record.partial = false;
	record.count = 1 + !!value;
	record.members[0] = (struct json_member){ "@key", key, line };
	record.members[1] = (struct json_member){ "@value", value, line };
	ok = walker->walk->visit(walker->walk, &record);
	json_decref(value);
	return ok;
}

static bool read_value_of(struct walker *walker, struct json_record *record, json_t *key, int depth)
{
	const char *name = json_string_value(key);
	unsigned long line = walker->text->line_number;
	bool address = resembles_address(name), ok;
	size_t len = strlen(walker->path);
	json_t *value;

	if (address || (*name && !name[strspn(name, "0123456789")]))
		name = "*";
	if (at_container(walker)) {
		if (address && !visit_key(walker, key, NULL, line))
			return false;
		snprintf(walker->path + len, sizeof(walker->path) - len, "%s%s", len ? "." : "",
			 name);
		ok = read_container(walker, depth + 1, false);
		walker->path[len] = '\0';
		return ok;
	}
	value = read_scalar(walker);
	if (json_is_string(value) && !strcmp(name, "name") && !strcmp(walker->path, "nftables.set"))
		snprintf(walker->walk->set, sizeof(walker->walk->set), "%s",
			 json_string_value(value));
	return value && (address ? visit_key(walker, key, value, line) :
				   keep(walker, record, name, value));
}

static bool read_member(struct walker *walker, struct json_record *record, int depth)
{
	json_t *key;
	bool ok;

	if (skip_space(walker) != '"')
		return missing(walker, "a key in quotes");
	key = read_scalar(walker);
	if (!key)
		return false;
	ok = skip_space(walker) == ':' || missing(walker, "':'");
	if (ok) {
		advance(walker);
		ok = read_value_of(walker, record, key, depth);
	}
	json_decref(key);
	return ok;
}

static bool read_element(struct walker *walker, struct json_record *record, int depth, size_t place)
{
	char name[24] = "";
	json_t *value;

	if (at_container(walker))
		return read_container(walker, depth + 1, true);
	if (record->kind == RECORD_TUPLE)
		sprintf(name, "%zu", place);
	value = read_scalar(walker);
	return value && keep(walker, record, name, value);
}

static bool read_container(struct walker *walker, int depth, bool tuple)
{
	bool object = walker->c == '{', ok = true;
	int closing = object ? '}' : ']';
	struct json_record *record;
	size_t place;

	if (depth == MAX_DEPTH)
		return text_fail(walker->text, "the JSON is nested deeper than the limit of %d",
				 MAX_DEPTH);
	record = walker->records[depth] ?: calloc(1, sizeof(*record));
	if (!record)
		return reader_no_memory(walker->walk->reader);
	walker->records[depth] = record;
	record->path = walker->path;
	record->kind = object ? RECORD_OBJECT : tuple ? RECORD_TUPLE : RECORD_LIST;
	record->partial = false;

	advance(walker);
	for (place = 1; ok && skip_space(walker) != closing; place++) {
		if (place > 1 && walker->c != ',') {
			ok = missing(walker, object ? "',' or '}'" : "',' or ']'");
			break;
		}
		if (place > 1)
			advance(walker);
		ok = object ? read_member(walker, record, depth) :
			      read_element(walker, record, depth, place);
	}
	if (!ok) {
		clear(record);
		return false;
	}
	advance(walker);
	return flush(walker, record);
}

/*
 * Returns whether the file is JSON Lines. It is if the first line does not end in the
 * middle of a document, and the second line starts a new one.
 */
static bool has_lines(struct text *text)
{
	const char *line;
	int seen = 0;

	text->may_cut = true;
	while ((line = text_next_line(text)) && !text->cut) {
		if (is_comment(line))
			continue;
		if (seen++)
			return *line == '{' || *line == '[';
		if (strchr("[{,:", line[strlen(line) - 1]))
			break;
	}
	return false;
}

static bool read_document(struct walker *walker)
{
	struct reader *reader = walker->walk->reader;
	size_t count = reader->list->count, valid = reader->valid;

	if (at_container(walker) ? read_container(walker, 0, walker->lines) :
				   missing(walker, "'{' or '['"))
		return true;
	if (!walker->lines || !reader_ok(reader))
		return text_fail(walker->text, "this is not valid JSON: %s", walker->problem);
	skip_line(walker);
	reader->list->count = count;
	reader->valid = valid;
	if (!walker->walk->loading && reader->options->skip)
		return true;
	/* The first walk counts no entries. Count one, so that the error offers --skip-invalid. */
	reader->valid += !walker->walk->loading;
	return reader_invalid(reader, walker->text->line_number, "this is not valid JSON: %s",
			      walker->problem);
}

bool json_walk(struct json_walk *walk)
{
	struct walker walker = { .walk = walk, .text = &walk->reader->text };
	bool ok = reader_rewind(walk->reader);
	size_t i;

	walker.lines = ok && has_lines(walker.text);
	ok = reader_rewind(walk->reader);
	for (advance(&walker); ok && walker.c != EOF;) {
		/* Between documents there may be comments and byte-order marks. */
		if (strchr("#;/", walker.c))
			skip_line(&walker);
		else if (strchr(" \t\n\x1a\x1e\xef\xbb\xbf", walker.c))
			advance(&walker);
		else
			ok = read_document(&walker);
	}
	for (i = 0; i < MAX_DEPTH; i++)
		free(walker.records[i]);
	free(walker.token);
	return ok && reader_ok(walk->reader);
}
