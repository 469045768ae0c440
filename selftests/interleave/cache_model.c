// SPDX-License-Identifier: GPL-2.0
/*
 * One run on a cache: writers, readers, a walker and an administrator, all on the same keys.
 *
 * Each entry that is ever made is a "life" in the model. No task switch comes between an
 * unlock and the model's note of it, so every value that a task sees can be checked. When a
 * life has ended is known only later. So a task that misses one marks it, and then no later
 * call may find it, and it must not last to the end.
 */
#include "../kernel/cache/records.h"
#include "interleave.h"

#define MAX_KEYS	24
#define WRITERS		3
#define UPDATES		70

struct entry {
	u32 key;
	u32 life, value, inverse;
};

DEFINE_UHASH_CACHE(entry_cache, struct entry, key);

struct life {
	u32 key, value;
	bool timed;	/* it has had a timeout, so it may be missed and yet be renewed */
	bool locked, missed, ended;
};

static struct run {
	struct entry_cache cache;
	struct life lives[1 + WRITERS * UPDATES];
	u32 latest[MAX_KEYS];	/* 0 for none */
	u32 removing[MAX_KEYS];
	u32 nr_lives, nr_keys, cap, writers;
	bool evicts, told, timeouts;
	u32 perhaps;		/* a bound on the number of entries, if the callback is told */
	u32 most[MAX_TASKS];	/* of @perhaps, during that task's insert */
} run;

/* What was known of a key when a call began. */
struct before {
	u32 id;
	struct life life;
};

static struct before before(u32 key)
{
	return (struct before){ run.latest[key], run.lives[run.latest[key]] };
}

static void found(struct before was, u32 key, const struct entry *entry)
{
	const struct life *life = &run.lives[entry->life];

	EXPECT(entry->key == key && entry->inverse == ~entry->value);
	EXPECT(entry->life && entry->life <= run.nr_lives && life->key == key);
	EXPECT(entry->value <= life->value);
	if (entry->life == was.id)
		EXPECT(!was.life.ended && !was.life.missed && entry->value >= was.life.value);
}

static void missed(struct before was)
{
	struct life *life = &run.lives[was.id];

	if (was.id && !life->timed)
		life->missed = true;
}

static void ended(struct entry_cache *cache, const struct entry *entry, enum uhash_reason why)
{
	struct life *life = &run.lives[entry->life];

	EXPECT(entry->life && !life->ended && !life->locked);
	EXPECT(entry->value == life->value && entry->inverse == ~life->value);
	if (why == UHASH_CACHE_EXPIRED)
		EXPECT(life->timed);
	else if (why == UHASH_CACHE_EVICTED)
		EXPECT(run.evicts && run.most[sched_current()] > run.cap);
	else if (why == UHASH_CACHE_REMOVED)
		EXPECT(run.removing[life->key]);
	else
		EXPECT(!life->missed && run.latest[life->key] == entry->life);
	saw("expiries", why == UHASH_CACHE_EXPIRED);
	saw("evictions", why == UHASH_CACHE_EVICTED);
	life->ended = true;
	run.perhaps--;
}

static unsigned long draw_timeout(struct life *life)
{
	if (!run.timeouts || below(3))
		return below(2) ? UHASH_CACHE_KEEP : UHASH_CACHE_FOREVER;
	life->timed = true;
	return below(2) ? below(HZ / 4) : HOUR;
}

static u32 new_life(u32 key)
{
	run.lives[++run.nr_lives] = (struct life){ key };
	return run.nr_lives;
}

static u64 start_creating(void)
{
	u32 i;

	run.most[sched_current()] = ++run.perhaps;
	for (i = 0; i < MAX_TASKS; i++)
		run.most[i] = max(run.most[i], run.perhaps);
	return failed_allocations;
}

static void not_created(int err, u64 failures)
{
	run.perhaps--;
	if (err == -ENOMEM)
		EXPECT(failed_allocations != failures);
	else if (err == -E2BIG)
		EXPECT(run.most[sched_current()] > run.cap);
	else
		EXPECT(err == -EEXIST);
	saw("refusals", err == -E2BIG);
}

static void insert(u32 key)
{
	struct entry entry = { key, new_life(key), 0, ~0 };
	u64 failures = start_creating();
	int err = entry_cache_insert(&run.cache, &entry, draw_timeout(&run.lives[entry.life]));

	if (!err) {
		missed(before(key));
		run.latest[key] = entry.life;
		return;
	}
	not_created(err, failures);
	run.lives[entry.life].ended = true;
}

static struct entry *lock_or_create(u32 key)
{
	u64 failures = start_creating();
	struct entry *entry = entry_cache_lock_or_create(&run.cache, &key);

	if (IS_ERR(entry)) {
		not_created(PTR_ERR(entry), failures);
		return NULL;
	}
	if (entry->life) {
		run.perhaps--;
		return entry;
	}
	EXPECT(!entry->value && !entry->inverse);
	missed(before(key));
	entry->life = new_life(key);
	entry->inverse = ~0;
	run.latest[key] = entry->life;
	return entry;
}

static void count(u32 key, bool create)
{
	struct before was = before(key);
	struct entry *entry = create ? lock_or_create(key) : entry_cache_lock(&run.cache, &key);
	struct life *life;

	if (!entry) {
		missed(was);
		return;
	}
	found(was, key, entry);
	life = &run.lives[entry->life];
	EXPECT(run.latest[key] == entry->life && !life->locked && entry->value == life->value);
	life->locked = true;
	WRITE_ONCE(entry->value, life->value + 1);
	WRITE_ONCE(entry->inverse, ~entry->value);
	entry_cache_unlock(&run.cache, entry, draw_timeout(life));
	life->value++;
	life->locked = false;
}

static void take_out(u32 key)
{
	struct before was = before(key);

	run.removing[key]++;
	entry_cache_remove(&run.cache, &key);
	run.removing[key]--;
	missed(was);
}

static void writer(void)
{
	u32 i, fill = 90;

	for (i = 0; i < UPDATES; i++) {
		u32 key = below(run.nr_keys);

		/* In tides, so that the table grows and shrinks. */
		if (!below(25))
			fill = 10 + 40 * below(3);
		if (!below(3))
			count(key, false);
		else if (below(100) >= fill)
			take_out(key);
		else if (below(2))
			insert(key);
		else
			count(key, true);
	}
	run.writers--;
}

static void look_up(u32 key)
{
	struct before was = before(key);
	struct entry entry;
	bool hit;

	if (below(4))
		hit = entry_cache_lookup(&run.cache, &key, &entry);
	else
		entry_cache_lookup_batch(&run.cache, &key, 1, &entry, &hit);
	if (hit)
		found(was, key, &entry);
	else
		missed(was);
}

static void reader(void)
{
	while (run.writers)
		look_up(below(run.nr_keys));
}

static void walk(void)
{
	struct before was[MAX_KEYS];
	struct entry_cache_walk walk;
	const struct entry *entry;
	u32 key, seen = 0;
	int err;

	entry_cache_walk_start(&run.cache, &walk);
	for (key = 0; key < run.nr_keys; key++)
		was[key] = before(key);
	while ((entry = entry_cache_walk_next(&walk))) {
		EXPECT(entry->key < run.nr_keys && !(seen & BIT(entry->key)));
		seen |= BIT(entry->key);
		found(was[entry->key], entry->key, entry);
	}
	err = entry_cache_walk_stop(&walk);
	saw("stale walks", err == -ESTALE);
	for (key = 0; key < run.nr_keys && !err; key++)
		if (!(seen & BIT(key)))
			missed(was[key]);
}

/* It rests in between, since a cache does not shrink under a walk. */
static void walker(void)
{
	while (run.writers) {
		walk();
		for (u32 i = below(60); i; i--)
			sched_wait();
	}
}

static void note_events(void)
{
	struct uhash_cache_state *st = run.cache.base.state;

	saw("stalled migrations", uhash_cache_root(st)->next && !st->mutex.held);
	saw("with credit", st->count.total.counter & UHASH_LENT);
}

static void administrator(void)
{
	static struct uhash_report report;

	while (run.writers) {
		sched_atomically(note_events);
		switch (below(24)) {
		case 0:
			entry_cache_reseed(&run.cache);
			break;
		case 1:
			entry_cache_sync(&run.cache);
			break;
		case 2:
			report.nr_fields = 0;
			uhash_cache_report(&run.cache.base.state->entry, &report);
			break;
		}
		for (u32 i = below(16); i; i--)
			sched_wait();
	}
}

static void start(void)
{
	struct uhash_opts opts = { .flags = below(4) ? 0 : UHASH_F_ACCOUNT };

	run = (struct run){ .nr_keys = 4 + below(MAX_KEYS - 3), .writers = WRITERS };
	run.evicts = below(2);
	run.told = below(4);
	run.timeouts = below(2);
	run.cap = below(2) ? 1000 : 1 + below(run.nr_keys);
	opts.flags |= run.evicts ? UHASH_F_EVICT : 0;
	opts.max_entries = run.cap;
	opts.size_hint = below(4) ? 0 : min(run.cap, 12U);
	EXPECT(!entry_cache_init(&run.cache, NULL, &opts, run.told ? ended : NULL));
}

void run_cache_model(void)
{
	u32 i;

	start();
	fail_one_in = below(2) ? 0 : 4 << below(4);
	/* A slow worker leaves the trees to grow. */
	sched_spawn(worker_task, 1 << 2 * below(3));
	sched_spawn(administrator, 4);
	for (i = 0; i < WRITERS; i++)
		sched_spawn(writer, 8);
	for (i = 0; i < 3; i++)
		sched_spawn(i ? reader : walker, 2 << below(4));
	while (sched_running() > 1)
		sched_wait();

	/* At rest, but perhaps in the middle of a migration. */
	check_cache(&run.cache.base);
	EXPECT(entry_cache_count(&run.cache) <= run.cap);
	for (i = 0; i < run.nr_keys; i++)
		look_up(i);
	walk();
	fail_one_in = 0;
	if (below(2)) {
		pass_time(&run.cache.base, 2 * HOUR);
		EXPECT(!entry_cache_sync(&run.cache));
		check_cache(&run.cache.base);
	}
	entry_cache_destroy(&run.cache);
	deferred_drain();
	EXPECT((!run.told || !run.perhaps) && !memory_in_use());
}
