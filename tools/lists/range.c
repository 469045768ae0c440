// SPDX-License-Identifier: GPL-2.0
/* Arithmetic on addresses: lengths, masks and ranges, and the prefixes that cover them. */
#include <string.h>

#include "entry.h"

static int compare(const struct address *a, const struct address *b)
{
	return memcmp(a, b, sizeof(*a));
}

struct address address_fill(struct address address, unsigned int length, bool bit)
{
	unsigned int i;

	for (i = length / 8; i < address_bits(&address) / 8; i++) {
		uint8_t host = i == length / 8 ? 0xff >> length % 8 : 0xff;

		address.bytes[i] = bit ? address.bytes[i] | host : address.bytes[i] & ~host;
	}
	return address;
}

/* Returns the length of the shortest prefix that starts at @address. */
static unsigned int shortest_length(const struct address *address)
{
	unsigned int i = address_bits(address) / 8;

	while (i && !address->bytes[i - 1])
		i--;
	return i ? 8 * i - __builtin_ctz(address->bytes[i - 1]) : 0;
}

bool address_starts_prefix(const struct address *address, uint64_t length)
{
	return length <= address_bits(address) && length >= shortest_length(address);
}

bool address_add(struct address *address, uint64_t count)
{
	unsigned int i = address_bits(address) / 8;

	while (count && i--) {
		unsigned int sum = address->bytes[i] + (count & 0xff);

		address->bytes[i] = sum;
		count = (count >> 8) + (sum >> 8);
	}
	return !count;
}

int mask_length(const struct address *mask)
{
	struct address ones = address_fill(*mask, 0, true), expected;
	unsigned int length = shortest_length(mask);

	expected = address_fill(ones, length, false);
	return compare(mask, &expected) ? -1 : (int)length;
}

const char *entry_set_length(struct entry *entry, uint64_t length)
{
	if (length > address_bits(&entry->first))
		return BAD_LENGTH;
	if (!address_starts_prefix(&entry->first, length))
		return HOST_BITS;
	entry->last = address_fill(entry->first, length, true);
	entry->bare = false;
	return NULL;
}

const char *entry_set_mask(struct entry *entry, const struct address *mask)
{
	int length = mask_length(mask);

	if (length < 0 || mask->version != entry->first.version)
		return "has a netmask that is not ones followed by zeros";
	/* 0.0.0.0 is ambiguous: it means one address as a wildcard mask, and all as a netmask. */
	if (!length && shortest_length(&entry->first))
		return "has a netmask of all zeros";
	return entry_set_length(entry, length);
}

const char *entry_set_last(struct entry *entry, const struct entry *last)
{
	int length = mask_length(&last->first);

	if (!last->bare)
		return "is a range whose end is not a single address";
	if (last->first.version != entry->first.version)
		return "is a range between IPv4 and IPv6";
	if (compare(&last->first, &entry->first) < 0)
		return "is a range that ends before it starts";
	if (length >= 8 && length < (int)address_bits(&last->first) && entry->first.bytes[0] < 224)
		return "is a range that ends in a netmask; write ADDRESS/MASK";
	entry->last = last->first;
	entry->bare = false;
	entry->range = true;
	/* The programs that write ranges never mean octal by their padding. */
	entry->maybe_octal = false;
	entry->decimal |= last->decimal;
	return NULL;
}

const char *entry_set_last_octet(struct entry *entry, uint64_t octet)
{
	struct entry last = *entry;

	if (entry->first.version != 4 || octet > 255)
		return "is a range with a bad end";
	last.first.bytes[3] = octet;
	return entry_set_last(entry, &last);
}

const char *entry_set_count(struct entry *entry, uint64_t count)
{
	if (!count || !address_add(&entry->last, count - 1))
		return "has a bad number of addresses";
	entry->bare = false;
	entry->range = true;
	return NULL;
}

bool entry_take_prefix(struct entry *entry, struct prefix *prefix)
{
	unsigned int length = address_bits(&entry->first);
	struct address last = entry->last;

	if (!entry->bare) {
		length = shortest_length(&entry->first);
		for (;; length++) {
			last = address_fill(entry->first, length, true);
			if (compare(&last, &entry->last) <= 0)
				break;
		}
	}
	*prefix = (struct prefix){ entry->first, length };
	prefix_unmap(prefix);
	if (!compare(&last, &entry->last))
		return false;
	entry->first = last;
	return address_add(&entry->first, 1);
}
