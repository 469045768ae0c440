/* SPDX-License-Identifier: GPL-2.0 */
/* What the commands that read the flow table share. */
#ifndef UHASHCTL_FLOWS_H
#define UHASHCTL_FLOWS_H

#include "common/netlink.h"

/* For a request that no later one makes up for. */
#define REQUEST_TRIES	5

struct flow {
	struct flow_key key;
	uint64_t packets;
	uint64_t bytes;
	uint64_t start_ms;	/* since 1970 */
	uint64_t end_ms;
	uint64_t idle_ms;
	uint64_t id;
	uint64_t sequence;	/* only once it has ended */
};

/* flow.c */
struct flow parse_flow(const struct nlmsghdr *message);
/* An array of struct flow. */
struct array read_flows(void);
/* Returns 0 or an errno. The caller frees @flows either way. */
int try_read_flows(struct array *flows);

/* events.c: the flows that end */
#define OPTION_BUFFER_SIZE(value) \
	OPTION_VALUE("buffer-size", "BYTES", value, \
		     "of the socket in which ended flows wait (default 128 MiB)")

/* Subscribes to the events. @buffer_size is the value of --buffer-size, or NULL. */
void events_listen(const char *buffer_size);
/* Makes room in the socket, if listening. For the @step of a loop that may take long. */
void events_keep_up(size_t step);
/* Sleeps until there may be events, @fd is readable, or the time is up. Either may be -1. */
void events_wait(int fd, int timeout_ms);
/* Waits for the events of all flows that have ended by now. Returns 0 or an errno. */
int events_catch_up(void);
/* If a request that failed with @err deserves another of its @tries, pauses and returns true. */
bool events_retry(int err, int *tries);
/* How many flows had ended at the last catch-up. Those from before listening may still come. */
uint64_t events_awaited(void);
/* An array of struct flow, with all that has come. Warns of any that were missed. */
struct array events_take(void);
/* Whether the module has gone or is going, by its events or by a request's @err. */
bool events_module_is_going(int err);
/* Exits if the module has gone, and its last events have been taken. */
void events_check_module(void);
bool events_missed(void);

/* commands.c lists these; each is defined beside its code. */
extern const struct command *const flows_commands[];
extern const struct command cmd_flows;
extern const struct command cmd_export;

#endif /* UHASHCTL_FLOWS_H */
