// SPDX-License-Identifier: GPL-2.0
/* Where IPFIX messages go: to a collector over UDP, or to a file. */
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* An obsolete name of netdb.h, which address.h uses too. */
#undef NO_ADDRESS
#include "ipfix.h"

#define DEFAULT_PORT	"4739"
/* UDP has no flow control, and a collector's socket holds only some 90 messages by default. */
#define BURST		8
#define BURST_PAUSE_US	1000
#define WARN_EVERY_MS	60000

static const char *name;
static bool is_file;
static int fd;

/* Cuts the port off HOST, HOST:PORT, [HOST]:PORT or a bare IPv6 address. */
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

/* A file of messages stays one when more are appended, so a restart loses none. */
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

	/* Half a message would make all that is appended later unreadable. */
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
	/* The error may have been an earlier message's, and has kept this one back. */
	send(fd, message, len, 0);
	return false;
}
