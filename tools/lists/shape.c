// SPDX-License-Identifier: GPL-2.0
/*
 * Reads a file for the first time, to find its format and, for a table, its separator.
 *
 * A plain list has one entry on each line and nothing else. Entries are added for as long
 * as the file looks plain, so such a list is read only once.
 */
#include <stdlib.h>
#include <string.h>

#include "reader.h"
#include "row.h"

/* Each line votes for the separators that reveal an entry in it. The earlier one wins a tie. */
static const char separators[] = PUNCTUATION " ";
#define NR_SEPARATORS	(sizeof(separators) - 1)

struct shape {
	bool (*format)(struct reader *reader);
	bool plain;		/* every line so far has been one entry, or a comment */
	bool semicolons;	/* some line has had a semicolon */
	bool indented;		/* some row has started with a semicolon */
	unsigned long lines;	/* lines that are not comments */
	unsigned long leading;	/* lines that start with an entry */
	unsigned long tabbed;	/* lines with a tab before that entry: maybe an empty cell */
	unsigned long later;	/* lines with an entry in a later cell */
	unsigned long labelled;
	unsigned long barren;	/* lines since the last one that had an entry */
	unsigned long votes[NR_SEPARATORS];
	struct row row;
};

static bool is_plain(const char *line, struct entry *entry)
{
	if (scan_entry(&line, entry) || entry->maybe_octal || entry->decimal)
		return false;
	return is_remark(line);
}

/* Recognises the formats that a line gives away before any line has had an entry in a cell. */
static void find_format(struct shape *shape, const char *line)
{
	if (!shape->lines && is_json(line))
		shape->format = read_json;
	else if (is_ipset(line))
		shape->format = read_ipset;
	else if (is_nft(line))
		shape->format = read_nft;
	else if (is_delegation(line))
		shape->format = read_delegations;
}

/* Counts the line's votes for separators, and returns whether it has an entry. */
static bool vote(struct shape *shape, const char *line)
{
	char separator = leading_separator(line);
	bool found = false;
	size_t i;

	if (separator) {
		shape->leading++;
		if (separator != '\n')
			shape->votes[strchr(separators, separator) - separators]++;
		return true;
	}
	for (i = 0; i < NR_SEPARATORS; i++) {
		/* Try blanks only as a last resort, since they also find addresses in notes. */
		if (separators[i] == BLANKS ? found : !strchr(line, separators[i]))
			continue;
		if (separators[i] == BLANKS && is_labelled_range(line)) {
			shape->labelled++;
			return true;
		}
		row_split(&shape->row, line, separators[i]);
		if (row_entry(&shape->row)) {
			shape->votes[i]++;
			found = true;
		}
	}
	shape->later += found;
	return found;
}

/*
 * A line that starts with ';' is usually a comment. Below a heading with semicolons, it may
 * instead be a row whose first cell is empty.
 */
static void note_comment(struct shape *shape, const char *line)
{
	if (*line != ';' || !shape->semicolons || shape->indented)
		return;
	row_split(&shape->row, line, ';');
	shape->indented = row_entry(&shape->row);
}

static bool look_at(struct reader *reader, struct shape *shape, const char *line)
{
	unsigned long number = reader->text.line_number;
	struct entry entry;
	const char *seems;

	if (shape->plain && !reader->text.cut && is_plain(line, &entry)) {
		shape->lines++;
		shape->leading++;
		return reader_add(reader, number, &entry);
	}
	if (is_comment(line)) {
		note_comment(shape, line);
		return !reader->text.cut || text_too_long(&reader->text);
	}
	shape->plain = false;
	shape->semicolons = shape->semicolons || strchr(line, ';');
	seems = foreign_markup(line, !shape->lines);
	if (seems)
		return reader_fail(reader, number, "this seems to be %s", seems);
	if (!shape->leading && !shape->later && !shape->labelled)
		find_format(shape, line);
	if (shape->format)
		return false;
	if (reader->text.cut)
		return text_too_long(&reader->text);
	shape->lines++;
	shape->barren = vote(shape, line) ? 0 : shape->barren + 1;
	shape->tabbed += *reader->text.line == '\t' && leading_separator(line);
	if (shape->leading + shape->later + shape->labelled > LIST_MAX_ENTRIES)
		return reader_too_many(reader, number);
	/*
	 * Stop after more lines without an entry than a quoted cell can span. One of them
	 * is sure to be refused, unless invalid entries are skipped.
	 */
	return shape->barren <= TEXT_MAX_LINE || reader->options->skip;
}

static bool read_shape(struct reader *reader, struct shape *shape)
{
	size_t i, best = 0;

	if (shape->row.no_memory)
		return reader_no_memory(reader);
	if (shape->plain)
		return reader_ok(reader);
	if (!reader_rewind(reader))
		return false;
	if (shape->format)
		return shape->format(reader);
	if (shape->labelled && shape->labelled >= shape->leading + shape->later)
		return read_labelled_ranges(reader);
	if (shape->indented && !shape->leading && !shape->later)
		return read_table(reader, ';', false);
	for (i = 1; i < NR_SEPARATORS; i++)
		if (shape->votes[i] > shape->votes[best])
			best = i;
	/* If blanks revealed addresses only in a few lines such as titles, do not split at them. */
	if (!shape->votes[best] || (separators[best] == BLANKS && shape->later <= shape->leading &&
				    shape->votes[best] == shape->later))
		return read_table(reader, ',', true);
	return read_table(reader, separators[best], shape->leading - shape->tabbed >= shape->later);
}

bool read_any(struct reader *reader)
{
	struct shape *shape = calloc(1, sizeof(*shape));
	const char *line;
	bool ok;

	if (!shape)
		return reader_no_memory(reader);
	shape->plain = !reader->options->column && !reader->options->field;
	reader->text.may_cut = true;
	while ((line = text_next_line(&reader->text)) && look_at(reader, shape, line))
		;
	ok = read_shape(reader, shape);
	free(shape->row.cells);
	free(shape);
	return ok;
}
