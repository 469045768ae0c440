/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_ENTRY_H
#define LISTS_ENTRY_H

#include "lib/address.h"

/* The addresses that an address, a prefix or a range stands for. */
struct entry {
	struct address first, last;
	bool bare;		/* written as one address, so something else may complete it */
	bool range;
	bool padded;		/* every octet has three digits */
	bool maybe_octal;	/* padded, and would be another address in octal */
	bool decimal;		/* padded, and cannot be octal */
};

/* Whatever here returns a string returns NULL, or a phrase to follow the faulty text. */

/* Takes the entry that *@text starts with, and leaves *@text just after it. */
const char *scan_entry(const char **text, struct entry *entry);
/* Allows only blanks around it. */
const char *parse_entry(const char *text, struct entry *entry);
/* Whether @text starts with something that was meant for an address, valid or not. */
bool resembles_address(const char *text);
/* Finds one even inside a word, as in "-192.0.2.9" or "(192.0.2.9)". */
bool mentions_address(const char *text);
const char *skip_blanks(const char *text);
/* The number of bytes in the dash at @text, which may be a typographic one; or 0. */
int dash_size(const char *text);

/* These complete a bare entry. */
const char *entry_set_length(struct entry *entry, uint64_t length);
const char *entry_set_mask(struct entry *entry, const struct address *mask);
const char *entry_set_last(struct entry *entry, const struct entry *last);
const char *entry_set_last_octet(struct entry *entry, uint64_t octet);
const char *entry_set_count(struct entry *entry, uint64_t count);

/* Takes the first prefix off @entry. Returns whether anything is left. */
bool entry_take_prefix(struct entry *entry, struct prefix *prefix);

static inline unsigned int address_bits(const struct address *address)
{
	return address->version == 6 ? 128 : 32;
}

/* Whether @address is the first of a prefix of this length. */
bool address_starts_prefix(const struct address *address, uint64_t length);
/* Sets every bit after the first @length to @bit. */
struct address address_fill(struct address address, unsigned int length, bool bit);
/* Returns false if that passes the last address. */
bool address_add(struct address *address, uint64_t count);
/* Negative if it is no netmask. */
int mask_length(const struct address *mask);

#endif /* LISTS_ENTRY_H */
