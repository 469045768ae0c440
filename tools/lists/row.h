/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_ROW_H
#define LISTS_ROW_H

#include "lib/text.h"
#include "entry.h"

#define PUNCTUATION	"\t,;|"
/* As a separator: any run of blanks and punctuation. */
#define BLANKS		' '

enum cell_kind {
	CELL_EMPTY,
	CELL_TEXT,
	CELL_NUMBER,
	CELL_ENTRY,
	CELL_BROKEN,		/* much like an entry, but none */
};

struct cell {
	enum cell_kind kind;
	const char *text;
	struct entry entry;
	uint64_t number;
	char sign;		/* '/' or '-' if the number comes after one */
};

static inline bool cell_is_address(const struct cell *cell)
{
	return cell->kind == CELL_ENTRY || cell->kind == CELL_BROKEN;
}

void cell_classify(struct cell *cell, const char *text);

/* How a second cell completes an address. The values are as in --column. */
enum join {
	JOIN_NONE,
	JOIN_LAST = '-',
	JOIN_LENGTH = '/',
	JOIN_COUNT = '+',
};

#define JOINS	"-/+"

/* Returns NULL, or a phrase that says what is wrong. */
const char *cell_join(struct entry *entry, enum join join, const struct cell *cell);

/* Start with zeroes, and free @cells. */
struct row {
	struct cell *cells;
	size_t count;
	char separator;
	/* Where a quoted cell finds more lines. Without it, an unclosed quote is just a quote. */
	struct text *more;
	bool semicolon_cells;	/* " ; " separates cells, rather than starting a comment */
	bool spanned;		/* some cell has had several lines */
	bool unclosed;		/* some quote has not been closed as it should */
	bool no_memory;

	/* private to row.c */
	size_t room, used;
	char store[2 * TEXT_MAX_LINE + 2];
};

/* The cells hold copies. @line is lost if it is @row->more's. */
void row_split(struct row *row, const char *line, char separator);
/* The first cell that is an entry, or NULL. */
const struct cell *row_entry(const struct row *row);
/* If @line starts with an entry: the separator after it, or '\n' if there is none. Else 0. */
char leading_separator(const char *line);
/* Whether @rest, which follows an entry, is nothing or a comment. */
bool is_remark(const char *rest);
/* Whether the line is empty, a comment, or a rule of dashes. */
bool is_comment(const char *line);

#endif /* LISTS_ROW_H */
