// SPDX-License-Identifier: GPL-2.0
/* Counts visits by IPv4 address. Write one to the parameter "visit". */
#include <linux/inet.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uhash/dict.h>

struct visitor {
	__be32 address;
	atomic_t visits;
};

DEFINE_UHASH_DICT(visitor_dict, struct visitor, address);

static struct visitor_dict visitors;
static bool ready;

/* Needs the RCU read lock. Any number of CPUs may call it at once. */
static struct visitor *find_or_add(__be32 address)
{
	struct visitor *other, *visitor = visitor_dict_lookup(&visitors, &address);

	if (visitor)
		return visitor;
	visitor = kzalloc(sizeof(*visitor), GFP_ATOMIC);
	if (!visitor)
		return ERR_PTR(-ENOMEM);
	visitor->address = address;

	other = visitor_dict_get_or_insert(&visitors, visitor);
	if (!other)
		return visitor;
	/* Another CPU was first, or this is an error. */
	kfree(visitor);
	return other;
}

static int count_visit(const char *text, const struct kernel_param *kp)
{
	struct visitor *visitor;
	__be32 address;

	if (!ready)
		return -EAGAIN;
	if (!in4_pton(text, -1, (u8 *)&address, '\n', NULL))
		return -EINVAL;

	rcu_read_lock();
	visitor = find_or_add(address);
	if (!IS_ERR(visitor))
		pr_info("%pI4: visit %d\n", &address, atomic_inc_return(&visitor->visits));
	rcu_read_unlock();
	return PTR_ERR_OR_ZERO(visitor);
}
module_param_call(visit, count_visit, NULL, NULL, 0200);

/* A parameter can be written before init and after exit; the lock is held for that. */
static void set_ready(bool value)
{
	kernel_param_lock(THIS_MODULE);
	ready = value;
	kernel_param_unlock(THIS_MODULE);
}

static int __init visitors_init(void)
{
	/* Strangers choose the keys, so limit how many there can be. */
	const struct uhash_opts opts = { .max_entries = 100000 };
	int err = visitor_dict_init(&visitors, "visitors", &opts);

	set_ready(!err);
	return err;
}

static void free_visitor(struct visitor *visitor, void *unused)
{
	kfree(visitor);
}

static void __exit visitors_exit(void)
{
	set_ready(false);
	visitor_dict_destroy(&visitors, free_visitor, NULL);
}

module_init(visitors_init);
module_exit(visitors_exit);
MODULE_DESCRIPTION("The uhash tutorial");
MODULE_LICENSE("GPL");
