// SPDX-License-Identifier: GPL-2.0
/* The perfect, flat and prefix tables, and the sampler. */
#include <linux/uhash/dynperf.h>
#include <linux/uhash/flat.h>
#include <linux/uhash/perfect_map.h>
#include <linux/uhash/prefix.h>
#include <linux/uhash/sample.h>

#include "count.h"

struct rule {
	struct uhash_cidr cidr;
	u8 verdict;
};

DEFINE_UHASH_PERFECT(perfect, struct object, key);
DEFINE_UHASH_PERFECT_MAP(map, struct object, key);
DEFINE_UHASH_DYNPERF(dynperf, struct object, key);
DEFINE_UHASH_FLAT(flat, struct object, value);
DEFINE_UHASH_PREFIX(prefixes, struct rule, cidr, verdict);
DEFINE_UHASH_SAMPLER(sampler, struct key);

COUNT_CASES(perfect_cases)
{
	static struct perfect t;
	static struct map m;

	REQUIRE(!perfect_init(&t, NULL, NULL) && !map_init(&m, NULL, NULL));
	COUNT_ALL("perfect_build", !perfect_build_array(&t, objects, ENTRIES, NULL));
	REQUIRE(!map_build_array(&m, objects, ENTRIES, NULL));
	rcu_read_lock();
	COUNT_EACH("perfect_hit", perfect_lookup(&t, &objects[i].key));
	COUNT_EACH("perfect_miss", !perfect_lookup(&t, &objects[ENTRIES + i].key));
	COUNT_EACH("perfect_map_hit", map_lookup(&m, &objects[i].key));
	rcu_read_unlock();
	map_destroy(&m);
	perfect_destroy(&t, NULL, NULL);
}

COUNT_CASES(dynperf_cases)
{
	static struct dynperf t;

	REQUIRE(!dynperf_init(&t, NULL, NULL));
	for (u32 i = 0; i < ENTRIES; i++)
		REQUIRE(!dynperf_insert(&t, &objects[i]));
	rcu_read_lock();
	COUNT_EACH("dynperf_hit", dynperf_lookup(&t, &objects[i].key));
	COUNT_EACH("dynperf_miss", !dynperf_lookup(&t, &objects[ENTRIES + i].key));
	rcu_read_unlock();
	dynperf_destroy(&t, NULL, NULL);
}

COUNT_CASES(flat_cases)
{
	static struct flat t;

	REQUIRE(!flat_init(&t, NULL, &(struct uhash_opts){ .size_hint = ENTRIES }));
	COUNT_EACH("flat_insert", !IS_ERR(flat_emplace(&t, &objects[i].value, GFP_KERNEL)));
	COUNT_EACH("flat_hit", flat_lookup(&t, &objects[i].value));
	COUNT_EACH("flat_miss", !flat_lookup(&t, &objects[ENTRIES + i].value));
	COUNT_EACH("flat_remove", flat_remove(&t, &objects[i].value));
	flat_destroy(&t);
}

/* The prefixes differ in their first 16 bits, and are 16 to 32 or 48 bits long. */
static struct rule make_rule(u32 i, u8 version)
{
	struct rule rule = { .cidr = { .version = version } };

	rule.cidr.length = 16 + i % (version == 4 ? 3 : 5) * 8;
	memcpy(rule.cidr.addr, &objects[i].key, rule.cidr.length / 8);
	rule.cidr.addr[0] = i / 16;
	rule.cidr.addr[1] = i % 16 * 16;
	return rule;
}

static __be32 address_of(const struct rule *rule)
{
	return get_unaligned((const __be32 *)rule->cidr.addr);
}

COUNT_CASES(prefix_cases)
{
	static struct rule rules[2 * ENTRIES];
	static struct prefixes t;

	for (u32 i = 0; i < ENTRIES; i++) {
		rules[i] = make_rule(i, 4);
		rules[ENTRIES + i] = make_rule(i, 6);
	}
	REQUIRE(!prefixes_init(&t, NULL, NULL) && !prefixes_build(&t, rules, 2 * ENTRIES, NULL));
	rcu_read_lock();
	COUNT_EACH("prefix_hit4", prefixes_lookup4(&t, address_of(&rules[i])));
	COUNT_EACH("prefix_miss4", !prefixes_lookup4(&t, address_of(&rules[i]) | htobe32(8 << 16)));
	COUNT_EACH("prefix_hit6", prefixes_lookup6(&t, (void *)rules[ENTRIES + i].cidr.addr));
	rcu_read_unlock();
	prefixes_destroy(&t);
}

/* The sample is full beforehand, so most keys are passed over, as in steady use. */
COUNT_CASES(sampler_cases)
{
	static struct sampler t;

	REQUIRE(!sampler_init(&t, NULL, &(struct uhash_opts){ .max_entries = 64 }));
	for (u32 i = 0; i < ENTRIES; i++)
		sampler_add(&t, &objects[i].key);
	COUNT_EACH("sampler_add", (sampler_add(&t, &objects[i].key), true));
	REQUIRE(sampler_count(&t));
	sampler_destroy(&t);
}
