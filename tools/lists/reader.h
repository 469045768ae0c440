/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the readers share. A file is read more than once: first to learn its
 * shape, and last for its entries. Only those are kept.
 */
#ifndef LISTS_READER_H
#define LISTS_READER_H

#include "lib/text.h"
#include "entry.h"
#include "lists.h"

struct reader {
	struct text text;	/* first, for its read() to find the rest */
	struct source *source;
	struct list *list;
	const struct list_options *options;
	size_t first;		/* this file's first entry in the list */
	size_t valid;		/* entries as written, of which a range is one */
	unsigned long skipped;
	struct list_problem first_skipped;
	bool decimal;		/* an octet or the user says that padding is not octal */
};

/* reader.c. Each returns whether to go on; if not, the text has the error. */
bool reader_fail(struct reader *reader, unsigned long line, const char *format, ...) __printf(3, 4);
/* As reader_fail(), unless invalid entries are to be skipped. */
bool reader_invalid(struct reader *reader, unsigned long line, const char *format, ...)
	__printf(3, 4);
bool reader_no_memory(struct reader *reader);
bool reader_too_many(struct reader *reader, unsigned long line);
bool reader_add_prefix(struct reader *reader, unsigned long line, const struct prefix *prefix);
bool reader_add(struct reader *reader, unsigned long line, const struct entry *entry);
/* Adds @text, which should be one entry and nothing else. */
bool reader_add_text(struct reader *reader, unsigned long line, const char *text);
bool reader_rewind(struct reader *reader);

static inline bool reader_ok(const struct reader *reader)
{
	return !reader->text.error[0];
}

/* shape.c */
bool read_any(struct reader *reader);

/* foreign.c. Each says what the file seems to be, or returns NULL. */
const char *foreign_bytes(const unsigned char *start, size_t size);
const char *foreign_markup(const char *line, bool first);
/* For a line that is no entry, and so only a guess. */
const char *foreign_line(const char *line);

/* The formats. Each is_*() looks at one line, and each read_*() at the whole file. */
bool is_json(const char *first_line);
bool read_json(struct reader *reader);
bool is_ipset(const char *line);
bool read_ipset(struct reader *reader);
bool is_nft(const char *line);
bool read_nft(struct reader *reader);
bool is_delegation(const char *line);
bool read_delegations(struct reader *reader);
bool is_labelled_range(const char *line);
bool read_labelled_ranges(struct reader *reader);
bool read_table(struct reader *reader, char separator, bool address_first);

#endif /* LISTS_READER_H */
