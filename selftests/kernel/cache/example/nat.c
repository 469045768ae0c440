// SPDX-License-Identifier: GPL-2.0
/* The tables of a NAT with one public address. Documentation/cache.rst shows this file. */
#include <linux/random.h>
#include <linux/uhash/cache.h>

#define NAT_TIMEOUT	(300 * HZ)
#define NAT_TRIES	32

/* These keys have no padding. Ports are in host order. */
struct nat_inside { __be32 host, peer; u16 host_port, peer_port; };
struct nat_outside { __be32 peer; u16 peer_port, port; };

struct nat_conn { struct nat_inside key; u16 port; u64 packets; };
struct nat_reply { struct nat_outside key; struct nat_inside inside; };

DEFINE_UHASH_CACHE(nat_conns, struct nat_conn, key);
DEFINE_UHASH_CACHE(nat_replies, struct nat_reply, key);

static struct nat_conns conns;		/* a connection exists exactly if it is here */
static struct nat_replies replies;	/* reserves its port, and leads back to it */

static struct nat_outside nat_outside_of(const struct nat_conn *conn)
{
	return (struct nat_outside){ conn->key.peer, conn->key.peer_port, conn->port };
}

static void nat_ended(struct nat_conns *t, const struct nat_conn *conn, enum uhash_reason why)
{
	struct nat_outside key = nat_outside_of(conn);

	nat_replies_remove(&replies, &key);
}

/* Counts a packet and returns the public port, if the connection has @port or that is 0. */
static int nat_use(const struct nat_inside *key, u16 port)
{
	struct nat_conn *conn = nat_conns_lock(&conns, key);
	int ret;

	if (!conn)
		return -ENOENT;
	ret = !port || conn->port == port ? conn->port : -ENOENT;
	conn->packets += ret > 0;
	nat_conns_unlock(&conns, conn, ret > 0 ? NAT_TIMEOUT : UHASH_CACHE_KEEP);
	return ret;
}

/* Returns the public port for a packet that leaves, or an errno. */
static int nat_out(const struct nat_inside *key)
{
	for (int i = 0; i < NAT_TRIES; i++) {
		struct nat_conn conn = { .key = *key, .packets = 1 };
		struct nat_reply reply = { .inside = *key };
		int ret = nat_use(key, 0);

		if (ret > 0)
			return ret;
		conn.port = 1024 + get_random_u32() % 64512;
		reply.key = nat_outside_of(&conn);
		ret = nat_replies_insert(&replies, &reply, UHASH_CACHE_FOREVER);
		if (!ret) {
			ret = nat_conns_insert(&conns, &conn, NAT_TIMEOUT);
			if (ret)
				nat_replies_remove(&replies, &reply.key);
		}
		/* With -EEXIST the port was taken, or another CPU has made the connection. */
		if (ret != -EEXIST)
			return ret ?: conn.port;
	}
	return -EADDRINUSE;
}

/* Returns whether a packet that arrives belongs to a connection, whose hosts are in @reply. */
static bool nat_in(const struct nat_outside *key, struct nat_reply *reply)
{
	return nat_replies_lookup(&replies, key, reply) && nat_use(&reply->inside, key->port) > 0;
}

/* @show may sleep. */
static int nat_dump(void (*show)(const struct nat_conn *conn, unsigned long left))
{
	const struct nat_conn *conn;
	struct nat_conns_walk walk;

	nat_conns_walk_start(&conns, &walk);
	while ((conn = nat_conns_walk_next(&walk)))
		show(conn, nat_conns_time_left(&conns, conn));
	return nat_conns_walk_stop(&walk);
}

/* Call nat_exit() even if this fails. */
static int nat_init(u32 max_conns)
{
	struct uhash_opts opts = { .flags = UHASH_F_EVICT, .max_entries = max_conns };

	return nat_replies_init(&replies, "nat_replies", NULL, NULL) ?:
	       nat_conns_init(&conns, "nat_conns", &opts, nat_ended);
}

static void nat_exit(void)
{
	nat_conns_destroy(&conns);	/* first, since its callback uses the other */
	nat_replies_destroy(&replies);
}
