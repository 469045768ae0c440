// SPDX-License-Identifier: GPL-2.0
/*
 * Loading a new list, for both netlink and debugfs. Entries are collected in a
 * private array, and nothing changes for packets until the load is committed.
 */
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uhash/memory.h>

#include "block.h"

/* Resizes the array to @room entries, at least as many as it holds. Returns 0 or -ENOMEM. */
int blocklist_load_reserve(struct blocklist_load *load, u32 room)
{
	struct block_entry *moved = uhash_kvmalloc_array(room, sizeof(*moved));

	if (!moved)
		return -ENOMEM;
	if (load->count)
		memcpy(moved, load->entries, array_size(load->count, sizeof(*moved)));
	kvfree(load->entries);
	load->entries = moved;
	load->room = room;
	return 0;
}

/* Appends a valid prefix, and grows the array if it is full. Returns 0, -E2BIG or -ENOMEM. */
int blocklist_load_add(struct blocklist_load *load, const struct uhash_cidr *cidr)
{
	if (load->count == BLOCK_MAX_PREFIXES)
		return -E2BIG;
	if (load->count == load->room && blocklist_load_reserve(load, max(2 * load->room, 64U)))
		return -ENOMEM;
	load->entries[load->count++].cidr = *cidr;
	return 0;
}

/*
 * Makes the collected entries the contents of @list, and leaves @load empty.
 * Returns as blocklist_replace() does.
 */
int blocklist_load_commit(struct blocklist_load *load, struct blocklist *list)
{
	int err;

	/* The list keeps the array, so give back the unused room if there is memory to do so. */
	if (load->count < load->room)
		blocklist_load_reserve(load, load->count);
	err = blocklist_replace(list, load->entries, load->count);
	if (!err)
		*load = (struct blocklist_load){};
	return err;
}

void blocklist_load_free(struct blocklist_load *load)
{
	kvfree(load->entries);
}
