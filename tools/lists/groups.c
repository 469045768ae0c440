// SPDX-License-Identifier: GPL-2.0
/*
 * Chooses among the sets or fields of one file. Two of them may well be an allowlist and a
 * blocklist. So unless the user names them, two are loaded together only if one holds IPv4
 * addresses and the other IPv6.
 */
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "groups.h"
#include "names.h"

#define for_each_group(group, groups) \
	for (size_t i = 0; i < (groups)->count && (group = &(groups)->all[i]); i++)

struct group *group_find(const struct groups *groups, const char *name)
{
	json_t *index = json_object_get(groups->index, name);

	return index ? &groups->all[json_integer_value(index)] : NULL;
}

struct group *group_get(struct reader *reader, struct groups *groups, const char *name)
{
	struct group *group = group_find(groups, name);
	char *copy;

	if (group)
		return group;
	if (groups->count == MAX_GROUPS) {
		text_fail(&reader->text, "more sets or fields than the limit of %d", MAX_GROUPS);
		return NULL;
	}
	groups->index = groups->index ?: json_object();
	group = grow_array(groups->all, groups->count, &groups->room, sizeof(*group));
	groups->all = group ?: groups->all;
	copy = strdup(name);
	if (!group || !copy ||
	    json_object_set_new_nocheck(groups->index, name, json_integer(groups->count))) {
		free(copy);
		reader_no_memory(reader);
		return NULL;
	}
	group += groups->count++;
	*group = (struct group){ .name = copy };
	if (name_hints(name) & HINT_ALLOW)
		group->doubt = "seems, by its name, to hold addresses that are allowed";
	return group;
}

void group_note(struct group *group, const char *text, unsigned long line)
{
	group->line = group->line ?: line;
	if (text[strcspn(text, ".:")] == ':')
		group->ipv6 = true;
	else
		group->ipv4 = true;
}

bool name_matches(const char *pattern, size_t len, const char *name)
{
	char copy[512];

	snprintf(copy, sizeof(copy), "%.*s", (int)len, pattern);
	for (;; name++) {
		if (!strcmp(copy, name) || !fnmatch(copy, name, 0))
			return true;
		name = strchr(name, '.');
		if (!name)
			return false;
	}
}

static const char *list_names(const struct groups *groups, char *text, size_t size)
{
	const struct group *group;
	size_t len = 0;

	strcpy(text, "none");
	for_each_group(group, groups) {
		if (!group->line)
			continue;
		if (len + strlen(group->name) + sizeof(", '', ...") > size) {
			strcpy(text + len, len ? ", ..." : "...");
			break;
		}
		len += sprintf(text + len, "%s'%s'", len ? ", " : "", group->name);
	}
	return text;
}

static bool choose_named(struct reader *reader, struct groups *groups, const char *kind,
			 const char *patterns)
{
	struct group *group;
	char names[256];
	size_t len;

	for (;; patterns += len + 1) {
		bool found = false, all;

		len = strcspn(patterns, ",");
		all = len == 3 && !strncmp(patterns, "all", len);
		for_each_group(group, groups) {
			if (all || name_matches(patterns, len, group->name)) {
				group->chosen = true;
				found = true;
			}
		}
		if (!found)
			return reader_fail(reader, 0, "no %s '%.*s' holds addresses; those that do: %s",
					   kind, (int)len, patterns,
					   list_names(groups, names, sizeof(names)));
		if (!patterns[len])
			return true;
	}
}

static bool choose_plain(struct reader *reader, struct groups *groups, const char *kind)
{
	struct group *group, *passive = NULL, *other = NULL;
	bool fields = !strcmp(kind, "field");
	bool ipv4 = false, ipv6 = false;
	char names[256];

	for_each_group(group, groups) {
		if (group->line && group->passive)
			passive = passive ?: group;
		if (!group->line || group->passive)
			continue;
		/*
		 * JSON has fields of all sorts, so two go together only if a name has a '6'
		 * in it.
		 */
		if ((ipv4 && group->ipv4) || (ipv6 && group->ipv6) ||
		    (fields && other && !strchr(other->name, '6') && !strchr(group->name, '6')))
			return reader_fail(reader, group->line,
					   "several %ss hold addresses: %s; give --%s with the names to load, or 'all'%s",
					   kind, list_names(groups, names, sizeof(names)), kind,
					   fields ? ", or FIRST-LAST for a range" : "");
		other = group;
		ipv4 |= group->ipv4;
		ipv6 |= group->ipv6;
		group->chosen = true;
	}
	for_each_group(group, groups)
		if (group->chosen && group->doubt && !group->fault)
			return reader_fail(reader, group->line,
					   "the %s '%s' %s; give --%s with the names of those to block",
					   kind, group->name, group->doubt, kind);
	if (passive && !ipv4 && !ipv6)
		return reader_fail(reader, passive->line,
				   "the only addresses are in '%s', which seems to be no list; give --%s '%s' to load them",
				   passive->name, kind, passive->name);
	return true;
}

bool groups_choose(struct reader *reader, struct groups *groups, const char *kind,
		   const char *patterns)
{
	const struct group *group;

	if (!reader_ok(reader) || !(patterns ? choose_named(reader, groups, kind, patterns) :
					       choose_plain(reader, groups, kind)))
		return false;
	for_each_group(group, groups)
		if (group->chosen && group->fault)
			return reader_fail(reader, group->line, "the %s '%s' %s", kind, group->name,
					   group->fault);
	return true;
}

void groups_free(struct groups *groups)
{
	while (groups->count)
		free(groups->all[--groups->count].name);
	free(groups->all);
	json_decref(groups->index);
}
