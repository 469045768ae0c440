/* SPDX-License-Identifier: GPL-2.0 */
/* What the sample commands share. */
#ifndef UHASHCTL_SAMPLE_H
#define UHASHCTL_SAMPLE_H

#include "common/netlink.h"
#include "file.h"

struct sample combine(char **paths, bool intersect);

#endif /* UHASHCTL_SAMPLE_H */
