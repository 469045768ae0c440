// SPDX-License-Identifier: GPL-2.0
/* Classifies one cell of a table, or one value of JSON, and joins two cells into an entry. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "names.h"
#include "row.h"

static bool ends_cell(const char *text)
{
	return !*text || *text == '#' || (text[0] == '/' && text[1] == '/');
}

static bool parse_cell_number(struct cell *cell, const char *text)
{
	char *end;

	if (*text == '/') {
		cell->sign = '/';
		text = skip_blanks(text + 1);
	}
	if (!isdigit((unsigned char)*text))
		return false;
	cell->number = strtoull(text, &end, 10);
	/* A spreadsheet may have saved 24 as "24.0". */
	if (*end == '.' && end[1] == '0')
		end += 1 + strspn(end + 1, "0");
	return ends_cell(end) || strchr(" " PUNCTUATION, *end);
}

void cell_classify(struct cell *cell, const char *text)
{
	const char *p = skip_blanks(text + strspn(text, " \t\n"));

	cell->text = text;
	cell->sign = 0;
	text = p;
	if (!*p) {
		cell->kind = CELL_EMPTY;
	} else if (!scan_entry(&p, &cell->entry)) {
		p = skip_blanks(p + strspn(p, " \t\n"));
		cell->kind = ends_cell(p) ? CELL_ENTRY : CELL_BROKEN;
	} else if (parse_cell_number(cell, text)) {
		cell->kind = CELL_NUMBER;
	} else {
		/* Skip punctuation, so that "(192.0.2.9)" and "->192.0.2.9" count as broken. */
		while (*p && *p != ':' && !isalnum((unsigned char)*p))
			p++;
		/* A name from reverse DNS often starts with an address, but is just text. */
		cell->kind = resembles_address(p) && !is_host_name(p) ? CELL_BROKEN : CELL_TEXT;
	}
}

static const char *join_bare(struct entry *entry, enum join join, const struct cell *cell)
{
	bool number = cell->kind == CELL_NUMBER, address = cell->kind == CELL_ENTRY;

	if (join == JOIN_COUNT)
		return entry_set_count(entry, number ? cell->number : 0);
	if (join == JOIN_LAST && address)
		return entry_set_last(entry, &cell->entry);
	if (join == JOIN_LAST)
		return entry_set_last_octet(entry, number ? cell->number : UINT64_MAX);
	if (address && cell->entry.bare)
		return entry_set_mask(entry, &cell->entry.first);
	return entry_set_length(entry, number ? cell->number : UINT64_MAX);
}

const char *cell_join(struct entry *entry, enum join join, const struct cell *cell)
{
	struct entry joined = { .first = entry->first, .last = entry->first, .bare = true };
	const char *problem;

	if (join == JOIN_NONE || cell->kind == CELL_EMPTY)
		return NULL;
	if (entry->bare)
		return join_bare(entry, join, cell);
	problem = join_bare(&joined, join, cell);
	if (!problem && memcmp(&joined.last, &entry->last, sizeof(entry->last)))
		return "gives the extent of the entry twice, and differently";
	return problem;
}
