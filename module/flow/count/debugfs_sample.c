// SPDX-License-Identifier: GPL-2.0
/* The sampler's files. "sample" is in the format of uhashctl's sample files. */
#include <linux/module.h>
#include <linux/nsproxy.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>
#include <linux/uhash/private/compat.h>

#include "../debugfs.h"

/* The heading, each flow and the end are separate records, so the seq_file's buffer stays small. */
static void *sample_start(struct seq_file *m, loff_t *index)
{
	const struct uhash_sample *sample = m->private;

	return *index <= sample->count + 1 ? index : NULL;
}

static void *sample_next(struct seq_file *m, void *v, loff_t *index)
{
	++*index;
	return sample_start(m, index);
}

static void sample_stop(struct seq_file *m, void *v)
{
}

static int sample_show(struct seq_file *m, void *v)
{
	const struct uhash_sample *sample = m->private;
	const struct flow_key *keys = sample->keys;
	u32 index = *(loff_t *)v;

	if (!index) {
		seq_printf(m, "uhash-sample 1\nseed_id %016llx\nlevel %u\nflows %u\n",
			   sample->seed_id, sample->level, sample->count);
	} else if (index <= sample->count) {
		flow_seq_key(m, &keys[index - 1]);
		seq_printf(m, " %u\n", sample->levels[index - 1]);
	} else {
		seq_puts(m, "end\n");
	}
	return 0;
}

static const struct seq_operations sample_ops = {
	.start	= sample_start,
	.next	= sample_next,
	.stop	= sample_stop,
	.show	= sample_show,
};

/*
 * The file copies the sample when it is opened. So it shows one instant, and need
 * not keep the namespace alive.
 */
static int sample_open(struct inode *inode, struct file *file)
{
	struct uhash_sample *sample =
		flow_sampler_export(&flow_net(current->nsproxy->net_ns)->table.sampler);
	int err;

	if (IS_ERR(sample))
		return PTR_ERR(sample);
	err = seq_open(file, &sample_ops);
	if (err)
		kvfree(sample);
	else
		((struct seq_file *)file->private_data)->private = sample;
	return err;
}

static int sample_release(struct inode *inode, struct file *file)
{
	struct seq_file *m = file->private_data;

	kvfree(m->private);
	return seq_release(inode, file);
}

static const struct file_operations sample_fops = {
	.owner		= THIS_MODULE,
	.open		= sample_open,
	.read		= seq_read,
	.llseek		= seq_lseek,
	.release	= sample_release,
};

/* Takes either "clear" or a seed as 32 hexadecimal digits. */
static ssize_t reset_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	struct flow_table *table = &flow_net(file->private_data)->table;
	struct uhash_sampler_seed seed;
	char line[2 * sizeof(seed) + 2] = {};
	ssize_t ret = len;

	if (len >= sizeof(line))
		return -EINVAL;
	if (copy_from_user(line, buf, len))
		ret = -EFAULT;
	else if (sysfs_streq(line, "clear"))
		flow_table_restart_sample(table, NULL);
	else if (!hex2bin(seed.bytes, line, sizeof(seed)) &&
		 sysfs_streq(line + 2 * sizeof(seed), ""))
		flow_table_restart_sample(table, &seed);
	else
		ret = -EINVAL;
	memzero_explicit(line, sizeof(line));
	memzero_explicit(&seed, sizeof(seed));
	return ret;
}

static const struct file_operations sample_reset_fops = {
	.owner		= THIS_MODULE,
	.open		= flow_net_open,
	.write		= reset_write,
	.release	= flow_net_release,
};

void __init flow_sample_debugfs_init(struct dentry *dir)
{
	debugfs_create_file("sample", 0400, dir, NULL, &sample_fops);
	debugfs_create_file("sample_reset", 0200, dir, NULL, &sample_reset_fops);
}
