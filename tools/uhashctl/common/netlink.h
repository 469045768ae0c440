/* SPDX-License-Identifier: GPL-2.0 */
/* Requests to the flow table; see Documentation/netlink/specs/uhash_flow.yaml. */
#ifndef UHASHCTL_NETLINK_H
#define UHASHCTL_NETLINK_H

#include <libmnl/libmnl.h>
#include <linux/genetlink.h>
#include <linux/uhash_flow.h>

#include "common.h"

/* The most that a request, or one read of replies, can hold. */
#define NL_BUFFER_SIZE	32768

struct nl_family {
	uint16_t id;		/* 0 if the module is not loaded */
	uint32_t group;
};

typedef void nl_handler(const struct nlmsghdr *reply, void *arg);

/* netlink.c */
struct mnl_socket *nl_open(void);
const struct nl_family *nl_family(void);
/* There is one request at a time. */
struct nlmsghdr *nl_request(uint8_t command);
/* Passes any reply to @handler. Returns 0 or an errno. */
int nl_try(struct nlmsghdr *request, nl_handler *handler, void *arg);
void nl_call(struct nlmsghdr *request, nl_handler *handler, void *arg);
/* @handler adds to the array, which is emptied if the dump has to start again. */
int nl_try_dump(uint8_t command, nl_handler *handler, struct array *array);
struct array nl_dump(uint8_t command, nl_handler *handler);
/* Whether the same request may succeed later. */
bool nl_is_transient(int err);
/* Why the last request failed, in the kernel's words if it had any. */
const char *nl_reason(int err);
void nl_die(int err) __noreturn;

/* attributes.c; @table has @max + 1 places, and those of absent attributes become NULL */
void nl_parse(const struct nlmsghdr *message, const struct nlattr **table, int max);
void nl_parse_nest(const struct nlattr *nest, const struct nlattr **table, int max);
/* Of any width; 0 if absent. */
uint64_t nl_number(const struct nlattr *attr);
struct prefix nl_prefix(const struct nlattr **entry);
struct flow_key nl_flow_key(const struct nlattr **flow);
void nl_put_prefix(struct nlmsghdr *request, const struct prefix *prefix);

#endif /* UHASHCTL_NETLINK_H */
