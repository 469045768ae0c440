// SPDX-License-Identifier: GPL-2.0
/*
 * One run on a dictionary: writers, readers, walkers and an administrator.
 *
 * Each entry belongs to one writer, which counts the start and the end of every
 * insert and removal. So a reader knows which entries stood still during its call,
 * and must be exactly right about those.
 */
#include "interleave.h"
#include "items.h"

#define MAX_ENTRIES	40
#define WRITERS		2
#define UPDATES		120
/* The most turns that a reader waits for a writer. */
#define PATIENCE	100

struct object {
	struct rcu_head rcu;
	u32 key;
	struct uhash_dict_link link;
};

struct entry {
	u32 changes;	/* odd during one */
	struct object *object;
	u32 seen;	/* in a snapshot */
};

static struct run {
	struct uhash_dict dict;
	struct uhash_params params;
	struct entry entries[MAX_ENTRIES];
	u32 nr_entries, nr_keys, cap;
	/* Objects are freed at once, so only the library reads them without a lock. */
	bool no_grace;
	bool replaces, resizes;
	u32 writers, started;
	u32 readers;	/* a bit for each of those tasks */
	u32 to_bounce;	/* the entry that a reader is waiting on, or MAX_ENTRIES */
	u32 surely, perhaps;	/* bounds on the number of objects */
	u32 most[WRITERS];	/* of @perhaps, during that writer's insert */
} run;

static struct uhash_key get_key(const void *obj)
{
	const struct object *object = obj;

	sched_access(&object->key);
	return (struct uhash_key){ &object->key, sizeof(object->key) };
}

static u32 id_of(const void *obj)
{
	return *memory_note(obj);
}

/* At times a reader has the object bounced, and reads its key while it is out of the table. */
static void gather_key(const void *obj, void *key)
{
	u32 turns, id = id_of(obj);
	bool slow = run.readers & BIT(sched_current()) && id < MAX_ENTRIES && below(2);

	if (slow)
		run.to_bounce = id;
	for (turns = PATIENCE; slow && turns && id_of(obj) == id; turns--)
		sched_wait();
	*(u32 *)key = READ_ONCE(((const struct object *)obj)->key);
	for (turns = PATIENCE; slow && turns && run.entries[id].object != obj; turns--)
		sched_wait();
}

static bool has_id(void *obj, void *id)
{
	sched_access(obj);
	return id_of(obj) == *(u32 *)id;
}

static struct object *name(struct object *object, u32 id)
{
	object = object ?: memory_alloc(sizeof(*object));
	object->key = id % run.nr_keys;
	*memory_note(object) = id;
	return object;
}

static void discard(struct object *object)
{
	if (run.no_grace)
		kvfree(object);
	else if (object)
		call_rcu(&object->rcu, shim_free_rcu);
}

/* Uses *@spare, an object that has just been removed, if there is one. */
static void insert(u32 me, u32 id, struct object **spare)
{
	struct entry *entry = &run.entries[id];
	u64 failures = failed_allocations;
	u32 i;
	int err;

	entry->changes++;
	run.most[me] = ++run.perhaps;
	for (i = 0; i < WRITERS; i++)
		run.most[i] = max(run.most[i], run.perhaps);
	*spare = name(*spare, id);
	if (run.params.multi && below(2))
		err = __uhash_insert_result(uhash_dict_get_or_insert_match(&run.dict, &run.params,
									   *spare, has_id, &id));
	else
		err = uhash_dict_insert(&run.dict, &run.params, *spare);

	if (!err) {
		entry->object = *spare;
		*spare = NULL;
		EXPECT(++run.surely <= run.cap);
	} else {
		EXPECT(err == -E2BIG || err == -ENOMEM);
		EXPECT(failed_allocations != failures || (err == -E2BIG && run.most[me] > run.cap));
		saw("refusals", err == -E2BIG);
		run.perhaps--;
		/* A reader that is still on it must not take it for this entry. */
		name(*spare, MAX_ENTRIES)->key = MAX_ENTRIES;
	}
	entry->changes++;
}

static void take_out(u32 id, struct object **spare)
{
	struct entry *entry = &run.entries[id];

	entry->changes++;
	run.surely--;
	EXPECT(!uhash_dict_remove_obj(&run.dict, &run.params, entry->object));
	run.perhaps--;
	discard(*spare);
	*spare = entry->object;
	entry->object = NULL;
	entry->changes++;
}

static void replace(u32 id)
{
	struct object *old = run.entries[id].object, *object = name(NULL, id);

	EXPECT(!uhash_dict_replace(&run.dict, &run.params, old, object));
	run.entries[id].object = object;
	old->key = MAX_ENTRIES;
	discard(old);
}

/* The same object comes back under the same key, and has had another in between. */
static void bounce(u32 me, u32 id, struct object **spare)
{
	take_out(id, spare);
	name(*spare, MAX_ENTRIES)->key = MAX_ENTRIES;
	for (u32 turns = below(16); turns; turns--)
		sched_wait();
	insert(me, id, spare);
}

static void writer(void)
{
	u32 i, me = run.started++, fill = 90;
	struct object *spare = NULL;

	for (i = 0; i < UPDATES; i++) {
		u32 id = below(run.nr_entries / WRITERS) * WRITERS + me;

		/* In tides, so that the table grows and shrinks. */
		if (!below(25))
			fill = 10 + 40 * below(3);
		if (run.to_bounce < MAX_ENTRIES && run.to_bounce % WRITERS == me) {
			id = run.to_bounce;
			run.to_bounce = MAX_ENTRIES;
			if (run.entries[id].object)
				bounce(me, id, &spare);
		} else if (!run.entries[id].object && below(100) < fill) {
			insert(me, id, &spare);
		} else if (run.entries[id].object && below(100) >= fill) {
			take_out(id, &spare);
			if (below(2)) {
				discard(spare);
				spare = NULL;
			}
		} else if (run.entries[id].object && run.replaces) {
			replace(id);
		}
	}
	discard(spare);
	run.writers--;
}

static bool stood_still(const struct entry *before, u32 id)
{
	return before->changes % 2 == 0 && before->changes == run.entries[id].changes;
}

static void look_up(u32 id)
{
	const struct entry before = run.entries[id];
	const u32 number = id % run.nr_keys;
	const struct uhash_key key = { &number, sizeof(number) };
	void *obj;

	rcu_read_lock();
	if (run.params.multi)
		obj = uhash_dict_lookup_match(&run.dict, &run.params, key, has_id, &id);
	else if (below(4))
		obj = uhash_dict_lookup(&run.dict, &run.params, key);
	else
		uhash_dict_lookup_batch(&run.dict, &run.params,
					run.params.get_key ? (void *)&key : &number, 1, &obj);
	memory_check(obj);
	if (stood_still(&before, id))
		EXPECT(before.object ? obj && id_of(obj) == id : !obj);
	rcu_read_unlock();
}

static void reader(void)
{
	run.readers |= BIT(sched_current());
	while (run.writers)
		look_up(below(run.nr_entries));
}

static void see(void *obj, void *snapshot)
{
	if (id_of(obj) < MAX_ENTRIES)
		((struct entry *)snapshot)[id_of(obj)].seen++;
}

static void check_pass(const struct entry *snapshot, u32 least, u32 most)
{
	u32 id;

	for (id = 0; id < run.nr_entries; id++) {
		const struct entry *before = &snapshot[id];

		if (stood_still(before, id))
			EXPECT(before->object ? before->seen >= least && before->seen <= most :
						!before->seen);
	}
}

static void walk(struct entry *snapshot)
{
	struct uhash_dict_walk walk;
	u32 back = MAX_ENTRIES;
	void *obj;
	int err;

	uhash_dict_walk_start(&run.dict, &walk);
	while ((obj = uhash_dict_walk_next(&walk))) {
		if (back < MAX_ENTRIES && !run.replaces && stood_still(&snapshot[back], back))
			EXPECT(id_of(obj) == back || !snapshot[back].object);
		back = MAX_ENTRIES;
		if (below(8)) {
			see(obj, snapshot);
		} else {
			back = id_of(obj);
			uhash_dict_walk_back(&walk);
		}
		uhash_dict_walk_pause(&walk);
		sched_access(NULL);
		uhash_dict_walk_resume(&walk);
	}
	err = uhash_dict_walk_stop(&walk);
	saw("stale walks", err == -ESTALE);
	check_pass(snapshot, !err, 1);
}

/* Between two steps of a cursor, has the table grow or shrink at times. */
static void perhaps_resize(void)
{
	if (!run.resizes || below(8))
		return;
	uhash_dict_reserve(&run.dict, run.dict.state->reserved ? 0 : min(run.cap, 64U));
	uhash_dict_sync(&run.dict);
}

static void sweep(struct entry *snapshot, bool by_cursor)
{
	struct uhash_dict_state *st = run.dict.state;
	/* The reseeds that have ended; st->reseed.reseeds has those that have begun. */
	u64 reseeds = container_of(run.dict.table, struct uhash_dict_table, hot)->generation - 1;
	struct uhash_dict_cursor cursor = {};
	void *obj;

	if (by_cursor)
		for (; (obj = uhash_dict_cursor_next(&run.dict, &cursor)); perhaps_resize())
			see(obj, snapshot);
	else
		while (!uhash_dict_sweep(&run.dict, &cursor, 1 + below(8), see, snapshot))
			perhaps_resize();
	check_pass(snapshot, 1, st->reseed.reseeds == reseeds ? 1 : U32_MAX);
}

static void see_key(struct uhash_key key, void *snapshot)
{
	u32 id;

	for (id = get_unaligned_le32(key.data); id < run.nr_entries; id += run.nr_keys)
		((struct entry *)snapshot)[id].seen += !!((struct entry *)snapshot)[id].object;
}

/* As debugfs does. */
static void dump(struct entry *snapshot)
{
	union uhash_dump_pos pos = {};
	int ret;

	do {
		ret = uhash_dict_dump(&run.dict.state->entry, &pos, see_key, snapshot);
	} while (ret > 0);
	check_pass(snapshot, !ret, 1);
}

static void pass(u32 kind)
{
	struct entry snapshot[MAX_ENTRIES];

	memcpy(snapshot, run.entries, sizeof(snapshot));
	if (kind < 2)
		sweep(snapshot, kind);
	else
		(kind == 2 ? walk : dump)(snapshot);
}

static void walker(void)
{
	while (run.writers)
		pass(below(4));
}

static void note_events(void)
{
	struct uhash_dict_state *st = run.dict.state;
	const struct uhash_dict_table *table;

	uhash_for_each_table(table, uhash_dict_root(st)) {
		saw("forks", table != table->root && !table->by_tie);
		saw("by the tie", table != table->root && table->by_tie);
	}
	saw("stalled migrations", st->future && !st->mutex.held);
	saw("with credit", st->entries.total.counter & UHASH_LENT);
}

/* As after a shrink and a grow, which are too rare to catch an update in the middle. */
static void renew_cpus(struct uhash_dict_state *st)
{
	mutex_lock(&st->mutex);
	uhash_dict_drop_cpus(st);
	uhash_dict_fit_cpus(st);
	mutex_unlock(&st->mutex);
}

static void administrator(void)
{
	static struct uhash_report report;
	bool renews = below(2);
	u32 i;

	while (run.writers) {
		sched_atomically(note_events);
		switch (below(24)) {
		case 0:
			uhash_dict_reseed(&run.dict);
			break;
		case 1:
			uhash_dict_sync(&run.dict);
			break;
		case 2:
			uhash_dict_reserve(&run.dict, below(2) * below(run.nr_entries));
			break;
		case 3:
			report.nr_fields = 0;
			uhash_dict_report(&run.dict.state->entry, &report);
			break;
		}
		for (i = below(8); i; i--) {
			if (renews)
				renew_cpus(run.dict.state);
			sched_wait();
		}
	}
}

static void free_object(void *obj, void *unused)
{
	EXPECT(run.entries[id_of(obj)].object == obj);
	run.surely--;
	kvfree(obj);
}

static void start(void)
{
	struct uhash_opts opts = { .flags = below(4) ? 0 : UHASH_F_ACCOUNT };

	run = (struct run){ .nr_entries = 8 + 2 * below(MAX_ENTRIES / 2 - 3), .writers = WRITERS };
	run.params.multi = !below(3);
	run.params.link_offset = offsetof(struct object, link);
	run.to_bounce = MAX_ENTRIES;
	run.replaces = below(4);
	run.resizes = !below(6);
	if (below(run.params.multi ? 2 : 4)) {
		run.params.get_key = get_key;
	} else {
		run.params.key_len = sizeof(u32);
		run.params.gather_key = gather_key;
	}
	run.nr_keys = run.params.multi ? 2 + below(run.nr_entries / 2) : run.nr_entries;
	run.no_grace = !below(4);
	run.cap = below(3) ? UHASH_DICT_MAX_ENTRIES : run.nr_entries * (4 + below(5)) / 10;
	opts.max_entries = run.cap;
	opts.size_hint = below(4) ? 0 : min(run.cap, 24U);
	EXPECT(!uhash_dict_init(&run.dict, &run.params, NULL, &opts));
}

void run_dict_model(void)
{
	u32 i;

	start();
	fail_one_in = below(2) ? 0 : 2 << below(5);
	/* A slow worker leaves the table to fork. */
	sched_spawn(worker_task, 1 << 2 * below(3));
	sched_spawn(administrator, 4 << below(3));
	for (i = 0; i < WRITERS; i++)
		sched_spawn(writer, 16);
	for (i = 0; i < 3; i++)
		sched_spawn(run.no_grace || !i ? walker : reader, 4 << below(3));
	while (sched_running() > 1)
		sched_wait();

	/* At rest, but perhaps in the middle of a migration. */
	check_dict(&run.dict);
	EXPECT(uhash_dict_count(&run.dict) == run.surely);
	for (i = 0; i < run.nr_entries; i++)
		look_up(i);
	pass(1);
	fail_one_in = 0;
	if (below(2)) {
		EXPECT(!uhash_dict_sync(&run.dict));
		check_dict(&run.dict);
	}
	uhash_dict_destroy(&run.dict, free_object, NULL);
	deferred_drain();
	EXPECT(!run.surely && !memory_in_use());
}
