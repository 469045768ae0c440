/* SPDX-License-Identifier: GPL-2.0 */
/*
 * uhash_flow/ in debugfs; the formats are in Documentation/ABI. An open file
 * belongs to the network namespace of its opener, and keeps it alive for as
 * long as it needs it.
 */
#ifndef _UHASH_FLOW_DEBUGFS_H
#define _UHASH_FLOW_DEBUGFS_H

#include <linux/debugfs.h>
#include <linux/fs.h>
#include <linux/seq_file.h>

#include "flow.h"

void flow_debugfs_init(void);
void flow_debugfs_exit(void);

/* Opens a seq_file with @size private bytes, which start with a struct net pointer. */
int flow_seq_open(struct file *file, const struct seq_operations *ops, size_t size);
int flow_seq_release(struct inode *inode, struct file *file);

/* These open and release a file whose private data is only the opener's namespace. */
int flow_net_open(struct inode *inode, struct file *file);
int flow_net_release(struct inode *inode, struct file *file);

void flow_seq_address(struct seq_file *m, u8 version, const void *addr);

#endif /* _UHASH_FLOW_DEBUGFS_H */
