// SPDX-License-Identifier: GPL-2.0
/* Reads the tables' debugfs files, and tells the user what to do when that fails. */
#include <errno.h>
#include <fcntl.h>
#include <mntent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tables.h"

/* Returns a descriptor of the directory where debugfs is mounted, or a negative errno. */
static int find_mount_point(void)
{
	static int fd = -1;
	const struct mntent *entry;
	FILE *mounts;
	int err = ENOENT;

	if (fd >= 0)
		return fd;
	mounts = setmntent("/proc/self/mounts", "r");
	while (fd < 0 && mounts && (entry = getmntent(mounts))) {
		if (strcmp(entry->mnt_type, "debugfs"))
			continue;
		fd = open(entry->mnt_dir, O_PATH | O_DIRECTORY | O_CLOEXEC);
		err = errno;
	}
	if (mounts)
		endmntent(mounts);
	return fd >= 0 ? fd : -err;
}

bool debugfs_has_tables(void)
{
	int fd = find_mount_point();

	return fd >= 0 && !faccessat(fd, "uhash", R_OK, AT_EACCESS);
}

static int mount_point(void)
{
	int fd = find_mount_point();

	if (fd >= 0)
		return fd;
	if (fd == -EACCES)
		debugfs_die("", EACCES);
	die(STATUS_SYSTEM,
	    "debugfs is not mounted; run 'mount -t debugfs none /sys/kernel/debug', or use 'uhashctl -n NAME' in place of 'ip netns exec NAME'");
}

static bool locked_down(void)
{
	FILE *file = fopen("/sys/kernel/security/lockdown", "r");
	char line[128] = "";

	/* Without securityfs there is no way to ask, and lockdown is the likely cause of EPERM. */
	if (!file)
		return true;
	if (!fgets(line, sizeof(line), file))
		line[0] = '\0';
	fclose(file);
	return !strstr(line, "[none]");
}

void debugfs_die(const char *path, int err)
{
	char *module = must(strndup(path, strcspn(path, "/")));

	if (err == EACCES)
		die(STATUS_SYSTEM, "permission denied; run uhashctl as root");
	if (err == EPERM && locked_down())
		die(STATUS_SYSTEM,
		    "kernel lockdown forbids access to %s in debugfs; boot without lockdown (Secure Boot turns it on)",
		    path);
	if (err == ENOENT && faccessat(mount_point(), module, F_OK, 0))
		die(STATUS_SYSTEM, "the %s module is not loaded; run 'modprobe %s'", module, module);
	if (err == ESTALE)
		die(STATUS_SYSTEM, "%s kept being reseeded or replaced while it was read; try again",
		    path);
	die(STATUS_SYSTEM, "%s in debugfs: %s", path, strerror(err));
}

/* Returns a descriptor, or -1 if the module is loaded but has no such file. Other errors exit. */
int debugfs_try_open(const char *path, int flags)
{
	char *module = must(strndup(path, strcspn(path, "/")));
	int fd = openat(mount_point(), path, flags | O_CLOEXEC), err = errno;

	if (fd < 0 && ((err != ENOENT && err != EIO) || faccessat(mount_point(), module, F_OK, 0)))
		debugfs_die(path, err);
	free(module);
	return fd;
}

/* Reads the whole file before anything is printed, so that a slow pipe cannot keep it open. */
static int read_all(int fd, char **text)
{
	size_t len = 0, room = 0;
	ssize_t got;

	do {
		*text = must(grow_array(*text, len + 4096, &room, 1));
		got = read(fd, *text + len, room - len - 1);
		if (got < 0)
			return errno;
		len += got;
	} while (got);
	(*text)[len] = '\0';
	return 0;
}

/* Returns the file's text, which the caller frees, or NULL if the file is absent or was removed. */
char *debugfs_try_read(const char *path)
{
	int tries = STALE_TRIES, err;
	char *text = NULL;

	do {
		int fd = debugfs_try_open(path, O_RDONLY);

		/* EIO is how debugfs reports a removed file. */
		err = fd < 0 ? EIO : read_all(fd, &text);
		if (fd >= 0)
			close(fd);
	} while (err == ESTALE && --tries);
	if (!err)
		return text;
	if (err != EIO)
		debugfs_die(path, err);
	free(text);
	return NULL;
}

/* Cuts the first line off *@text and returns it, or NULL if none is left. */
char *next_line(char **text)
{
	return *text && **text ? strsep(text, "\n") : NULL;
}

static json_t *parse_value(const char *text)
{
	json_t *number = json_loads(text, JSON_DECODE_ANY, NULL);

	if (json_is_number(number))
		return number;
	json_decref(number);
	return must(json_string(text));
}

/*
 * Turns the "name: value" lines of a stats file into an object, and frees @text. Fields
 * that this version of uhashctl does not know are kept.
 */
json_t *parse_stats(char *text)
{
	json_t *stats = must(json_object());
	char *line, *rest = text;

	while ((line = next_line(&rest))) {
		const char *name = strsep(&line, ":");

		if (line && *line)
			json_object_set_new(stats, name, parse_value(line + 1));
	}
	free(text);
	if (json_integer_value(json_object_get(stats, "format")) != 1)
		die(STATUS_SYSTEM, "the module's debugfs format is not 1; use the uhashctl that came with it");
	json_object_del(stats, "format");
	return stats;
}
