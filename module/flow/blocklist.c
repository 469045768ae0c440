// SPDX-License-Identifier: GPL-2.0
/*
 * The blocklist: all prefixes in one perfect table, which an address is looked
 * up in once for each prefix length in use.
 *
 * The table and the set of lengths cannot change in one step. So while a load
 * lasts, readers try the lengths of both lists, and try them twice. One swap at
 * most can fall within a reader's RCU section, so one of the two passes sees a
 * single table throughout, and the verdict is that of one whole list.
 */
#include <linux/bitmap.h>
#include <linux/slab.h>
#include <net/ipv6.h>

#include "flow.h"

int blocklist_init(struct blocklist *list, const char *name, u32 flags)
{
	const struct uhash_opts opts = {
		.flags = flags,
		.max_entries = BLOCKLIST_MAX_PREFIXES,
	};

	mutex_init(&list->mutex);
	RCU_INIT_POINTER(list->lengths, &list->steady);
	return prefix_set_init(&list->set, name, &opts);
}

void blocklist_destroy(struct blocklist *list)
{
	prefix_set_destroy(&list->set, NULL, NULL);
	kvfree(list->prefixes);
}

static bool match_once(const struct blocklist *list, const unsigned long *lengths, u8 version,
		       const struct in6_addr *addr)
{
	struct prefix key = { .version = version };
	unsigned int length;

	for_each_set_bit(length, lengths, PREFIX_LENGTHS) {
		ipv6_addr_prefix(&key.addr, addr, length);
		key.length = length;
		if (prefix_set_lookup(&list->set, &key))
			return true;
	}
	return false;
}

/* Called under the RCU read lock. */
bool blocklist_match(const struct blocklist *list, u8 version, const struct in6_addr *addr)
{
	const struct prefix_lengths *lengths = rcu_dereference(list->lengths);
	const unsigned long *used = lengths->used[version == 6];

	/* Whoever sees a new list's lengths must see its table. Pairs with publish(). */
	smp_rmb();
	return match_once(list, used, version, addr) ||
	       (lengths == &list->loading && match_once(list, used, version, addr));
}

/* On return no reader has the other set of lengths. */
static void publish(struct blocklist *list, const struct prefix_lengths *lengths)
{
	rcu_assign_pointer(list->lengths, lengths);
	synchronize_rcu();
}

/* Takes over @prefixes, from kvmalloc(), on success. On failure nothing changes. */
int blocklist_replace(struct blocklist *list, struct prefix *prefixes, u32 count)
{
	struct prefix_lengths lengths = {};
	int err;
	u32 i;

	for (i = 0; i < count; i++) {
		__set_bit(prefixes[i].length, lengths.used[prefixes[i].version == 6]);
		cond_resched();
	}

	if (mutex_lock_killable(&list->mutex))
		return -EINTR;
	for (i = 0; i < ARRAY_SIZE(lengths.used); i++)
		bitmap_or(list->loading.used[i], list->steady.used[i], lengths.used[i],
			  PREFIX_LENGTHS);
	publish(list, &list->loading);

	err = prefix_set_build_array(&list->set, prefixes, count, NULL);
	if (!err) {
		kvfree(list->prefixes);
		list->prefixes = prefixes;
		list->count = count;
		list->generation++;
		list->steady = lengths;
	}
	publish(list, &list->steady);
	mutex_unlock(&list->mutex);
	return err;
}
