// SPDX-License-Identifier: GPL-2.0
/* Guesses what a column, a field or a set holds from the words in its name. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "lib/util.h"
#include "names.h"

#define MAX_WORD	16

/* Each word has a blank on either side, so that strstr() finds only whole words. */
static const struct {
	unsigned int hints;
	const char *words;
} vocabulary[] = {
	{ HINT_ADDRESS, " ip ipv addr address addresses adresse network net range host " },
	{ HINT_ADDRESS, " ioc indicator " },
	{ HINT_ADDRESS | HINT_LENGTH, " cidr prefix prefixes subnet netblock " },
	{ HINT_START, " start first begin low lower min " },
	{ HINT_END, " end last stop high upper max broadcast " },
	{ HINT_START | HINT_DIRECTION, " from " },
	{ HINT_END | HINT_DIRECTION, " to " },
	{ HINT_PEER, " src source dst dest destination client server local remote seen " },
	{ HINT_PEER, " attacker victim target gateway " },
	{ HINT_LENGTH | HINT_SIZE, " mask netmask subnetmask masklen maskbits slash " },
	{ HINT_LENGTH | HINT_SIZE, " prefixlen prefixlength pfxlen plen " },
	{ HINT_SIZE, " len length bit size " },
	{ HINT_NUMBER, " count number num total hit list blacklist report attack attempt event " },
	{ HINT_NUMBER, " score rank level risk confidence severity priority weight port id as " },
	{ HINT_NUMBER, " asn packet byte request connection failure day hour age ttl time " },
	{ HINT_NUMBER, " timeout year code status proto protocol frequency occurrence max " },
	{ HINT_NOTE, " note comment description desc reason remark message msg info detail " },
	{ HINT_NOTE, " version agent useragent ua path url hostname rdns ptr label tag name " },
	{ HINT_NOTE, " browser software firmware payload request referer referrer " },
	{ HINT_ALLOW, " allow allowed allowlist allowlisted accept accepted permit permitted " },
	{ HINT_ALLOW, " white whitelist whitelisted trusted except exception exclude excluded " },
	{ HINT_ALLOW, " exempt nomatch pass passlist ignore unban unblock " },
	{ HINT_BLOCK, " block blocked ban banned deny denied blacklisted blocklisted " },
};

static unsigned int find_word(const char *word, size_t len)
{
	char key[MAX_WORD + 3] = " ";
	unsigned int hints = 0;
	size_t i;

	if (!len || len > MAX_WORD)
		return 0;
	for (i = 0; i < len; i++)
		key[i + 1] = tolower((unsigned char)word[i]);
	key[len + 1] = ' ';
	for (i = 0; i < ARRAY_SIZE(vocabulary); i++)
		if (strstr(vocabulary[i].words, key))
			hints |= vocabulary[i].hints;
	return hints;
}

/* Looks @word up as it is, as a plural, and without an "ip" at either end, as in "srcip". */
static unsigned int word_hints(const char *word, size_t len)
{
	unsigned int hints = find_word(word, len);

	if (hints || len < 3)
		return hints;
	if (!strncasecmp(word, "ip", 2))
		hints = find_word(word + 2, len - 2);
	else if (!strncasecmp(word + len - 2, "ip", 2))
		hints = find_word(word, len - 2);
	if (hints)
		return hints | HINT_ADDRESS;
	return tolower((unsigned char)word[len - 1]) == 's' ? find_word(word, len - 1) : 0;
}

static bool is_lower(char c)
{
	return c >= 'a' && c <= 'z';
}

static bool is_upper(char c)
{
	return c >= 'A' && c <= 'Z';
}

unsigned int name_hints(const char *name)
{
	unsigned int hints = 0;

	while (*name) {
		size_t len = 0;

		while (is_upper(name[len]))
			len++;
		while (is_lower(name[len]))
			len++;
		hints |= word_hints(name, len);
		name += len ?: 1;
	}
	/* Names such as "prefix_count" and "maxLength" do not mean the entry's prefix length. */
	if (hints & HINT_NUMBER)
		hints &= ~(HINT_LENGTH | HINT_SIZE);
	/* Names such as "first_seen" and "source_start" do not mean the ends of a range. */
	if (hints & HINT_PEER)
		hints &= ~(HINT_START | HINT_END);
	return hints;
}

bool means_allow(const char *text)
{
	static const char *const words[] = {
		"allow", "allowed", "allowlist", "accept", "permit", "whitelist", "whitelisted",
		"nomatch", "except", "exclude", "unban", "unblock",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(words); i++)
		if ((*text | 0x20) == *words[i] && !strcasecmp(text, words[i]))
			return true;
	return false;
}

bool answers_allow(unsigned int hints, const char *text)
{
	if (hints & HINT_ALLOW)
		return !strcasecmp(text, "true") || !strcasecmp(text, "yes");
	return (hints & HINT_BLOCK) && (!strcasecmp(text, "false") || !strcasecmp(text, "no"));
}

bool is_host_name(const char *text)
{
	const char *p, *dot = strrchr(text, '.');

	for (p = text; *p; p++)
		if (!isalnum((unsigned char)*p) && !strchr(".-_*", *p))
			return false;
	return dot && dot != text && isalpha((unsigned char)dot[1]) && dot[2];
}
