/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UHASHCTL_IPFIX_H
#define UHASHCTL_IPFIX_H

#include "flows.h"

/* The values of the information element flowEndReason. */
enum ipfix_reason { IPFIX_IDLE = 1, IPFIX_ACTIVE = 2, IPFIX_FORCED = 4 };

/* ipfix.c */
void ipfix_start(uint32_t domain);
void ipfix_add(const struct flow *delta, enum ipfix_reason reason);
void ipfix_flush(void);

/* collector.c */
void collector_connect(const char *target);
void collector_open_file(const char *path);
/* Returns false if this message, or an earlier one, is known to be lost. */
bool collector_send(const void *message, size_t len);

#endif /* UHASHCTL_IPFIX_H */
