// SPDX-License-Identifier: GPL-2.0
/* The list of live tables, and the start and end of life that they share. */
#include <linux/ctype.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/mutex.h>
#include <linux/sched.h>
#include <linux/string.h>
#include <linux/workqueue.h>

#include "../hash/random.h"
#include "../main.h"
#include "registry.h"

#define COMMON_FLAGS	(UHASH_F_ACCOUNT | UHASH_F_NUMA_NODE | UHASH_F_HIDE_KEYS)

static DEFINE_MUTEX(registry_lock);
static LIST_HEAD(registry);

static int check_opts(const struct uhash_kind *kind, const struct uhash_opts *opts)
{
	if (opts->flags & ~(COMMON_FLAGS | kind->flags) || (opts->size_hint && !kind->sized))
		return -EINVAL;
	if (opts->max_entries > kind->max_entries ||
	    opts->size_hint > (opts->max_entries ?: kind->max_entries))
		return -E2BIG;
	return 0;
}

/* The name must be safe as a file name, on a terminal and as a command's argument. */
static void copy_name(char *to, const char *name)
{
	size_t i;

	for (i = 0; name[i]; i++) {
		bool plain = (isascii(name[i]) && isalnum(name[i])) ||
			     (i && strchr(".:@+-", name[i]));

		to[i] = plain ? name[i] : '_';
	}
}

/*
 * Checks the arguments that every init function takes, waits for the random
 * generator, and returns @size zeroed bytes that start with a struct
 * uhash_entry, or an ERR_PTR().
 */
void *uhash_entry_create(const struct uhash_kind *kind, size_t size, const char *name,
			 const struct uhash_opts *opts)
{
	static const struct uhash_opts defaults;
	struct uhash_entry *entry;
	struct uhash_mem mem;
	int err;

	if (!opts)
		opts = &defaults;
	if (name && !*name)
		return ERR_PTR(-EINVAL);
	if (name && strnlen(name, UHASH_NAME_MAX + 1) > UHASH_NAME_MAX)
		return ERR_PTR(-ENAMETOOLONG);
	err = check_opts(kind, opts) ?: uhash_random_wait() ?: uhash_mem_init(&mem, opts);
	if (err)
		return ERR_PTR(err);

	entry = uhash_alloc(&mem, size, GFP_KERNEL);
	if (!entry) {
		uhash_mem_release(&mem);
		return ERR_PTR(-ENOMEM);
	}
	entry->kind = kind;
	entry->mem = mem;
	entry->opts = *opts;
	if (!opts->max_entries)
		entry->opts.max_entries = kind->max_entries;
	if (!name)
		return entry;
	entry->label = uhash_alloc(&mem, sizeof(*entry->label) + strlen(name) + UHASH_SUFFIX_SIZE,
				   GFP_KERNEL);
	if (!entry->label) {
		uhash_entry_free(entry);
		return ERR_PTR(-ENOMEM);
	}
	copy_name(entry->label->name, name);
	return entry;
}

void uhash_entry_free(struct uhash_entry *entry)
{
	uhash_mem_release(&entry->mem);
	kvfree(entry->label);
	kvfree(entry);
}

/* From here on, the kind's callbacks can run. */
void uhash_register(struct uhash_entry *entry)
{
	/* debugfs goes first, since it may add a suffix to the name that a callback prints. */
	if (entry->label)
		uhash_debugfs_add(entry);

	mutex_lock(&registry_lock);
	list_add_tail(&entry->node, &registry);
	mutex_unlock(&registry_lock);
}

/* On return no callback is running, and none will. */
void uhash_unregister(struct uhash_entry *entry)
{
	if (entry->label)
		uhash_debugfs_remove(entry);

	mutex_lock(&registry_lock);
	list_del(&entry->node);
	mutex_unlock(&registry_lock);
}

static void reseed_each(struct work_struct *work)
{
	struct uhash_entry *entry;

	mutex_lock(&registry_lock);
	list_for_each_entry(entry, &registry, node) {
		if (entry->kind->reseed)
			entry->kind->reseed(entry);
		cond_resched();
	}
	mutex_unlock(&registry_lock);
}

static DECLARE_WORK(reseed_work, reseed_each);

/* This works in any context but NMI, since some vmgenid drivers announce a clone from an IRQ. */
void __uhash_reseed_all(void)
{
	queue_work(uhash_wq, &reseed_work);
}

#ifdef CONFIG_FAULT_INJECTION
/* For a test from an interrupt, where the kernel's notifier chain would warn. */
EXPORT_SYMBOL_GPL(__uhash_reseed_all);
#endif
