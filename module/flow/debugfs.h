/* SPDX-License-Identifier: GPL-2.0 */
/*
 * uhash_flow/ in debugfs; the formats are in Documentation/ABI. An open file
 * belongs to the network namespace of its opener, and keeps it alive for as
 * long as it needs it.
 */
#ifndef _UHASH_FLOW_FILES_H
#define _UHASH_FLOW_FILES_H

#include <linux/fs.h>
#include <linux/seq_file.h>

#include "flow.h"

extern const struct file_operations flow_list_fops;
extern const struct file_operations blocklist_fops;
extern const struct file_operations blocklist_load_fops;
extern const struct file_operations blocklist_test_fops;
extern const struct file_operations sample_fops;
extern const struct file_operations sample_reset_fops;

void flow_files_init(void);
void flow_files_exit(void);

/* Opens a seq_file with @size private bytes, which start with a struct net pointer. */
int flow_seq_open(struct file *file, const struct seq_operations *ops, size_t size);
int flow_seq_release(struct inode *inode, struct file *file);

/* For files whose private data is just the namespace. */
int flow_net_open(struct inode *inode, struct file *file);
int flow_net_release(struct inode *inode, struct file *file);

void flow_seq_address(struct seq_file *m, u8 version, const void *addr);
void flow_seq_key(struct seq_file *m, const struct flow_key *key);

#endif /* _UHASH_FLOW_FILES_H */
