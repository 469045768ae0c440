/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the readers of all formats share.
 *
 * No file is held in memory, so most are read more than once. shape.c reads a file first,
 * to find its format. The format's reader then surveys the whole file to decide where the
 * entries are, and reads it a last time to load them. The formats are in:
 *
 *   table/     CSV and other columns
 *   json/      JSON and JSON Lines
 *   sets/      the files of ipset and nftables
 *   records.c  RIR delegations and P2P lists
 *
 * input/ lies below them all. It decompresses a file, and lets even a pipe be read again.
 */
#ifndef LISTS_READER_H
#define LISTS_READER_H

#include "lib/text.h"
#include "entry.h"
#include "lists.h"

struct reader {
	struct text text;	/* must be first: read_source() casts it to the reader */
	struct source *source;
	struct list *list;
	const struct list_options *options;
	size_t first;		/* the index in the list of this file's first entry */
	size_t valid;		/* the valid entries so far, counting a range as one */
	unsigned long skipped;
	struct list_problem first_skipped;
	bool decimal;		/* padded octets are decimal, as the file or an option shows */
};

/* reader.c. Each function returns false if reading must stop, with the error in @text. */
bool reader_fail(struct reader *reader, unsigned long line, const char *format, ...) __printf(3, 4);
/* Reports an invalid entry. That fails the file, unless such entries are to be skipped. */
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

/* foreign.c. Each function returns what the file seems to be if it is no list, or else NULL. */
const char *foreign_bytes(const unsigned char *start, size_t size);
const char *foreign_markup(const char *line, bool first);
/* This one only guesses, so ask it only about a line that is known not to be an entry. */
const char *foreign_line(const char *line);

/* For each format, is_*() recognises one of its lines, and read_*() loads the whole file. */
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
/* @address_first says that most rows start with their entry. */
bool read_table(struct reader *reader, char separator, bool address_first);

#endif /* LISTS_READER_H */
