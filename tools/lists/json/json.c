// SPDX-License-Identifier: GPL-2.0
/*
 * Loads a list from JSON in two walks. The first finds the fields that hold addresses, and
 * the second loads those that were chosen. walk.h defines records and their members. A
 * field is all the members that have the same path and key.
 */
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "groups.h"
#include "walk.h"
#include "names.h"
#include "row.h"

#define NFT_ELEMENTS	"nftables.set.elem"
#define MAX_NAME	(JSON_MAX_PATH + JSON_MAX_KEY + 2)

struct json {
	struct json_walk walk;	/* must be first: visit() casts it to this structure */
	struct groups fields;
	const char *option;
	/* These are set if the option joins two fields, as "start-end" does. */
	enum join join;
	char *first, *second;
	bool joined;		/* some record has had both fields */
	unsigned long error_line;
	/* The last key at each place in a record, with its hints. */
	struct {
		char name[JSON_MAX_KEY + 1];
		unsigned int hints;
	} known[JSON_MAX_RECORD];
	/* These have an element for each member of the record that is being visited. */
	struct cell cells[JSON_MAX_RECORD];
	bool used[JSON_MAX_RECORD];	/* the member is another member's partner */
};

/* A partner is the member that completes an address in its record, such as its length. */
struct partner {
	const struct cell *cell;
	enum join join;
	bool doubtful;		/* the partner is used only if the whole file bears it out */
	bool named;		/* it is doubtful, but has a name such as "length" or "size" */
};

static bool starts_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

static void classify(struct cell *cell, const json_t *value)
{
	double number = json_number_value(value);

	*cell = (struct cell){ .kind = json_is_null(value) ? CELL_EMPTY : CELL_TEXT, .text = "" };
	if (json_is_string(value)) {
		cell_classify(cell, json_string_value(value));
		if (strlen(cell->text) < json_string_length(value) && cell->kind == CELL_ENTRY)
			cell->kind = CELL_BROKEN;
	} else if (json_is_number(value) && number >= 0 && number < 0x1p53 &&
		   number == floor(number)) {
		cell->kind = CELL_NUMBER;
		cell->number = number;
	}
}

/*
 * Returns the name of the field to which member @i belongs. In the output of "nft -j" the
 * elements of each set make one field, and all other members give NULL.
 */
static const char *field_name(struct json *json, const struct json_record *record, size_t i,
			      char name[MAX_NAME])
{
	const char *own = record->members[i].name;

	if (starts_with(record->path, NFT_ELEMENTS))
		return strcmp(own, "comment") ? json->walk.set : NULL;
	if (starts_with(record->path, "nftables."))
		return NULL;
	snprintf(name, MAX_NAME, "%s%s%s", record->path, *record->path && *own ? "." : "", own);
	return *name ? name : "@list";
}

static const char *last_key(const struct json_record *record, size_t i)
{
	const char *dot = strrchr(record->path, '.');

	return *record->members[i].name ? record->members[i].name : dot ? dot + 1 : record->path;
}

static bool is_bare(const struct cell *cell)
{
	return cell->kind == CELL_ENTRY && cell->entry.bare;
}

/* The hints are cached by place, since records mostly have the same keys in the same order. */
static unsigned int member_hints(struct json *json, const struct json_record *record, size_t i)
{
	if (strcmp(json->known[i].name, record->members[i].name)) {
		strcpy(json->known[i].name, record->members[i].name);
		json->known[i].hints = name_hints(json->known[i].name);
	}
	return json->known[i].hints;
}

static struct partner partner_by_name(unsigned int own, unsigned int hints, const struct cell *cell)
{
	bool mask = is_bare(cell) && mask_length(&cell->entry.first) > 0;
	bool number = cell->kind == CELL_NUMBER;

	if ((own & HINT_START) && (hints & HINT_END) && !(hints & HINT_DIRECTION) &&
	    cell_is_address(cell))
		return (struct partner){ cell, JOIN_LAST, false, false };
	if (hints_only_length(hints) || ((hints & HINT_LENGTH) && (mask || number)))
		return (struct partner){ cell, JOIN_LENGTH, false, false };
	if (!(hints & (HINT_NUMBER | HINT_NOTE)) && (number || hints == HINT_SIZE))
		return (struct partner){ cell, JOIN_LENGTH, true, hints & HINT_SIZE };
	return (struct partner){};
}

/* Returns the partner of the address in member @own. Its cell is NULL if there is none. */
static struct partner find_partner(struct json *json, const struct json_record *record, size_t own)
{
	struct partner found = {}, partner;
	unsigned int own_hints, hints;
	char name[MAX_NAME];
	size_t i;

	if (record->kind == RECORD_LIST) {
		if (!own && record->count == 2 && !record->partial && is_bare(&json->cells[1]) &&
		    is_bare(json->cells) && !fnmatch("*range", last_key(record, 0), FNM_CASEFOLD))
			found = (struct partner){ &json->cells[1], JOIN_LAST, false, false };
		return found;
	}
	own_hints = member_hints(json, record, own);
	for (i = 0; i < record->count; i++) {
		const struct cell *cell = &json->cells[i];

		if (i == own || json->used[i])
			continue;
		if (json->join && name_matches(json->second, strlen(json->second),
					       field_name(json, record, i, name) ?: ""))
			return (struct partner){ cell, json->join, false, false };
		if (json->join || !is_bare(&json->cells[own]) || cell->kind == CELL_EMPTY)
			continue;
		hints = member_hints(json, record, i);
		partner = partner_by_name(own_hints, hints, cell);
		if (partner.cell && !partner.doubtful)
			return partner;
		if (!found.cell || partner.named > found.named)
			found = partner;
	}
	return found;
}

static bool says_allow(const struct json *json, const struct json_record *record)
{
	const struct json_member *member;

	for (member = record->members; member < record->members + record->count; member++) {
		if (means_allow(json->cells[member - record->members].text))
			return true;
		if (json_is_boolean(member->value) &&
		    answers_allow(name_hints(member->name),
				  json_is_true(member->value) ? "yes" : "no"))
			return true;
	}
	return false;
}

static bool survey_member(struct json *json, const struct json_record *record, size_t i,
			  const char *name, const struct partner *partner)
{
	struct group *field = group_get(json->walk.reader, &json->fields, name);
	const struct cell *cell = &json->cells[i];

	if (!field)
		return false;
	if (!field->line)
		field->passive = hints_note(name_hints(last_key(record, i)));
	group_note(field, cell->text, record->members[i].line);
	if (cell->kind == CELL_ENTRY)
		json->walk.reader->decimal |= cell->entry.decimal;
	if (strstr(record->path, ".concat") && starts_with(record->path, NFT_ELEMENTS))
		field->fault = "pairs its addresses with something else, which a blocklist cannot";
	if (record->kind != RECORD_LIST && says_allow(json, record))
		field->doubt = "is in a record that seems to allow its address";
	if ((!partner->cell || partner->doubtful) && is_bare(cell) && record->count > 1 &&
	    (member_hints(json, record, i) & (HINT_START | HINT_DIRECTION)) == HINT_START)
		field->doubt = "seems to start a range, which would be FIRST-LAST or FIRST+COUNT";
	if (partner->doubtful && partner->cell->kind == CELL_NUMBER &&
	    partner->cell->number != address_bits(&cell->entry.first)) {
		bool fits = address_starts_prefix(&cell->entry.first, partner->cell->number);

		*(partner->named ? &field->lengths : &field->maybe_lengths) += fits ? 1 : -1;
	}
	return true;
}

static bool load_member(struct json *json, const struct json_member *member,
			const struct cell *cell, const struct partner *partner)
{
	struct reader *reader = json->walk.reader;
	struct entry entry = cell->entry;
	const char *problem;

	if (cell->kind == CELL_EMPTY)
		return true;
	if (!json_is_string(member->value))
		return reader_invalid(reader, member->line, "a value that is no string %s",
				      NO_ADDRESS);
	if (cell->kind != CELL_ENTRY)
		problem = parse_entry(cell->text, &entry) ?: NO_ADDRESS;
	else
		problem = partner->cell ? cell_join(&entry, partner->join, partner->cell) : NULL;
	return problem ? reader_invalid(reader, member->line, "'%.80s' %s", cell->text, problem) :
			 reader_add(reader, member->line, &entry);
}

static bool is_error(const struct json_record *record, const struct json_member *member)
{
	if (!*record->path && !strcmp(member->name, "success"))
		return json_is_false(member->value);
	if (json_is_string(member->value) ? !json_string_length(member->value) :
					    !json_is_true(member->value))
		return false;
	return *record->path ? !strcmp(record->path, "error") || !strcmp(record->path, "errors") :
			       !strcmp(member->name, "error");
}

static bool visit(struct json_walk *walk, const struct json_record *record)
{
	struct partner partners[JSON_MAX_RECORD];
	struct json *json = (struct json *)walk;
	char buffer[MAX_NAME];
	size_t i;

	for (i = 0; i < record->count; i++) {
		classify(&json->cells[i], record->members[i].value);
		json->used[i] = false;
		if (!json->error_line && is_error(record, &record->members[i]))
			json->error_line = record->members[i].line;
	}
	for (i = 0; i < record->count; i++) {
		partners[i] = (struct partner){};
		if (json->cells[i].kind != CELL_ENTRY || json->used[i])
			continue;
		partners[i] = find_partner(json, record, i);
		if (partners[i].cell && !partners[i].doubtful)
			json->used[partners[i].cell - json->cells] = true;
	}
	for (i = 0; i < record->count; i++) {
		const struct cell *cell = &json->cells[i];
		const struct group *field;
		const char *name;

		if (json->used[i] || (!walk->loading && !cell_is_address(cell)))
			continue;
		name = field_name(json, record, i, buffer);
		if (!name)
			continue;
		if (!walk->loading) {
			if (!survey_member(json, record, i, name, &partners[i]))
				return false;
			continue;
		}
		field = group_find(&json->fields, name);
		/* A number in an element of an nftables set is an option, such as its timeout. */
		if (!field || !field->chosen || (name == walk->set && cell->kind == CELL_NUMBER))
			continue;
		if (json->join && partners[i].cell)
			json->joined = true;
		if (partners[i].doubtful && !(partners[i].named && field->lengths > 0))
			partners[i].cell = NULL;
		if (!load_member(json, &record->members[i], cell, &partners[i]))
			return false;
	}
	return true;
}

static bool has_field(const struct json *json, const char *pattern, size_t len)
{
	size_t i;

	for (i = 0; i < json->fields.count; i++)
		if (name_matches(pattern, len, json->fields.all[i].name))
			return true;
	return false;
}

/*
 * Splits an option such as "start-end" into its two fields. A key may itself have a dash in
 * it, so the option is split only if no field has that whole name.
 */
static bool parse_join(struct json *json)
{
	const char *option = json->option;
	size_t i;

	if (!option || strchr(option, ',') || has_field(json, option, strlen(option)))
		return true;
	for (i = 0; option[i] && !json->join; i++) {
		if (!strchr(JOINS, option[i]) || !has_field(json, option, i))
			continue;
		json->first = strdup(option);
		if (!json->first)
			return reader_no_memory(json->walk.reader);
		json->first[i] = '\0';
		json->second = json->first + i + 1;
		json->join = option[i];
		json->option = json->first;
	}
	return true;
}

static bool choose(struct json *json)
{
	struct reader *reader = json->walk.reader;
	const char *patterns;
	size_t i;

	if (json->error_line && !json->option)
		return reader_fail(reader, json->error_line,
				   "this seems to be a server's error reply; if it is a list, give --field");
	if (!parse_join(json))
		return false;
	patterns = json->option ?: *json->walk.set ? reader->options->set : NULL;
	if (!groups_choose(reader, &json->fields, *json->walk.set ? "set" : "field", patterns))
		return false;
	for (i = 0; !patterns && i < json->fields.count; i++) {
		const struct group *field = &json->fields.all[i];

		if (field->chosen && field->maybe_lengths > 0)
			return reader_fail(reader, field->line,
					   "a number beside '%s' may be a prefix length, or just a count; give --field '%s/NAME' if it is the former, or --field '%s' if not",
					   field->name, field->name, field->name);
	}
	return json->fields.count ||
	       reader_fail(reader, 0, "this is JSON with no entries, perhaps a server's error reply");
}

bool read_json(struct reader *reader)
{
	struct json *json = calloc(1, sizeof(*json));
	bool ok;

	if (!json)
		return reader_no_memory(reader);
	json->walk = (struct json_walk){ .reader = reader, .visit = visit };
	json->option = reader->options->field ?: reader->options->column;
	ok = json_walk(&json->walk) && choose(json);
	json->walk.loading = true;
	ok = ok && json_walk(&json->walk);
	if (ok && json->join && !json->joined)
		ok = reader_fail(reader, 0, "'%s' has no field '%s' beside it", json->first,
				 json->second);
	groups_free(&json->fields);
	free(json->first);
	free(json);
	return ok;
}
