/* SPDX-License-Identifier: GPL-2.0 */
/* What the sample commands share. */
#ifndef UHASHCTL_SAMPLE_H
#define UHASHCTL_SAMPLE_H

#include "common/netlink.h"
#include "file.h"

struct sample combine(char **paths, bool intersect);

/* commands.c lists these; each is defined beside its code. */
extern const struct command *const sample_commands[];
extern const struct command cmd_sample_seed;
extern const struct command cmd_sample_clear;
extern const struct command cmd_sample_export;
extern const struct command cmd_sample_merge;
extern const struct command cmd_sample_intersect;
extern const struct command cmd_sample_estimate;

#endif /* UHASHCTL_SAMPLE_H */
