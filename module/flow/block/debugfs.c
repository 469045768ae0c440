// SPDX-License-Identifier: GPL-2.0
/*
 * The blocklist's files. They speak one strict form of prefix; reading lists as
 * people publish them is uhashctl's job.
 */
#include <linux/inet.h>
#include <linux/kstrtox.h>
#include <linux/module.h>
#include <linux/nsproxy.h>
#include <linux/overflow.h>
#include <linux/sched.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <linux/uhash/memory.h>
#include <net/net_namespace.h>

#include "../debugfs.h"

#define LINE_SIZE	64

/* "ADDRESS" or "ADDRESS/LENGTH", with no bits set beyond the length. */
static int parse_prefix(const char *text, struct uhash_cidr *cidr)
{
	const char *end;

	*cidr = (struct uhash_cidr){ .version = strchr(text, ':') ? 6 : 4 };
	if (!(cidr->version == 6 ? in6_pton : in4_pton)(text, -1, cidr->addr, '/', &end))
		return -EINVAL;
	cidr->length = cidr->version == 6 ? 128 : 32;
	if (*end && (*end != '/' || kstrtou8(end + 1, 10, &cidr->length)))
		return -EINVAL;
	return cidr_is_valid(cidr) ? 0 : -EINVAL;
}

/* A list on its way in. Closing the file before "commit" discards it. */
struct load {
	struct net *net;
	struct mutex mutex;	/* threads can share the file */
	struct block_entry *prefixes;
	u32 count;
	u32 room;
	char line[LINE_SIZE];
	u32 line_len;
	/* Once set, every write fails: a list with a hole must not be committed. */
	int err;
	char chunk[1024];
};

static int set_room(struct load *load, u32 room)
{
	struct block_entry *moved = uhash_kvmalloc_array(room, sizeof(*moved));

	if (!moved)
		return -ENOMEM;
	if (load->count)
		memcpy(moved, load->prefixes, array_size(load->count, sizeof(*moved)));
	kvfree(load->prefixes);
	load->prefixes = moved;
	load->room = room;
	return 0;
}

static int commit(struct load *load)
{
	int err;

	/* The array stays for as long as the list, so give back its slack if possible. */
	if (load->count < load->room)
		set_room(load, load->count);
	err = blocklist_replace(&flow_net(load->net)->block.list, load->prefixes, load->count);
	if (err)
		return err;
	load->prefixes = NULL;
	load->err = -EALREADY;
	return 0;
}

static int take_line(struct load *load)
{
	load->line[load->line_len] = '\0';
	load->line_len = 0;
	if (!strcmp(load->line, "commit"))
		return commit(load);
	if (load->count == BLOCK_MAX_PREFIXES)
		return -E2BIG;
	if (load->count == load->room && set_room(load, max(2 * load->room, 64U)))
		return -ENOMEM;
	return parse_prefix(load->line, &load->prefixes[load->count++].cidr);
}

/* Returns the number of bytes taken, which ends at a commit, or an errno. */
static ssize_t take_chunk(struct load *load, const char __user *buf, size_t len)
{
	size_t i;
	int err;

	len = min(len, sizeof(load->chunk));
	if (copy_from_user(load->chunk, buf, len))
		return -EFAULT;
	for (i = 0; i < len && !load->err; i++) {
		if (load->chunk[i] == '\n') {
			err = take_line(load);
			if (err)
				return err;
		} else if (load->chunk[i] && load->line_len < LINE_SIZE - 1) {
			load->line[load->line_len++] = load->chunk[i];
		} else {
			return -EINVAL;
		}
	}
	return i;
}

static ssize_t load_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	struct load *load = file->private_data;
	ssize_t ret, done = 0;

	if (mutex_lock_killable(&load->mutex))
		return -EINTR;
	ret = load->err;
	while (!load->err && done < len) {
		ret = fatal_signal_pending(current) ? -EINTR :
						      take_chunk(load, buf + done, len - done);
		if (ret < 0)
			load->err = ret;
		else
			done += ret;
		cond_resched();
	}
	mutex_unlock(&load->mutex);
	return ret < 0 ? ret : done;
}

static int load_open(struct inode *inode, struct file *file)
{
	struct load *load = kzalloc(sizeof(*load), GFP_KERNEL_ACCOUNT);

	if (!load)
		return -ENOMEM;
	load->net = get_net(current->nsproxy->net_ns);
	mutex_init(&load->mutex);
	file->private_data = load;
	return 0;
}

static int load_release(struct inode *inode, struct file *file)
{
	struct load *load = file->private_data;

	kvfree(load->prefixes);
	put_net(load->net);
	kfree(load);
	return 0;
}

static const struct file_operations blocklist_load_fops = {
	.owner		= THIS_MODULE,
	.open		= load_open,
	.write		= load_write,
	.release	= load_release,
};

static ssize_t test_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	char line[LINE_SIZE] = {};
	enum uhash_flow_verdict verdict;
	struct uhash_cidr host;
	struct in6_addr addr;
	u32 length;

	if (len >= sizeof(line))
		return -EINVAL;
	if (copy_from_user(line, buf, len))
		return -EFAULT;
	if (strchr(line, '/') || parse_prefix(strim(line), &host))
		return -EINVAL;

	memcpy(&addr, host.addr, sizeof(addr));
	verdict = block_verdict(&flow_net(file->private_data)->block, host.version, &addr, &length);
	return verdict == UHASH_FLOW_VERDICT_LISTED || verdict == UHASH_FLOW_VERDICT_BANNED ?
	       len : -ENOENT;
}

static const struct file_operations blocklist_test_fops = {
	.owner		= THIS_MODULE,
	.open		= flow_net_open,
	.write		= test_write,
	.release	= flow_net_release,
};

struct listing {
	struct net *net;
	u64 generation;
};

static void *list_at(const struct listing *l, loff_t index)
{
	const struct blocklist *list = &flow_net(l->net)->block.list;

	if (l->generation != list->generation)
		return ERR_PTR(-ESTALE);
	return index < list->count ? &list->entries[index].cidr : NULL;
}

/* seq_file copies to the reader after stop(), so one that stalls holds nothing. */
static void *list_start(struct seq_file *m, loff_t *index)
{
	struct listing *l = m->private;
	struct blocklist *list = &flow_net(l->net)->block.list;

	mutex_lock(&list->mutex);
	if (!*index)
		l->generation = list->generation;
	return list_at(l, *index);
}

static void *list_next(struct seq_file *m, void *v, loff_t *index)
{
	return list_at(m->private, ++*index);
}

static void list_stop(struct seq_file *m, void *v)
{
	struct listing *l = m->private;

	mutex_unlock(&flow_net(l->net)->block.list.mutex);
}

static int list_show(struct seq_file *m, void *v)
{
	const struct uhash_cidr *prefix = v;

	flow_seq_address(m, prefix->version, prefix->addr);
	seq_printf(m, "/%u\n", prefix->length);
	return 0;
}

static const struct seq_operations list_ops = {
	.start	= list_start,
	.next	= list_next,
	.stop	= list_stop,
	.show	= list_show,
};

static int list_open(struct inode *inode, struct file *file)
{
	return flow_seq_open(file, &list_ops, sizeof(struct listing));
}

static const struct file_operations blocklist_fops = {
	.owner		= THIS_MODULE,
	.open		= list_open,
	.read		= seq_read,
	.llseek		= seq_lseek,
	.release	= flow_seq_release,
};

void __init block_debugfs_init(struct dentry *dir)
{
	debugfs_create_file("blocklist", 0400, dir, NULL, &blocklist_fops);
	debugfs_create_file("blocklist_load", 0200, dir, NULL, &blocklist_load_fops);
	debugfs_create_file("blocklist_test", 0200, dir, NULL, &blocklist_test_fops);
}
