// SPDX-License-Identifier: GPL-2.0
/* What rhashtable's users do with an object right after removing it, and with many tables. */
#include <linux/sched/mm.h>
#include <linux/uhash/dynperf.h>

#include "items.h"

#define SLOTS	32
#define ROUNDS	(test_native ? 100000 : 1000 * TEST_SCALE)

DEFINE_UHASH_DYNPERF(freed_dyn, struct item, key);

struct onlooker {
	struct uhash_entry *entry;
	atomic_t keys;
	bool stop;
};

static void check_key(struct uhash_key key, void *onlooker)
{
	struct item_key got;

	/* Gives the owner time to free the object, if nothing prevents that. */
	test_give_way();
	memcpy(&got, key.data, sizeof(got));
	CHECK(got.word[0] == item_key(got.word[2]).word[0] && !got.word[1]);
	atomic_inc(&((struct onlooker *)onlooker)->keys);
}

/* All that the library does by itself: debugfs files and migrations. */
static void look_on(void *arg)
{
	struct uhash_report *report = TEST_NEW(struct uhash_report, 1);
	struct onlooker *onlooker = arg;
	struct uhash_entry *entry = onlooker->entry;

	while (!READ_ONCE(onlooker->stop)) {
		union uhash_dump_pos pos = {};

		while (entry->kind->dump(entry, &pos, check_key, onlooker) > 0)
			cond_resched();
		report->nr_fields = 0;
		entry->kind->report(entry, report);
		entry->kind->reseed(entry);
		entry->kind->sync(entry);
		cond_resched();
	}
}

struct any_table {
	struct uhash_dict dict;
	struct uhash_dynperf dynperf;
	const struct uhash_params *params;
};

/* Takes @old out, puts @item in, or both. */
static int exchange(struct any_table *t, struct item *old, struct item *item)
{
	if (t->dynperf.state && old && item)
		return uhash_dynperf_replace(&t->dynperf, t->params, old, item);
	if (t->dynperf.state)
		return old ? uhash_dynperf_remove_obj(&t->dynperf, t->params, old) :
			     uhash_dynperf_insert(&t->dynperf, t->params, item);
	if (old && item)
		return uhash_dict_replace(&t->dict, t->params, old, item);
	return old ? uhash_dict_remove_obj(&t->dict, t->params, old) :
		     uhash_dict_insert(&t->dict, t->params, item);
}

static void free_item(void *item, void *unused)
{
	kfree(item);
}

static void churn_and_free(struct any_table *t, void *state)
{
	struct item **items = TEST_NEW(struct item *, SLOTS);
	struct onlooker onlooker = { state };
	struct test_thread *thread = test_thread_start(look_on, &onlooker);
	u32 i;

	for (i = 0; (i < ROUNDS || atomic_read(&onlooker.keys) < 200) && !test_failed(); i++) {
		u32 slot = test_below(SLOTS);
		struct item *old = items[slot], *item = NULL;

		if (!old || test_below(2))
			item = kzalloc(sizeof(*item), GFP_KERNEL | __GFP_NOFAIL);
		if (item)
			item->key = item_key(t->params->multi ? slot / 4 : slot);
		CHECK_OK(exchange(t, old, item));
		items[slot] = item;
		if (old) {
			memset(old, 0x6b, sizeof(*old));
			barrier();
			kfree(old);
		}
		cond_resched();
	}
	WRITE_ONCE(onlooker.stop, true);
	test_thread_join(thread);
	uhash_dict_destroy(&t->dict, free_item, NULL);
	uhash_dynperf_destroy(&t->dynperf, free_item, NULL);
}

/* mlxsw, and forty more. */
static void an_object_can_be_freed_at_once(void)
{
	struct any_table t = { .params = &item_dict__params };

	if (CHECK_OK(uhash_dict_init(&t.dict, t.params, "freed", NULL)))
		churn_and_free(&t, t.dict.state);
	t.params = &item_multi__params;
	if (CHECK_OK(uhash_dict_init(&t.dict, t.params, "freed", NULL)))
		churn_and_free(&t, t.dict.state);
	t.params = &freed_dyn__params;
	if (CHECK_OK(uhash_dynperf_init(&t.dynperf, t.params, "freed", NULL)))
		churn_and_free(&t, t.dynperf.state);
}

struct renaming {
	struct uhash_dict dict;
	const struct uhash_params *params;
	struct item *items;	/* the first half stays */
	atomic_t passes;
	bool stop;
};

static bool is_item(void *obj, void *item)
{
	return obj == item;
}

static void find_the_stable(void *arg)
{
	struct renaming *r = arg;
	u32 i;

	while (!READ_ONCE(r->stop)) {
		rcu_read_lock();
		for (i = 0; i < SLOTS; i++) {
			struct item *item = &r->items[i];
			struct uhash_key key = __uhash_key_of(r->params, item);

			CHECK(uhash_dict_lookup_match(&r->dict, r->params, key, is_item, item));
		}
		rcu_read_unlock();
		atomic_inc(&r->passes);
		cond_resched();
	}
}

static void rename_under_readers(const struct uhash_params *params)
{
	struct renaming r = { .params = params, .items = make_items(2 * SLOTS) };
	struct test_thread *reader;
	u32 i;

	if (!CHECK_OK(uhash_dict_init(&r.dict, params, NULL, NULL)))
		return;
	for (i = 0; i < 2 * SLOTS; i++) {
		r.items[i].key = item_key(params->multi ? i % 3 : i);
		CHECK_OK(uhash_dict_insert(&r.dict, params, &r.items[i]));
	}
	reader = test_thread_start(find_the_stable, &r);
	for (i = 0; i < 5 * ROUNDS || atomic_read(&r.passes) < 100; i++) {
		struct item_key key = item_key(params->multi ? test_below(4) : 2 * SLOTS + i);
		struct item *item = &r.items[SLOTS + test_below(SLOTS)];

		CHECK_OK(uhash_dict_remove_obj(&r.dict, params, item));
		/* Readers may be comparing it. */
		data_race(item->key = key);
		CHECK_OK(uhash_dict_insert(&r.dict, params, item));
		cond_resched();
	}
	WRITE_ONCE(r.stop, true);
	test_thread_join(reader);
	check_dict(&r.dict);
	uhash_dict_destroy(&r.dict, NULL, NULL);
}

/* br_vlan_tunnel, bcachefs' caches, and the renaming of an nft chain. */
static void an_object_can_come_back_with_a_new_key(void)
{
	rename_under_readers(&item_dict__params);
	rename_under_readers(&item_multi__params);
}

/* Its key callback stands in for a writer on another CPU, in the middle of a lookup. */
struct turncoat {
	u32 key;
	struct uhash_dict *leaves;
};

static struct uhash_key turncoat_key(const void *obj);
static const struct uhash_params turncoat_params = { .get_key = turncoat_key };

static struct uhash_key turncoat_key(const void *obj)
{
	struct turncoat *turncoat = (void *)obj;
	struct uhash_dict *dict = turncoat->leaves;

	if (dict) {
		turncoat->leaves = NULL;
		CHECK_OK(uhash_dict_remove_obj(dict, &turncoat_params, turncoat));
		turncoat->key++;
		CHECK_EQ(uhash_dict_insert(dict, &turncoat_params, turncoat), -EEXIST);
	}
	return (struct uhash_key){ &turncoat->key, sizeof(turncoat->key) };
}

/* The manual's advice for a key that changes without a grace period. */
static void a_second_lookup_exposes_a_rekeyed_object(void)
{
	struct turncoat leaver = { 1 }, stayer = { 2 };
	const struct uhash_key key = turncoat_key(&stayer);
	struct uhash_dict dict;

	if (!CHECK_OK(uhash_dict_init(&dict, &turncoat_params, NULL, NULL)))
		return;
	spoil_seed(&dict);
	CHECK_OK(uhash_dict_insert(&dict, &turncoat_params, &leaver));
	CHECK_OK(uhash_dict_insert(&dict, &turncoat_params, &stayer));
	leaver.leaves = &dict;
	CHECK(uhash_dict_lookup_locked(&dict, &turncoat_params, key) && !leaver.leaves);
	/* That may have returned either object, and both have the key. */
	CHECK_EQ(leaver.key, stayer.key);
	CHECK(uhash_dict_lookup_locked(&dict, &turncoat_params, key) == &stayer);
	uhash_dict_destroy(&dict, NULL, NULL);
}

/* br_vlan has one for each port. Lockdep has 8,192 classes. */
static void twenty_thousand_tables(void)
{
	struct item_dict *dicts = TEST_NEW(struct item_dict, 20000);
	struct item *item = make_items(1);
	u32 i;

	for (i = 0; i < 20000 && !test_failed(); i++) {
		/* Half of the names are taken. */
		char name[16];

		snprintf(name, sizeof(name), "port%u", i / 200);
		if (CHECK_OK(item_dict_init(&dicts[i], i % 100 ? NULL : name, NULL)))
			CHECK_OK(item_dict_insert(&dicts[i], item));
		cond_resched();
	}
	for (i = 0; i < 20000; i++)
		item_dict_destroy(&dicts[i], see_item, NULL);
	CHECK_EQ(item->seen, 20000);
}

/* A shrinker frees an object that embeds a table. It takes lockdep to see this fail. */
static void an_idle_table_can_be_destroyed_from_reclaim(void)
{
	struct item_dict *grown = new_dict(NULL, NULL), *idle = new_dict(NULL, NULL);

	if (!grown || !idle)
		return;
	insert_items(grown, make_items(200), 200);
	EVENTUALLY(STAT(grown, "grows"));
	insert_items(idle, make_items(2), 2);
	fs_reclaim_acquire(GFP_KERNEL);
	item_dict_destroy(idle, NULL, NULL);
	fs_reclaim_release(GFP_KERNEL);
	item_dict_destroy(grown, NULL, NULL);
}

struct detour {
	struct item_multi home, away;
	struct item *leaver, *stranger;
};

/* Takes the object under the reader through another table, whose own is freed at once. */
static bool lead_astray(struct item *item, void *arg)
{
	struct detour *d = arg;

	if (item != d->leaver)
		return !item->id;
	CHECK_OK(item_multi_remove_obj(&d->home, item));
	CHECK_OK(item_multi_insert(&d->away, item));
	CHECK_OK(item_multi_remove_obj(&d->away, item));
	CHECK_OK(item_multi_remove_obj(&d->away, d->stranger));
	kfree(d->stranger);
	d->stranger = NULL;
	return false;
}

/* It takes KASAN, or the host build, to see a read of the stranger. */
static void a_match_never_reads_another_table(void)
{
	struct item *items = make_items(3);
	struct detour d = { .leaver = &items[1], .stranger = kzalloc(sizeof(*items), GFP_KERNEL) };
	u32 i;

	if (CHECK(d.stranger) && CHECK_OK(item_multi_init(&d.home, NULL, NULL)) &&
	    CHECK_OK(item_multi_init(&d.away, NULL, NULL))) {
		d.stranger->key = items[0].key;
		CHECK_OK(item_multi_insert(&d.away, d.stranger));
		for (i = 0; i < 3; i++) {
			items[i].key = items[0].key;
			CHECK_OK(item_multi_insert(&d.home, &items[i]));
		}
		rcu_read_lock();
		CHECK(item_multi_lookup_match(&d.home, &items[0].key, lead_astray, &d) == items);
		rcu_read_unlock();
		CHECK(!d.stranger);
	}
	item_multi_destroy(&d.home, NULL, NULL);
	item_multi_destroy(&d.away, NULL, NULL);
	kfree(d.stranger);
}

TEST_SUITE(rhashtable__lifetime,
	   TEST_CASE(an_object_can_be_freed_at_once),
	   TEST_CASE(an_object_can_come_back_with_a_new_key),
	   TEST_CASE(a_second_lookup_exposes_a_rekeyed_object),
	   TEST_CASE(a_match_never_reads_another_table),
	   TEST_CASE(an_idle_table_can_be_destroyed_from_reclaim),
	   TEST_CASE(twenty_thousand_tables));
