/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UHASHCTL_BLOCKLIST_H
#define UHASHCTL_BLOCKLIST_H

#include "address.h"
#include "text.h"

/* The kernel's limit. */
#define BLOCKLIST_MAX_ENTRIES	(1U << 23)

struct blocklist {
	struct prefix *prefixes;	/* sorted and distinct; the caller frees it */
	size_t count;
};

/* On failure @text says where and why. */
bool blocklist_parse(struct text *text, struct blocklist *list);

#endif /* UHASHCTL_BLOCKLIST_H */
