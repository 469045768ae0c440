// SPDX-License-Identifier: GPL-2.0
/*
 * Reads the output of "ipset save" and "ipset list", and scripts of ipset commands. The
 * first reading finds the sets, and the second loads those that were chosen.
 */
#include <stdlib.h>
#include <string.h>

#include "exceptions.h"
#include "groups.h"
#include "row.h"

#define MAX_NAME	64

struct ipset {
	struct reader *reader;
	bool loading;
	struct groups sets;
	char listed[MAX_NAME];	/* the current set in the output of "ipset list" */
	bool in_members;
	struct member *members;
	size_t count, room;
	char copy[TEXT_MAX_LINE + 1];
};

/* Cuts the next word, which may be quoted, off *@line. Returns it, or "" if there is none. */
static const char *next_word(char **line)
{
	if (!*line)
		return "";
	*line += strspn(*line, " \t");
	if (**line == '#')
		return "";
	if (**line != '"')
		return strsep(line, " \t");
	++*line;
	return strsep(line, "\"");
}

static bool is_any(const char *word, const char *words)
{
	char key[16];

	return snprintf(key, sizeof(key), " %s ", word) < (int)sizeof(key) && strstr(words, key);
}

static const char *next_command(char **line)
{
	const char *word;

	do
		word = next_word(line);
	while (is_any(word, " sudo ipset -exist -! -q -quiet "));
	return word;
}

static bool is_type(const char *word)
{
	return !strncmp(word, "hash:", 5) || !strncmp(word, "bitmap:", 7) ||
	       is_any(word, " list:set iphash nethash ");
}

bool is_ipset(const char *line)
{
	char copy[256], *rest = copy;
	const char *command, *second;
	struct entry entry;

	snprintf(copy, sizeof(copy), "%s", line);
	command = next_command(&rest);
	second = next_word(&rest);
	if (!strcmp(command, "Type:"))
		return is_type(second);
	if (is_any(command, " create -N "))
		return is_type(next_word(&rest));
	return is_any(command, " add -A ") && !parse_entry(next_word(&rest), &entry);
}

static bool invalid(struct ipset *ipset, const char *text, const char *problem)
{
	return !ipset->loading || reader_invalid(ipset->reader, ipset->reader->text.line_number,
						 "'%.80s' %s", text, problem);
}

static void set_type(struct group *set, const char *type)
{
	const char *rest = strchr(type, ',');

	set->paired = rest;
	if (rest && (strstr(rest, ",ip") || strstr(rest, ",net")))
		set->fault = "holds pairs of addresses, which a blocklist cannot; --set chooses another";
	else if (rest)
		set->doubt = "pairs its addresses with ports or the like, but each would be blocked whole";
}

static void set_header(struct group *set, char *rest)
{
	const char *word;
	struct address mask;
	uint64_t length;

	while (*(word = next_word(&rest))) {
		if (!is_any(word, " netmask --netmask bitmask "))
			continue;
		word = next_word(&rest);
		if (parse_address(word, &mask) && mask_length(&mask) > 0)
			set->length = mask_length(&mask);
		else if (parse_number(word, 128, &length) && length)
			set->length = length;
		else
			set->fault = "has a mask that makes no prefix";
	}
}

static bool keep_member(struct ipset *ipset, struct member *member, struct entry *entry)
{
	bool more = true;

	ipset->reader->valid++;
	while (more) {
		struct member *grown;

		if (ipset->count == LIST_MAX_ENTRIES)
			return reader_too_many(ipset->reader, member->line);
		grown = grow_array(ipset->members, ipset->count, &ipset->room, sizeof(*grown));
		if (!grown)
			return reader_no_memory(ipset->reader);
		more = entry_take_prefix(entry, &member->prefix);
		ipset->members = grown;
		grown[ipset->count++] = *member;
	}
	return true;
}

static bool add_member(struct ipset *ipset, struct group *set, const char *text, char *rest)
{
	struct member member = { .set = set - ipset->sets.all,
				 .line = ipset->reader->text.line_number };
	const char *problem, *word;
	char address[128];
	struct entry entry;

	if (!ipset->loading && resembles_address(text))
		group_note(set, text, member.line);
	if (!set->chosen)
		return true;
	if (set->paired) {
		snprintf(address, sizeof(address), "%.*s", (int)strcspn(text, ","), text);
		text = address;
	}
	while (*(word = next_word(&rest))) {
		if (!strcmp(word, "comment"))
			next_word(&rest);
		member.exception |= !strcmp(word, "nomatch");
	}
	problem = parse_entry(text, &entry);
	if (!problem && entry.maybe_octal)
		problem = LEADING_ZERO;
	/* An invalid exception is never skipped, as that would block what it was meant to spare. */
	if (problem && member.exception)
		return reader_fail(ipset->reader, member.line, "the exception '%.80s' %s", text,
				   problem);
	if (problem)
		return invalid(ipset, text, problem);
	if (set->length && set->length < address_bits(&entry.first)) {
		entry.first = address_fill(entry.first, set->length, false);
		entry.last = address_fill(entry.last, set->length, true);
		entry.bare = false;
	}
	return keep_member(ipset, &member, &entry);
}

static bool read_listing(struct ipset *ipset, const char *line, const char *first, char *rest)
{
	struct group *set = group_get(ipset->reader, &ipset->sets, ipset->listed);

	if (!set)
		return false;
	if (ipset->in_members)
		return add_member(ipset, set, first, rest);
	if (!strcmp(first, "Type:"))
		set_type(set, next_word(&rest));
	else if (!strcmp(first, "Header:"))
		set_header(set, rest);
	else if (!strcmp(first, "Members:"))
		ipset->in_members = true;
	else if (!strchr(line, ':') || resembles_address(line))
		return invalid(ipset, line, "comes before 'Members:'");
	return true;
}

static bool read_line(struct ipset *ipset, const char *line)
{
	char *rest = strcpy(ipset->copy, line);
	const char *command = next_command(&rest), *name;
	struct group *set;

	if (!strcmp(command, "Name:")) {
		snprintf(ipset->listed, sizeof(ipset->listed), "%s", next_word(&rest));
		ipset->in_members = false;
		return true;
	}
	if (is_any(command, " swap -W rename -E destroy -X COMMIT "))
		return true;
	if (!is_any(command, " add -A create -N flush -F del -D "))
		return *ipset->listed ? read_listing(ipset, line, command, rest) :
					invalid(ipset, line, "is not an ipset command");
	name = next_command(&rest);
	if (strlen(name) >= MAX_NAME || resembles_address(name))
		return invalid(ipset, line, "does not name a set");
	set = group_get(ipset->reader, &ipset->sets, name);
	if (!set)
		return false;
	if (is_any(command, " add -A ")) {
		name = next_word(&rest);
		return add_member(ipset, set, name, rest);
	}
	if (is_any(command, " create -N ")) {
		set_type(set, next_word(&rest));
		set_header(set, rest);
	} else if (!ipset->loading && set->line) {
		set->fault = "has entries removed again; load what 'ipset save' prints";
	}
	return true;
}

static bool read_lines(struct ipset *ipset)
{
	const char *line;

	*ipset->listed = '\0';
	while ((line = text_next_line(&ipset->reader->text)))
		if (!is_comment(line) && !read_line(ipset, line))
			return false;
	return reader_ok(ipset->reader);
}

bool read_ipset(struct reader *reader)
{
	struct ipset *ipset = calloc(1, sizeof(*ipset));
	bool ok;

	if (!ipset)
		return reader_no_memory(reader);
	ipset->reader = reader;
	ok = read_lines(ipset) && groups_choose(reader, &ipset->sets, "set", reader->options->set);
	ipset->loading = true;
	ok = ok && reader_rewind(reader) && read_lines(ipset) &&
	     add_members(reader, ipset->members, ipset->count);
	groups_free(&ipset->sets);
	free(ipset->members);
	free(ipset);
	return ok;
}
