/* SPDX-License-Identifier: GPL-2.0 */
/* What the block commands share. */
#ifndef UHASHCTL_BLOCK_H
#define UHASHCTL_BLOCK_H

#include "common/netlink.h"
#include "lists.h"

/* rules.c. A rule is a single ban or exception, which the kernel keeps apart from the list. */
struct rule {
	struct prefix prefix;
	uint32_t timeout;	/* the seconds left, or 0 if the rule is permanent */
};

struct rule_kind;
extern const struct rule_kind bans, exceptions;

struct prefix prefix_operand(const char *text);
/* Returns the kernel's rules of this kind, as a sorted array of struct rule. */
struct array read_rules(const struct rule_kind *kind);
int show_rules(const struct rule_kind *kind);
void clear_rules(const struct rule_kind *kind);

/* interfaces.c */
/* Returns the names and patterns that were set. An empty array means all interfaces. */
json_t *read_interfaces(void);
bool blocking_applies(const json_t *interfaces, const char *name);

/* lockout.c */
/* Warns of the entries in @list, which must be sorted, that cover this host's own networks. */
void warn_of_lockout(const struct list *list);

/* commands.c lists these; each is defined beside its code. */
extern const struct command *const block_commands[];
extern const struct command cmd_block_load;
extern const struct command cmd_block_show;
extern const struct command cmd_block_clear;
extern const struct command cmd_block_test;
extern const struct command cmd_block_add;
extern const struct command cmd_block_del;
extern const struct command cmd_block_allow;
extern const struct command cmd_block_disallow;
extern const struct command cmd_block_interfaces;

#endif /* UHASHCTL_BLOCK_H */
