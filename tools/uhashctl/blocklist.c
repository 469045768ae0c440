// SPDX-License-Identifier: GPL-2.0
/*
 * Reads a blocklist as it is published: an address or prefix first on each
 * line, then anything that cannot be mistaken for part of it.
 */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "blocklist.h"

#define SEPARATORS	" \t,"
#define COMMENTS	"#;"
#define QUOTES		"\"'"
#define ADDRESS_CHARS	"0123456789abcdefABCDEF.:"

/* Finds one even inside a word, as in "-192.0.2.9" or "(192.0.2.9)". */
static bool has_address(const char *text)
{
	char word[INET6_ADDRSTRLEN];
	struct address address;

	while (*text) {
		size_t len = strspn(text, ADDRESS_CHARS);

		if (len > 2 && len < sizeof(word)) {
			snprintf(word, sizeof(word), "%.*s", (int)len, text);
			if (parse_address(word, &address))
				return true;
		}
		text += len ?: 1;
	}
	return false;
}

/* A mistyped address, or a host name, has dots or colons and is no heading. */
static bool is_heading(const char *first, const char *rest)
{
	return (isalpha((unsigned char)*first) || *first == '_') && !strpbrk(first, ".:") &&
	       !has_address(rest);
}

/* Such as the end of a range, a netmask or a detached length. */
static bool continues_entry(const char *rest)
{
	rest += strspn(rest, SEPARATORS QUOTES);
	if (*rest == '-' && isdigit((unsigned char)rest[1 + strspn(rest + 1, " ")]))
		return true;
	return *rest == '/' || has_address(rest);
}

/* Splits @line into its first field, which is returned, and *@rest. NULL if a quote is open. */
static char *first_field(char *line, char **rest)
{
	char *end;

	if (!strchr(QUOTES, *line)) {
		end = line + strcspn(line, SEPARATORS);
		*rest = *end ? end + 1 : end;
		*end = '\0';
		return line;
	}
	end = strchr(line + 1, *line);
	if (!end || (end[1] && !strchr(SEPARATORS, end[1])))
		return NULL;
	*rest = end + 1;
	while (end[-1] == ' ')
		end--;
	*end = '\0';
	return line + 1 + strspn(line + 1, " ");
}

/* Spreadsheets quote a comment that has a comma, and save empty rows as commas. */
static bool is_blank(char *line)
{
	/* Excel's note of the separator, which may be a comment character. */
	if (!strncasecmp(line, "sep=", 4) && strlen(line) <= 5)
		return true;
	line[strcspn(line, COMMENTS)] = '\0';
	return !line[strspn(line, SEPARATORS QUOTES)];
}

static int compare_prefixes(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct prefix));
}

static bool add(struct text *text, struct blocklist *list, size_t *room,
		const struct prefix *prefix)
{
	struct prefix *grown;

	if (list->count == BLOCKLIST_MAX_ENTRIES)
		return text_fail(text, "more entries than the limit of %u", BLOCKLIST_MAX_ENTRIES);
	grown = grow_array(list->prefixes, list->count, room, sizeof(*prefix));
	if (!grown)
		return text_fail(text, "out of memory");
	list->prefixes = grown;
	list->prefixes[list->count++] = *prefix;
	return true;
}

bool blocklist_parse(struct text *text, struct blocklist *list)
{
	bool may_be_heading = true;
	char *line, *first, *rest;
	struct prefix prefix;
	const char *problem;
	size_t room = 0;

	*list = (struct blocklist){};
	while ((line = text_next_line(text))) {
		if (is_blank(line))
			continue;
		first = first_field(line, &rest);
		if (!first)
			return text_fail(text, "the quotes in '%.60s' do not enclose one field", line);
		problem = parse_prefix(first, &prefix);
		if (problem && !strpbrk(first, ".:") && has_address(rest))
			problem = "is no address; the address must be in the first column";
		if (problem && !(may_be_heading && is_heading(first, rest)))
			return text_fail(text, "'%.60s' %s", first, problem);
		may_be_heading = false;
		if (problem)
			continue;
		if (continues_entry(rest))
			return text_fail(text,
					 "'%.60s' is followed by '%.60s', which may be a range, a mask or another entry; give one address or CIDR prefix a line",
					 first, rest);
		if (!add(text, list, &room, &prefix))
			return false;
	}
	if (text->error[0])
		return false;
	list->count = sort_unique(list->prefixes, list->count, sizeof(prefix), compare_prefixes);
	return true;
}
