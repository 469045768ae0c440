// SPDX-License-Identifier: GPL-2.0
/* Warns of a list that would cut the host off from its own networks. */
#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>

#include "block.h"

#define MAX_WARNINGS	20

static const struct prefix link_local = { { 6, { 0xfe, 0x80 } }, 10 };

struct network {
	struct prefix prefix;
	struct address own;	/* the host's address in it; its version is 0 for link-local */
	char interface[IFNAMSIZ];
};

static struct address address_of(const struct sockaddr *from, int family)
{
	struct address address = { .version = family == AF_INET ? 4 : 6 };

	if (family == AF_INET)
		memcpy(address.bytes, &((const struct sockaddr_in *)from)->sin_addr, 4);
	else
		memcpy(address.bytes, &((const struct sockaddr_in6 *)from)->sin6_addr, 16);
	return address;
}

static unsigned int mask_length(struct address mask)
{
	unsigned int i, length = 0;

	for (i = 0; i < sizeof(mask.bytes); i++)
		length += __builtin_popcount(mask.bytes[i]);
	return length;
}

static bool is_loopback(const struct address *address)
{
	return address->version == 4 ? address->bytes[0] == IN_LOOPBACKNET :
	       !memcmp(address->bytes, &in6addr_loopback, sizeof(address->bytes));
}

static void add_networks(struct array *networks, const struct ifaddrs *from, const char *name)
{
	int family = from->ifa_addr ? from->ifa_addr->sa_family : AF_UNSPEC;
	struct network network = { .prefix = prefix_around(&link_local.address, 64) };
	struct address peer;
	unsigned int length;

	strcpy(network.interface, name);
	/*
	 * Every interface gets a link-local address when it comes up, so always add that
	 * network.
	 */
	*array_add(networks, struct network) = network;
	if ((family != AF_INET && family != AF_INET6) || !from->ifa_netmask)
		return;
	network.own = address_of(from->ifa_addr, family);
	/*
	 * Link-local is covered above. A VRF may have a loopback address, which is never
	 * blocked.
	 */
	if (prefix_contains(&link_local, &network.own) || is_loopback(&network.own))
		return;
	length = mask_length(address_of(from->ifa_netmask, family));
	network.prefix = prefix_around(&network.own, length);
	*array_add(networks, struct network) = network;
	/*
	 * ifa_dstaddr is the peer of a point-to-point link, whose network may be another
	 * one. On other links it is the broadcast address, which gives the same network
	 * again.
	 */
	if (from->ifa_dstaddr && from->ifa_dstaddr->sa_family == family) {
		peer = address_of(from->ifa_dstaddr, family);
		network.prefix = prefix_around(&peer, length);
		if (memcmp(peer.bytes, &in6addr_any, sizeof(peer.bytes)))
			*array_add(networks, struct network) = network;
	}
}

static int compare_networks(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct prefix));
}

/* Returns the distinct networks of the interfaces on which blocking applies. */
static struct array own_networks(void)
{
	json_t *interfaces = read_interfaces();
	struct ifaddrs *each, *all;
	struct array networks = {};
	char name[IFNAMSIZ];

	if (getifaddrs(&all)) {
		say("warning: cannot compare the list with this host's addresses: %s", strerror(errno));
		return networks;
	}
	for (each = all; each; each = each->ifa_next) {
		/* An IPv4 address may have a label, such as eth0:1. */
		snprintf(name, sizeof(name), "%.*s", (int)strcspn(each->ifa_name, ":"),
			 each->ifa_name);
		if (!(each->ifa_flags & IFF_LOOPBACK) && blocking_applies(interfaces, name))
			add_networks(&networks, each, name);
	}
	freeifaddrs(all);
	json_decref(interfaces);
	networks.count = sort_unique(networks.items, networks.count, sizeof(struct network),
				     compare_networks);
	return networks;
}

/* Returns whether a permanent exception covers @prefix. One that expires only delays a lockout. */
static bool excepted(const struct array *rules, const struct prefix *prefix)
{
	const struct rule *rule = rules->items;
	size_t i;

	for (i = 0; i < rules->count; i++)
		if (!rule[i].timeout && rule[i].prefix.length <= prefix->length &&
		    prefix_contains(&rule[i].prefix, &prefix->address))
			return true;
	return false;
}

/* Returns the index of the first entry that does not sort before @prefix. */
static size_t lower_bound(const struct list *list, const struct prefix *prefix)
{
	size_t low = 0, high = list->count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (memcmp(&list->entries[middle].prefix, prefix, sizeof(*prefix)) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/*
 * Returns an entry that blocks all of @network, or else the entry that blocks the widest
 * part of it. Returns NULL if no entry blocks any of it, given the exceptions in @rules.
 */
static const struct list_entry *culprit(const struct list *list, const struct array *rules,
					const struct prefix *network)
{
	const struct list_entry *entry, *widest = NULL, *end = list->entries + list->count;
	unsigned int length;

	if (excepted(rules, network))
		return NULL;
	for (length = 0; length < network->length; length++) {
		struct prefix around = prefix_around(&network->address, length);

		entry = list->entries + lower_bound(list, &around);
		if (entry < end && !memcmp(&entry->prefix, &around, sizeof(around)))
			return entry;
	}
	for (entry = list->entries + lower_bound(list, network);
	     entry < end && prefix_contains(network, &entry->prefix.address); entry++)
		if ((!widest || entry->prefix.length < widest->prefix.length) &&
		    !excepted(rules, &entry->prefix))
			widest = entry;
	return widest;
}

static void warn(const struct list *list, const struct list_entry *entry,
		 const struct network *network)
{
	char text[PREFIX_TEXT_SIZE], net[PREFIX_TEXT_SIZE], own[INET6_ADDRSTRLEN], what[256];
	const char *part = entry->prefix.length > network->prefix.length ? "part of " : "";

	format_prefix(network->own.version ? &network->prefix : &link_local, net);
	if (!network->own.version)
		snprintf(what, sizeof(what),
			 "%sthe link-local addresses, which IPv6 needs to find its neighbours",
			 part);
	else if (prefix_contains(&entry->prefix, &network->own))
		snprintf(what, sizeof(what), "this host's address %s and %sits network on %s",
			 format_address(&network->own, own), part, network->interface);
	else
		snprintf(what, sizeof(what), "%sthis host's network on %s", part,
			 network->interface);
	say("%s:%u: warning: %s covers %s; 'uhashctl %s%s%sblock allow %s' keeps that open",
	    list->files[entry->file], entry->line, format_prefix(&entry->prefix, text), what,
	    netns_name ? "-n " : "", netns_name ?: "", netns_name ? " " : "", net);
}

void warn_of_lockout(const struct list *list)
{
	struct array networks = own_networks(), rules = read_rules(&exceptions);
	const struct network *network = networks.items;
	size_t i, count = 0;

	for (i = 0; i < networks.count; i++) {
		const struct list_entry *entry = culprit(list, &rules, &network[i].prefix);

		if (entry && count++ < MAX_WARNINGS)
			warn(list, entry, &network[i]);
	}
	if (count > MAX_WARNINGS)
		say("warning: the list covers %zu more of this host's networks; 'uhashctl block interfaces' can limit it to the uplink",
		    count - MAX_WARNINGS);
	free(networks.items);
	free(rules.items);
}
