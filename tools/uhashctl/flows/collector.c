// SPDX-License-Identifier: GPL-2.0
/* Delivers IPFIX messages to a collector over UDP, or appends them to a file. */
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* netdb.h defines this obsolete name, which lib/address.h uses for something else. */
#undef NO_ADDRESS
#include "ipfix.h"

#define DEFAULT_PORT	"4739"
/*
 * Sending pauses after each burst of messages, because UDP has no flow control and a
 * collector's socket holds only some 90 messages by default.
 */
#define BURST		8
#define BURST_PAUSE_US	1000
#define WARN_EVERY_MS	60000

static const char *name;
static bool is_file;
static int fd;

/*
 * Returns the port in *@host, or the default one, and leaves only the host there. The forms
 * are HOST, HOST:PORT, [HOST]:PORT and a bare IPv6 address.
 */
static const char *split_target(char **host)
{
	char *colon = strrchr(*host, ':'), *bracket = strchr(*host, ']');

	if (**host == '[' && bracket && (!bracket[1] || bracket + 1 == colon)) {
		++*host;
		*bracket = '\0';
		return bracket[1] ? colon + 1 : DEFAULT_PORT;
	}
	if (!colon || colon != strchr(*host, ':'))
		return DEFAULT_PORT;
	*colon = '\0';
	return colon + 1;
}

void collector_connect(const char *target)
{
	const struct addrinfo *each, hints = { .ai_socktype = SOCK_DGRAM };
	char *copy = must(strdup(target)), *host = copy;
	const char *port = split_target(&host);
	struct addrinfo *found;
	uint64_t number;
	int err;

	if (!*host || !parse_number(port, UINT16_MAX, &number) || !number)
		die(STATUS_BAD_INPUT, "'%s' is not HOST, HOST:PORT or [ADDRESS]:PORT, with a port from 1 to 65535",
		    target);
	err = getaddrinfo(host, port, &hints, &found);
	if (err)
		die(err == EAI_NONAME ? STATUS_BAD_INPUT : STATUS_SYSTEM,
		    "cannot find the collector '%s': %s; a file needs --output", host,
		    gai_strerror(err));
	for (each = found; each; each = each->ai_next) {
		fd = socket(each->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
		if (fd >= 0 && !connect(fd, each->ai_addr, each->ai_addrlen))
			break;
		err = errno;
		if (fd >= 0)
			close(fd);
	}
	if (!each)
		die(STATUS_SYSTEM, "cannot reach %s: %s", target, strerror(err));
	freeaddrinfo(found);
	free(copy);
	name = target;
}

/* An IPFIX file is a sequence of messages, so a restarted export can append to the earlier one. */
void collector_open_file(const char *path)
{
	bool standard = !strcmp(path, "-");

	fd = standard ? STDOUT_FILENO : open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
	if (fd < 0)
		die(STATUS_SYSTEM, "cannot write %s: %s", path, strerror(errno));
	if (isatty(fd))
		die(STATUS_BAD_INPUT, "IPFIX is not text; 'uhashctl flows --follow' is for terminals");
	name = standard ? "the output" : path;
	is_file = true;
}

static void append(const void *message, size_t len)
{
	off_t end = lseek(fd, 0, SEEK_END);
	int err = write_all(fd, message, len);

	/* Cut off a partly written message, which would make everything after it unreadable. */
	if (err)
		die(STATUS_SYSTEM, "cannot write %s: %s%s", name, strerror(err),
		    end >= 0 && !ftruncate(fd, end) ? "; it ends with the last whole message" : "");
}

bool collector_send(const void *message, size_t len)
{
	static uint64_t sent, quiet_until_ms;

	if (is_file) {
		append(message, len);
		return true;
	}
	if (++sent % BURST == 0)
		usleep(BURST_PAUSE_US);
	if (send(fd, message, len, 0) >= 0)
		return true;
	if (monotonic_ms() >= quiet_until_ms) {
		say("cannot send to %s: %s; records are lost until it answers", name, strerror(errno));
		quiet_until_ms = monotonic_ms() + WARN_EVERY_MS;
	}
	/*
	 * send() may have reported the ICMP error of an earlier message instead of sending
	 * this one, so try once more.
	 */
	send(fd, message, len, 0);
	return false;
}
