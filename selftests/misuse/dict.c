// SPDX-License-Identifier: GPL-2.0
/*
 * Mistakes that must not compile. "make lint" compiles this file as it is, which must
 * work, and then once for each CHOOSE() with its second, wrong choice.
 */
#include <linux/uhash/dict.h>

struct tuple {
	u16 zone;
	u16 port;
	u32 addr;
};

struct service {
	u16 port;
	u32 addr;
};

struct pair {
	u16 port;
	u16 addr;
};

struct session {
	struct tuple tuple;
	u32 data[4];
};

struct compare_arg {
	const u32 *key;
};

/* The lookup type is smaller than the range. */
DEFINE_UHASH_DICT_RANGE(by_tuple, struct session, CHOOSE(struct tuple, u32), tuple.zone,
			tuple.addr);
/* The lookup type has a hole after the port, and the object has none. */
DEFINE_UHASH_DICT_RANGE(by_service, struct session, CHOOSE(struct session, struct service),
			tuple.port, tuple.addr);
/* The range is backwards. */
DEFINE_UHASH_DICT_PART(by_part, struct session, tuple, CHOOSE(zone, addr), port);

/* The key has a hole. */
UHASH_ASSERT_NO_PADDING(CHOOSE(struct pair, struct service), port, addr);

DEFINE_UHASH_DICT_RUNTIME(by_data, struct session, u32);

struct session *look_up(struct by_data *t, const struct compare_arg *arg)
{
	return by_data_lookup(t, CHOOSE(arg->key, arg));
}
