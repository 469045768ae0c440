// SPDX-License-Identifier: GPL-2.0
/* The manual's NAT. */
#include "example/nat.c"
#include "records.h"

#define CAP	300

static u32 dumped;
static u64 packets;

/* Few peers, so that ports collide. */
static struct nat_inside inside_key(u32 id)
{
	return (struct nat_inside){ (__force __be32)id, (__force __be32)(id % 2), id, 443 };
}

static bool answer(u32 id, u16 port)
{
	struct nat_inside inside = inside_key(id);
	struct nat_outside key = { inside.peer, inside.peer_port, port };
	struct nat_reply reply;

	return nat_in(&key, &reply) && !memcmp(&reply.inside, &inside, sizeof(inside));
}

static int leave(u32 id)
{
	struct nat_inside key = inside_key(id);

	return nat_out(&key);
}

static void show(const struct nat_conn *conn, unsigned long left)
{
	struct nat_outside key = nat_outside_of(conn);
	struct nat_reply reply;

	CHECK_RANGE(left, 1, NAT_TIMEOUT);
	CHECK(nat_replies_lookup(&replies, &key, &reply) &&
	      !memcmp(&reply.inside, &conn->key, sizeof(conn->key)));
	dumped++;
	packets += conn->packets;
}

/* Each connection has its reply entry, and there is no other. */
static void check_directions(u32 connections)
{
	CHECK_OK(nat_conns_sync(&conns));
	dumped = 0;
	packets = 0;
	CHECK_OK(nat_dump(show));
	CHECK_EQ(dumped, connections);
	CHECK_EQ(nat_replies_count(&replies), connections);
}

static void the_nat_translates_expires_and_evicts(void)
{
	u16 *ports = TEST_NEW(u16, CAP);
	u32 id;

	if (!CHECK_OK(nat_init(CAP)))
		goto out;
	for (id = 0; id < CAP; id++) {
		ports[id] = leave(id);
		CHECK_EQ(leave(id), ports[id]);
		CHECK(answer(id, ports[id]));
		CHECK(!answer(id, ports[id] + 1) && !answer(id, 80));
	}
	check_directions(CAP);
	CHECK(packets >= 3 * CAP);

	/* Replies alone keep a connection. */
	pass_time(&conns.base, NAT_TIMEOUT * 2 / 3);
	for (id = 0; id < 100; id++)
		CHECK(answer(id, ports[id]));
	pass_time(&conns.base, NAT_TIMEOUT * 2 / 3);
	for (id = 0; id < CAP; id++)
		CHECK_EQ(answer(id, ports[id]), id < 100);
	check_directions(100);

	for (id = CAP; id < 10 * CAP; id++)
		CHECK_RANGE(leave(id), 1024, U16_MAX);
	check_directions(CAP);
out:
	nat_exit();
}

static void exchange_packets(void *random)
{
	u32 i;

	for (i = 0; i < 50; i++) {
		u32 id = __uhash_reduce(test_random_from(random), 2 * CAP);
		int port = leave(id);

		if (port != -E2BIG && CHECK_RANGE(port, 1024, U16_MAX))
			answer(id, port);
	}
}

static void keep_exchanging(void *random)
{
	u32 i;

	for (i = 0; i < 100 * TEST_SCALE && !test_failed(); i++)
		test_call(i % 4 ? TEST_PROCESS : TEST_SOFTIRQ, exchange_packets, random);
}

static void the_nats_directions_stay_together_between_cpus(void)
{
	u64 random[] = { test_random(), test_random(), test_random() };
	struct test_thread *threads[ARRAY_SIZE(random)];
	u32 i;

	if (CHECK_OK(nat_init(CAP))) {
		for (i = 0; i < ARRAY_SIZE(threads); i++)
			threads[i] = test_thread_start(keep_exchanging, &random[i]);
		for (i = 0; i < ARRAY_SIZE(threads); i++)
			test_thread_join(threads[i]);
		CHECK_RANGE(nat_conns_count(&conns), CAP - ARRAY_SIZE(threads), CAP);
		check_directions(nat_conns_count(&conns));
	}
	nat_exit();
}

TEST_SUITE(cache__nat,
	   TEST_CASE(the_nat_translates_expires_and_evicts),
	   TEST_CASE(the_nats_directions_stay_together_between_cpus));
