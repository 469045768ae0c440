// SPDX-License-Identifier: GPL-2.0
/* The library's public functions, and the recording of entries and errors for all formats. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "reader.h"
#include "input/source.h"

/* Up to this many invalid entries may be skipped even if they outnumber the valid ones. */
#define FEW	10

bool reader_fail(struct reader *reader, unsigned long line, const char *format, ...)
{
	va_list args;

	if (!reader_ok(reader))
		return false;
	reader->text.line_number = line;
	va_start(args, format);
	vsnprintf(reader->text.error, sizeof(reader->text.error), format, args);
	va_end(args);
	return false;
}

bool reader_invalid(struct reader *reader, unsigned long line, const char *format, ...)
{
	struct list *list = reader->list;
	struct list_problem problem = { .file = list->files[list->nr_files - 1], .line = line };
	va_list args;

	if (!reader_ok(reader))
		return false;
	va_start(args, format);
	vsnprintf(problem.text, sizeof(problem.text), format, args);
	va_end(args);
	if (!reader->options->skip)
		return reader_fail(reader, line, "%s%s", problem.text,
				   reader->valid ? "; --skip-invalid loads the rest" : "");
	if (!reader->skipped++)
		reader->first_skipped = problem;
	list->skipped++;
	reader->options->skip(list, &problem);
	return true;
}

bool reader_no_memory(struct reader *reader)
{
	return reader_fail(reader, 0, "out of memory");
}

bool reader_too_many(struct reader *reader, unsigned long line)
{
	return reader_fail(reader, line, "more entries than the limit of %u", LIST_MAX_ENTRIES);
}

bool reader_add_prefix(struct reader *reader, unsigned long line, const struct prefix *prefix)
{
	struct list *list = reader->list;
	struct list_entry *grown;

	if (list->count == LIST_MAX_ENTRIES)
		return reader_too_many(reader, line);
	grown = grow_array(list->entries, list->count, &list->room, sizeof(*grown));
	if (!grown)
		return reader_no_memory(reader);
	list->entries = grown;
	grown[list->count++] = (struct list_entry){ *prefix, list->nr_files - 1, line };
	return true;
}

bool reader_add(struct reader *reader, unsigned long line, const struct entry *entry)
{
	struct entry rest = *entry;
	struct prefix prefix;
	bool more;

	if (entry->maybe_octal && !reader->decimal)
		return reader_invalid(reader, line,
				      "an address %s, or give --column N to read it as decimal",
				      LEADING_ZERO);
	reader->valid++;
	do {
		more = entry_take_prefix(&rest, &prefix);
		if (!reader_add_prefix(reader, line, &prefix))
			return false;
	} while (more);
	return true;
}

bool reader_add_text(struct reader *reader, unsigned long line, const char *text)
{
	struct entry entry;
	const char *problem = parse_entry(text, &entry);

	return problem ? reader_invalid(reader, line, "'%.80s' %s", text, problem) :
			 reader_add(reader, line, &entry);
}

static size_t read_source(struct text *text, void *data, size_t size)
{
	struct reader *reader = (struct reader *)text;
	const char *problem = NULL, *seems;

	size = source_read(reader->source, data, size, &problem);
	seems = text->bytes ? NULL : foreign_bytes(data, size);
	if (problem)
		text_fail(text, "%s", problem);
	else if (seems)
		text_fail(text, "this is not a text file; it seems to be %s", seems);
	return size;
}

bool reader_rewind(struct reader *reader)
{
	const char *problem;

	if (!reader_ok(reader))
		return false;
	text_reset(&reader->text);
	reader->list->count = reader->first;
	reader->valid = 0;
	problem = source_rewind(reader->source);
	return !problem || reader_fail(reader, 0, "%s", problem);
}

/*
 * A file that is mostly invalid is probably no list at all, so it is refused even when
 * invalid entries are to be skipped. Naming a column or a field overrides that guess.
 */
static bool check_skipped(struct reader *reader)
{
	const struct list_options *options = reader->options;
	bool directed = options->column || options->field;

	if (reader->skipped <= reader->valid ||
	    (reader->valid && (reader->skipped <= FEW || directed)))
		return true;
	return reader_fail(reader, reader->first_skipped.line,
			   "%s; %lu entries are invalid and only %zu valid, which is too many to skip",
			   reader->first_skipped.text, reader->skipped, reader->valid);
}

static bool add_file(struct reader *reader, const char *name)
{
	struct list *list = reader->list;
	const char **grown;

	if (list->nr_files > UINT16_MAX)
		return reader_fail(reader, 0, "more files than the limit of %u", UINT16_MAX + 1);
	grown = grow_array(list->files, list->nr_files, &list->files_room, sizeof(*grown));
	if (grown)
		list->files = grown;
	if (!grown || !reader->source)
		return reader_no_memory(reader);
	list->files[list->nr_files++] = name;
	return true;
}

bool list_read(struct list *list, FILE *file, const char *name,
	       const struct list_options *options, struct list_problem *problem)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	bool ok;

	*problem = (struct list_problem){ name, 0, "out of memory" };
	if (!reader)
		return false;
	reader->text.read = read_source;
	reader->source = source_open(file);
	reader->list = list;
	reader->options = options;
	reader->first = list->count;
	reader->decimal = options->column || options->field;
	ok = add_file(reader, name) && read_any(reader) && reader_ok(reader) &&
	     check_skipped(reader);
	if (!ok)
		list->count = reader->first;
	problem->line = reader->text.line_number;
	snprintf(problem->text, sizeof(problem->text), "%s", reader->text.error);
	source_close(reader->source);
	free(reader);
	return ok;
}

static int compare_entries(const void *left, const void *right)
{
	const struct list_entry *a = left, *b = right;

	return memcmp(&a->prefix, &b->prefix, sizeof(a->prefix)) ?: a->file - b->file ?:
	       (a->line > b->line) - (a->line < b->line);
}

void list_sort(struct list *list)
{
	struct list_entry *entries = list->entries;
	size_t i, kept = 1;

	if (!list->count)
		return;
	qsort(entries, list->count, sizeof(*entries), compare_entries);
	for (i = 1; i < list->count; i++)
		if (memcmp(&entries[kept - 1].prefix, &entries[i].prefix, sizeof(struct prefix)))
			entries[kept++] = entries[i];
	list->count = kept;
}

void list_free(struct list *list)
{
	free(list->entries);
	free(list->files);
	*list = (struct list){};
}
