// SPDX-License-Identifier: GPL-2.0
/* uhash_flow.ko: its parameters, and its life in each network namespace. */
#include <linux/cache.h>
#include <linux/gfp.h>
#include <linux/module.h>
#include <linux/netdevice.h>
#include <net/net_namespace.h>
#include <net/netns/generic.h>

#include "debugfs.h"
#include "flow.h"

/* Well within what 32-bit jiffies can tell apart. */
#define MAX_TIMEOUT	(7 * 24 * 60 * 60)

unsigned int flow_max_flows __read_mostly = 262144;
unsigned int flow_timeout __read_mostly = 300;
static unsigned int flow_net_id __read_mostly;
static unsigned int sample_size = UHASH_SAMPLER_DEFAULT_ENTRIES;
static bool loaded;

static int set_max_flows(const char *value, const struct kernel_param *kp)
{
	return param_set_uint_minmax(value, kp, 1, UHASH_DICT_MAX_ENTRIES);
}

static int set_timeout(const char *value, const struct kernel_param *kp)
{
	return param_set_uint_minmax(value, kp, 1, MAX_TIMEOUT);
}

static int set_sample_size(const char *value, const struct kernel_param *kp)
{
	return param_set_uint_minmax(value, kp, 1, UHASH_SAMPLER_MAX_ENTRIES);
}

module_param_call(max_flows, set_max_flows, param_get_uint, &flow_max_flows, 0644);
MODULE_PARM_DESC(max_flows, "Most flows in each network namespace (1 to 268435456)");
module_param_call(timeout, set_timeout, param_get_uint, &flow_timeout, 0644);
MODULE_PARM_DESC(timeout, "Seconds after which an idle flow expires (1 to 604800)");
module_param_call(sample_size, set_sample_size, param_get_uint, &sample_size, 0444);
MODULE_PARM_DESC(sample_size, "Most flows in each network namespace's sample (1 to 65536)");

struct flow_net *flow_net(const struct net *net)
{
	return net_generic(net, flow_net_id);
}

/* "flows" in the first namespace, and "flows@INODE" in the others. */
static const char *table_name(char *name, const char *base, const struct net *net)
{
	if (net_eq(net, &init_net))
		return base;
	snprintf(name, UHASH_NAME_MAX + 1, "%s@%u", base, net->ns.inum);
	return name;
}

/* Copes with a namespace that is only partly set up. */
static void flow_net_exit(struct net *net)
{
	struct flow_net *fn = flow_net(net);

	flow_discard_loads(fn);
	flow_table_destroy(fn);
	block_destroy(&fn->block);
	flow_sampler_destroy(&fn->sampler);
	free_percpu(fn->counters);
}

static int __net_init flow_net_init(struct net *net)
{
	/* A namespace's creator pays for it. Whoever loads the module created none. */
	u32 flags = READ_ONCE(loaded) ? UHASH_F_ACCOUNT : 0;
	const struct uhash_opts sampler_opts = {
		.flags = flags | UHASH_F_ON_DEMAND,
		.max_entries = sample_size,
	};
	struct flow_net *fn = flow_net(net);
	char name[UHASH_NAME_MAX + 1];
	int err;

	fn->net = net;
	mutex_init(&fn->loads_mutex);
	INIT_LIST_HEAD(&fn->loads);
	fn->counters = alloc_percpu_gfp(struct flow_counters, GFP_KERNEL_ACCOUNT);
	if (!fn->counters)
		return -ENOMEM;
	err = flow_table_init(fn, table_name(name, "flows", net), flags);
	if (!err)
		err = block_init(&fn->block, table_name(name, "blocklist", net));
	if (!err)
		err = flow_sampler_init(&fn->sampler, table_name(name, "sample", net),
					&sampler_opts);
	if (err)
		flow_net_exit(net);
	return err;
}

static struct pernet_operations state_ops = {
	.init		= flow_net_init,
	.exit		= flow_net_exit,
	.id		= &flow_net_id,
	.size		= sizeof(struct flow_net),
};

static int __net_init hooks_init(struct net *net)
{
	int err = flow_hooks_add(flow_net(net));

	/* The first hook may have been live for a moment. */
	if (err)
		synchronize_net();
	return err;
}

/* The core waits a grace period between this and hooks_exit(). */
static void __net_exit hooks_pre_exit(struct net *net)
{
	flow_hooks_remove(flow_net(net));
}

/* A namespace that is dying has no sockets; one that lives on may have a listener. */
static void __net_exit hooks_exit(struct net *net)
{
	if (check_net(net) && flow_has_listeners(flow_net(net)))
		flow_expire_all(flow_net(net));
	else
		flow_expiry_stop(flow_net(net));
}

/* Apart from the state, so that the last flows can end while netlink is still there. */
static struct pernet_operations hook_ops = {
	.init		= hooks_init,
	.pre_exit	= hooks_pre_exit,
	.exit		= hooks_exit,
};

static int __init flow_init(void)
{
	int err = flow_cache_init();

	if (err)
		return err;
	err = register_pernet_subsys(&state_ops);
	if (err)
		goto exit_cache;
	WRITE_ONCE(loaded, true);
	err = flow_netlink_init();
	if (err)
		goto exit_state;
	err = register_pernet_subsys(&hook_ops);
	if (err)
		goto exit_netlink;
	flow_files_init();
	return 0;

exit_netlink:
	flow_netlink_exit();
exit_state:
	unregister_pernet_subsys(&state_ops);
exit_cache:
	flow_cache_exit();
	return err;
}

static void __exit flow_exit(void)
{
	flow_files_exit();
	unregister_pernet_subsys(&hook_ops);
	flow_netlink_exit();
	unregister_pernet_subsys(&state_ops);
	flow_cache_exit();
}

module_init(flow_init);
module_exit(flow_exit);

MODULE_DESCRIPTION("Flow table and source blocklist on uhash");
MODULE_LICENSE("GPL");
MODULE_INFO(version, UHASH_VERSION);
