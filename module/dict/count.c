// SPDX-License-Identifier: GPL-2.0
/* The numbers of a dictionary's objects and keys, and its cap. */
#include <linux/export.h>

#include "dict.h"

u32 uhash_dict_keys(struct uhash_dict_state *st)
{
	u32 entries = uhash_count_read(&st->entries), shared = uhash_count_read(&st->shared);

	/* The two are not read at one instant. */
	return entries - min(entries, shared);
}

/**
 * uhash_dict_count() - Count the objects.
 * @dict: The dictionary.
 *
 * In a large table this reads a line of each CPU's, so it is not for every packet.
 *
 * Context: Any context.
 * Return: Their number. It is exact if no update is under way, and outside NMI.
 */
u32 uhash_dict_count(const struct uhash_dict *dict)
{
	return uhash_count_read(&dict->state->entries);
}
EXPORT_SYMBOL_GPL(uhash_dict_count);

/**
 * uhash_dict_at_cap() - Ask whether an insert is not worth preparing.
 * @dict: The dictionary.
 *
 * It is cheap and writes nothing. Only the insert itself can tell that there is room.
 *
 * Context: Any context.
 * Return: true if the table is at its entry cap. It may be false until the first
 * insert has been refused.
 */
bool uhash_dict_at_cap(const struct uhash_dict *dict)
{
	return uhash_count_full(&dict->state->entries);
}
EXPORT_SYMBOL_GPL(uhash_dict_at_cap);

/**
 * uhash_dict_set_max_entries() - Change the entry cap.
 * @dict: The dictionary.
 * @max_entries: The new cap, or 0 for %UHASH_DICT_MAX_ENTRIES.
 *
 * A cap below the present count removes nothing; inserts fail until it is met.
 * Setting the present cap again costs next to nothing. Of calls that overlap, one
 * decides, and its cap holds once they have all returned.
 *
 * Context: Any context.
 * Return: 0, or -E2BIG beyond %UHASH_DICT_MAX_ENTRIES.
 */
int uhash_dict_set_max_entries(struct uhash_dict *dict, u32 max_entries)
{
	if (max_entries > UHASH_DICT_MAX_ENTRIES)
		return -E2BIG;
	uhash_count_set_cap(&dict->state->entries, max_entries ?: UHASH_DICT_MAX_ENTRIES);
	return 0;
}
EXPORT_SYMBOL_GPL(uhash_dict_set_max_entries);
