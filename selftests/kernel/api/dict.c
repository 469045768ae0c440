// SPDX-License-Identifier: GPL-2.0
/* The dictionary's further kinds of key, predicates and cursors. As api.c, only added to. */
#include <linux/uhash/dict.h>

#include "test.h"

static_assert(UHASH_DICT_MAX_GATHER >= 128);

struct tuple {
	u32 address;
	u16 port;
	u16 mtu;
};

struct session {
	u32 zone;
	struct tuple tuple;
	struct uhash_dict_link link;
};

struct session_key {
	u32 zone;
	u16 port;
};

static void gather(const struct session *session, struct session_key *key)
{
	key->zone = session->zone;
	key->port = session->tuple.port;
}

DEFINE_UHASH_DICT_RANGE(by_tuple, struct session, struct tuple, tuple, tuple.port);
DEFINE_UHASH_DICT_RUNTIME(by_any, struct session);
DEFINE_UHASH_DICT_GATHER(by_parts, struct session, struct session_key, gather);
DEFINE_UHASH_MULTIDICT_RANGE(all_by_tuple, struct session, struct session, tuple.address,
			     tuple.port, link);
DEFINE_UHASH_MULTIDICT_RUNTIME(all_by_any, struct session, link);
DEFINE_UHASH_MULTIDICT_GATHER(all_by_parts, struct session, struct session_key, gather, link);

/* They have the same keys. */
static struct session first = { 1, { 2, 3, 1500 } }, second = { 1, { 2, 3, 9000 } };
static const struct session_key parts = { 1, 3 };

static bool has_mtu(struct session *session, void *mtu)
{
	return session->tuple.mtu == (unsigned long)mtu;
}

static bool is_object(void *obj, void *wanted)
{
	return obj == wanted;
}

/* For an empty table @t, which it destroys. */
#define USE_DICT(name, t, key) ({						\
	struct uhash_dict_cursor __at = {};					\
	const name##_key_t *__key = (key);					\
	struct name##_walk __walk;						\
	struct session *__found;						\
	struct name *__t = (t);							\
										\
	CHECK_OK(name##_insert(__t, &second) ?: name##_replace(__t, &second, &first)); \
	CHECK(name##_lookup_locked(__t, __key) == &first && !name##_at_cap(__t)); \
	rcu_read_lock();							\
	CHECK(name##_lookup_match(__t, __key, has_mtu, (void *)1500) == &first); \
	CHECK(name##_lookup_batch(__t, __key, 1, &__found) && __found == &first); \
	rcu_read_unlock();							\
	name##_walk_start(__t, &__walk);					\
	CHECK(name##_walk_next(&__walk) == &first);				\
	name##_walk_back(&__walk);						\
	CHECK(name##_walk_next(&__walk) == &first);				\
	CHECK_OK(name##_walk_stop(&__walk));					\
	CHECK(name##_cursor_next(__t, &__at) == &first && !name##_cursor_next(__t, &__at)); \
	uhash_dict_for_each(__t, __found)					\
		CHECK(name##_remove(__t, __key) == __found);			\
	CHECK_EQ(name##_count(__t), 0);						\
	name##_destroy(__t, NULL, NULL);					\
})

static void kinds_of_key(void)
{
	const u32 offset = offsetof(struct session, tuple.port);
	struct all_by_tuple all_tuples;
	struct all_by_parts all_parts;
	struct all_by_any all_any;
	struct by_tuple tuples;
	struct by_parts some;
	struct by_any any;

	if (CHECK_OK(by_tuple_init(&tuples, NULL, NULL)))
		USE_DICT(by_tuple, &tuples, &second.tuple);
	if (CHECK_OK(by_any_init(&any, offset, 2, NULL, NULL)))
		USE_DICT(by_any, &any, &parts.port);
	if (CHECK_OK(by_parts_init(&some, NULL, NULL)))
		USE_DICT(by_parts, &some, &parts);
	if (CHECK_OK(all_by_tuple_init(&all_tuples, NULL, NULL)))
		USE_DICT(all_by_tuple, &all_tuples, &second);
	if (CHECK_OK(all_by_any_init(&all_any, offset, 2, NULL, NULL)))
		USE_DICT(all_by_any, &all_any, &parts.port);
	if (!CHECK_OK(all_by_parts_init(&all_parts, NULL, NULL)))
		return;
	CHECK(!all_by_parts_get_or_insert_match(&all_parts, &first, has_mtu, (void *)1500));
	CHECK(all_by_parts_get_or_insert_match(&all_parts, &second, has_mtu, (void *)1500) ==
	      &first);
	CHECK_OK(all_by_parts_remove_obj(&all_parts, &first));
	USE_DICT(all_by_parts, &all_parts, &parts);
}

static void gather_any(const void *obj, void *key)
{
	gather(obj, key);
}

static void generic_cursors_and_predicates(void)
{
	static const struct uhash_params params = {
		.key_len = sizeof(parts),
		.gather_key = gather_any,
		.multi = true,
		.link_offset = offsetof(struct session, link),
	};
	const struct uhash_key key = { &parts, sizeof(parts) };
	const struct uhash_opts opts = { .max_entries = 2 };
	struct uhash_dict_cursor cursor = {};
	struct uhash_dict_walk walk;
	struct uhash_dict dict;

	if (!CHECK_OK(uhash_dict_init(&dict, &params, NULL, &opts)))
		return;
	CHECK(!uhash_dict_get_or_insert_match(&dict, &params, &first, is_object, NULL));
	CHECK(!uhash_dict_get_or_insert_match(&dict, &params, &second, is_object, NULL));
	CHECK(uhash_dict_at_cap(&dict) && uhash_dict_lookup_locked(&dict, &params, key) == &second);
	rcu_read_lock();
	CHECK(uhash_dict_lookup_match(&dict, &params, key, is_object, &first) == &first);
	rcu_read_unlock();
	CHECK(uhash_dict_cursor_next(&dict, &cursor) == &second);
	uhash_dict_walk_start(&dict, &walk);
	CHECK(uhash_dict_walk_next(&walk) == &second);
	uhash_dict_walk_back(&walk);
	CHECK(uhash_dict_walk_next(&walk) == &second);
	CHECK_OK(uhash_dict_walk_stop(&walk));
	uhash_dict_destroy(&dict, NULL, NULL);
}

UHASH_ASSERT_NO_PADDING(struct tuple, address, port, mtu);
DEFINE_UHASH_DICT_PART(by_service, struct session, tuple, port, port);
DEFINE_UHASH_MULTIDICT_PART(all_by_service, struct session, tuple, port, port, link);
DEFINE_UHASH_DICT_RUNTIME(by_halves, struct session, u16);
DEFINE_UHASH_MULTIDICT_RUNTIME(all_by_halves, struct session, link, u16);

static void checked_keys_and_unique_inserts(void)
{
	const u32 offset = offsetof(struct session, tuple.port);
	const struct tuple service = { .port = 3 };
	struct all_by_service all_services;
	struct all_by_halves all_halves;
	struct by_service services;
	struct by_halves halves;

	if (CHECK_OK(by_service_init(&services, NULL, NULL)))
		USE_DICT(by_service, &services, &service);
	if (CHECK_OK(by_halves_init(&halves, offset, 2, NULL, NULL)))
		USE_DICT(by_halves, &halves, &parts.port);
	if (CHECK_OK(all_by_halves_init(&all_halves, offset, 2, NULL, NULL)))
		USE_DICT(all_by_halves, &all_halves, &parts.port);
	if (!CHECK_OK(all_by_service_init(&all_services, NULL, NULL)))
		return;
	CHECK_OK(all_by_service_insert_unique(&all_services, &first));
	CHECK_EQ(uhash_dict_insert_unique(&all_services.base, &all_by_service__params, &second),
		 -EEXIST);
	CHECK(all_by_service_get_or_insert_match(&all_services, &second, NULL, NULL) == &first);
	CHECK_OK(all_by_service_remove_obj(&all_services, &first));
	USE_DICT(all_by_service, &all_services, &service);
}

TEST_SUITE(api__dict,
	   TEST_CASE(kinds_of_key),
	   TEST_CASE(checked_keys_and_unique_inserts),
	   TEST_CASE(generic_cursors_and_predicates));
