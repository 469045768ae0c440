// SPDX-License-Identifier: GPL-2.0
/* Encodes a node in one of three forms: wholly in its slot, with a list, or with bitmaps. */
#include <linux/string.h>

#include "build.h"

static void put_values(const struct prefix_draft *draft, u32 value_size, u8 *values)
{
	u32 i;

	for (i = 0; i < draft->count; i++)
		memcpy(values + (i + 1) * value_size, draft->members[i].value, value_size);
}

/*
 * Divides the byte values that the node's prefixes cover into runs with the same
 * longest prefix, and fills in @bitmap unless it is NULL. Returns the number of
 * runs, which is less than twice the number of prefixes.
 */
static u32 put_runs(const struct prefix_draft *draft, u32 value_size, struct prefix_bitmap *bitmap)
{
	const struct prefix_member *next = draft->members, *end = next + draft->count;
	const struct prefix_member *holders[9], *previous = NULL;
	u32 byte, nested = 0, runs = 0;

	for (byte = 0; byte <= U8_MAX; byte++) {
		while (nested && holders[nested - 1]->span.last < byte)
			nested--;
		while (next < end && next->span.first == byte)
			holders[nested++] = next++;
		if (!nested)
			continue;
		if (bitmap)
			bitmap->held[byte / 64] |= BIT_ULL(byte % 64);
		if (holders[nested - 1] == previous)
			continue;
		previous = holders[nested - 1];
		runs++;
		if (bitmap) {
			bitmap->starts[byte / 64] |= BIT_ULL(byte % 64);
			memcpy(bitmap->values + runs * value_size, previous->value, value_size);
		}
	}
	return runs;
}

/*
 * Encodes @draft into @node, whose key gets only the flags. If the node needs a
 * record, that goes after the first @end bytes of @records, which are the ones in
 * use; the rest must be zero. With NULL for @records, the record is only
 * measured. Returns the new end.
 */
u32 uhash_prefix_encode(const struct prefix_draft *draft, u32 value_size, u8 *records, u32 end,
			struct prefix_node *node)
{
	u32 i, count = draft->count;
	u8 *values = NULL;

	*node = (struct prefix_node){ .key = draft->inherited ? NODE_INHERITS : 0 };
	if (count <= 1 && value_size == 1) {
		node->span = count ? draft->members[0].span : (struct prefix_span){ 1, 0 };
		values = node->values;
		put_values(draft, 1, values);
	} else if (count < PREFIX_MIN_BITMAP) {
		node->key |= NODE_LIST;
		node->offset = ALIGN(end, prefix_value_align(value_size));
		end = node->offset + prefix_list_values(count, value_size);
		if (records) {
			struct prefix_list *list = (void *)records + node->offset;

			list->count = count;
			for (i = 0; i < count; i++)
				list->spans[i] = draft->members[i].span;
			values = records + end;
			put_values(draft, value_size, values);
		}
		end += (count + 1) * value_size;
	} else {
		struct prefix_bitmap *bitmap = NULL;

		node->key |= NODE_BITMAP;
		node->offset = ALIGN(end, 8);
		if (records) {
			bitmap = (void *)records + node->offset;
			values = bitmap->values;
		}
		count = put_runs(draft, value_size, bitmap);
		end = node->offset + sizeof(*bitmap) + (count + 1) * value_size;
	}
	if (values && draft->inherited)
		memcpy(values, draft->inherited, value_size);
	return end;
}
