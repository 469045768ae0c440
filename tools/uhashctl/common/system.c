// SPDX-License-Identifier: GPL-2.0
/* Enters network namespaces, reads the clock, and writes files. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "common.h"

const char *netns_name;

/*
 * Enters the namespace that --netns names, if any. Unlike "ip netns exec", this does not
 * remount /sys, so debugfs stays within reach.
 */
void enter_netns(void)
{
	const char *name = netns_name;
	char path[PATH_MAX];
	int fd;

	if (!name)
		return;
	snprintf(path, sizeof(path), "%s%s", strchr(name, '/') ? "" : "/var/run/netns/", name);
	fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	if (fd >= 0 && !setns(fd, CLONE_NEWNET)) {
		close(fd);
		return;
	}
	if (errno == EPERM || errno == EACCES)
		die(STATUS_SYSTEM, "permission denied; run uhashctl as root");
	die(STATUS_BAD_INPUT, "no network namespace '%s'; 'ip netns list' shows them", name);
}

/* Returns the inode number of the current network namespace, or 0 if /proc is not mounted. */
uint32_t netns_inode(void)
{
	struct stat info;

	return stat("/proc/self/ns/net", &info) ? 0 : info.st_ino;
}

uint64_t monotonic_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

/* Returns 0 or a positive errno. */
int write_all(int fd, const char *data, size_t len)
{
	while (len) {
		ssize_t put = write(fd, data, len);

		if (put < 0)
			return errno;
		data += put;
		len -= put;
	}
	return 0;
}

/*
 * A regular file is written under a temporary name and then renamed, so that a failure
 * leaves the old file whole. Anything else, such as a device, is written in place.
 */
static void replace_file(const char *given, mode_t mode,
			 void (*print)(FILE *file, const void *arg), const void *arg)
{
	char *temporary = NULL, *path = realpath(given, NULL) ?: must(strdup(given));
	struct stat info;
	FILE *file;
	int err;

	if (!stat(path, &info) && !S_ISREG(info.st_mode)) {
		file = fopen(path, "w");
	} else {
		temporary = must(asprintf(&temporary, "%s.XXXXXX", path) < 0 ? NULL : temporary);
		err = mkstemp(temporary);
		file = err < 0 ? NULL : fdopen(err, "w");
	}
	if (!file)
		die(STATUS_SYSTEM, "cannot write %s: %s", given, strerror(errno));
	print(file, arg);
	if (!fflush(file) && !ferror(file) &&
	    (!temporary ||
	     (!fchmod(fileno(file), mode) && !fsync(fileno(file)) && !rename(temporary, path))))
		return;
	err = errno;
	if (temporary)
		unlink(temporary);
	die(STATUS_SYSTEM, "cannot write %s: %s", given, strerror(err));
}

/* Calls @print to write the file @path, or standard output if @path is NULL or "-". */
void write_output(const char *path, mode_t mode, void (*print)(FILE *file, const void *arg),
		  const void *arg)
{
	mode_t mask = umask(0);

	umask(mask);
	if (path && strcmp(path, "-"))
		replace_file(path, mode & ~mask, print, arg);
	else
		print(stdout, arg);
}
