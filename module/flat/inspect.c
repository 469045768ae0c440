// SPDX-License-Identifier: GPL-2.0
/*
 * A flat table as debugfs sees it, without the owner's lock. Counters and tags
 * are read one by one, RCU keeps the arrays alive, and a key is copied under the
 * table's sequence count.
 */
#include <linux/delay.h>
#include <linux/random.h>
#include <linux/sched.h>
#include <linux/sched/signal.h>

#include "flat.h"

/* Fixed-point numbers here have 16 fractional bits. */
#define ONE		(1ULL << 16)
#define MISS_SAMPLES	16384
#define REPORT_TRIES	100

/*
 * Returns whether a read that began at @start overlapped a write. The owner may
 * sleep in a write section, so readers must not spin until it ends.
 */
static bool disturbed(const seqcount_t *seq, unsigned int start)
{
	return read_seqcount_retry(seq, start) || start & 1;
}

/* Returns ln(1 / (1 - @load)), by summing its series. */
static u64 log_term(u64 load)
{
	u64 power = load << 16, sum = 0;
	u32 k;

	for (k = 1; power; k++, power = power * load >> 16)
		sum += div_u64(power, k);
	return sum >> 16;
}

/*
 * Returns the expected probes of a hit or a miss. These are Knuth's formulas for
 * linear probing, for secondary clustering (quadratic) and for uniform probing
 * (double hashing).
 */
static u64 expected_probes(enum uhash_probing probing, u64 load, bool hit)
{
	u64 inverse = div_u64(ONE * ONE, ONE - load);

	if (!load)
		return ONE;
	if (probing == UHASH_PROBE_LINEAR)
		return (ONE + (hit ? inverse : inverse * inverse / ONE)) / 2;
	if (probing == UHASH_PROBE_QUADRATIC)
		return hit ? ONE + log_term(load) - load / 2 : inverse - load + log_term(load);
	return hit ? max(div_u64(log_term(load) * ONE, load), ONE) : inverse;
}

/* Returns the total probes that MISS_SAMPLES random absent keys would take. */
static u64 sample_misses(struct uhash_flat_state *st)
{
	u64 sum = 0;
	u32 i;

	for (i = 0; i < MISS_SAMPLES; i++) {
		struct __uhash_probe at = { .slot = get_random_u32(), .step = 1, .probes = 1 };
		const struct uhash_flat_array *array;

		if (st->params.probing == UHASH_PROBE_DOUBLE)
			at.step = get_random_u32() | 1;
		rcu_read_lock();
		array = rcu_dereference(st->array);
		at.slot &= array->mask;
		while (READ_ONCE(array->tags[at.slot]) != __UHASH_FLAT_EMPTY &&
		       at.probes <= array->mask)
			__uhash_probe_next(&at, st->params.probing, array->mask);
		rcu_read_unlock();
		sum += at.probes;
		cond_resched();
	}
	return sum;
}

/* Under uniform probing, slots * load^(k+1) / (k+1) keys need more than k probes. */
static void report_bins(const struct uhash_flat *flat, u32 slots, u64 load,
			struct uhash_report *report)
{
	u64 power = (u64)slots * UHASH_MILLI * load / ONE, beyond = power;
	u32 k;

	static_assert(__UHASH_FLAT_BINS == UHASH_HISTOGRAM_BINS);
	report->bin_name = "probes";
	report->count_name = "entries";
	for (k = 1; k < UHASH_HISTOGRAM_BINS; k++) {
		power = k + 1 < UHASH_HISTOGRAM_BINS ? power * load / ONE : 0;
		report->measured[k] = READ_ONCE(flat->probe_bins[k]);
		report->expected_milli[k] = beyond - div_u64(power, k + 1);
		beyond = div_u64(power, k + 1);
	}
}

static void measure(struct uhash_entry *entry, struct uhash_report *report)
{
	static const char *const names[] = { "linear", "quadratic", "double" };
	struct uhash_flat_state *st = uhash_flat_state_of(entry);
	enum uhash_probing probing = st->params.probing;
	const struct uhash_flat *flat = st->flat;
	u32 slots, count = uhash_flat_count(flat), tombstones = READ_ONCE(flat->tombstones);
	u64 load, used, limit, probes = READ_ONCE(flat->probe_sum);

	rcu_read_lock();
	slots = rcu_dereference(st->array)->mask + 1;
	rcu_read_unlock();
	/* The counters may be from different moments, so the loads are kept below 1. */
	load = min(div_u64(count * ONE, slots), ONE * 15 / 16);
	used = min(div_u64((count + tombstones) * ONE, slots), ONE * 15 / 16);

	uhash_report_text(report, "probing", names[probing]);
	uhash_report_count(report, "entries", count);
	uhash_report_count(report, "max_entries", entry->opts.max_entries);
	uhash_report_count(report, "slots", slots);
	uhash_report_count(report, "tombstones", tombstones);
	uhash_report_count(report, "bytes", uhash_flat_bytes(st, slots));
	uhash_report_ratio(report, "load", count, slots);
	uhash_report_ratio(report, "hit_probes", probes, count);
	uhash_report_ratio(report, "hit_probes_expected", expected_probes(probing, load, true),
			   ONE);
	/*
	 * After removals, the remaining entries may be the worst placed of a full
	 * table. So the limit is on the total probes of that table, with its
	 * tombstones counted as entries.
	 */
	limit = 4 * expected_probes(probing, used, false) * (count + tombstones) / ONE + 4096;
	uhash_report_ratio(report, "hit_probes_limit", limit, max(count, 1U));
	uhash_report_ratio(report, "miss_probes_expected", expected_probes(probing, used, false),
			   ONE);
	uhash_report_count(report, "grows", READ_ONCE(st->grows));
	uhash_report_count(report, "purges", READ_ONCE(st->purges));
	report_bins(flat, slots, load, report);
}

void uhash_flat_report(struct uhash_entry *entry, struct uhash_report *report)
{
	struct uhash_flat_state *st = uhash_flat_state_of(entry);
	u32 tries, nr_fields = report->nr_fields;

	/* While entries are being moved, the probe counts cover only some, so measure again. */
	for (tries = 0; tries < REPORT_TRIES; tries++) {
		unsigned int layout = raw_read_seqcount(&st->layout);

		report->nr_fields = nr_fields;
		measure(entry, report);
		if (!disturbed(&st->layout, layout))
			break;
		msleep(20);
	}
	uhash_report_ratio(report, "miss_probes", sample_misses(st), MISS_SAMPLES);
}

/*
 * Copies the key at the walk's position, and steps on. Returns 1 with @key filled,
 * 0 for a free slot, -ENOENT at the end, -ESTALE if entries have moved since the
 * walk began, or -EAGAIN if the owner was writing.
 */
static int try_copy(struct uhash_flat_state *st, struct uhash_walk *walk, u8 *key)
{
	unsigned int seq = raw_read_seqcount(&st->flat->seq);
	unsigned int layout = raw_read_seqcount(&st->layout);
	u64 generation = 1ULL + layout;
	const struct uhash_flat_array *array;
	size_t slot = walk->position;
	int ret = -ENOENT;

	rcu_read_lock();
	array = rcu_dereference(st->array);
	if (array && slot <= array->mask)
		ret = READ_ONCE(array->tags[slot]) >= __UHASH_FLAT_USED;
	if (ret == 1) {
		const void *entry = __uhash_flat_entry(array->map, &st->params, slot);

		/* The sequence count tells whether the copy is whole. */
		data_race(memcpy(key, entry + st->params.key_offset, st->params.key_len));
	}
	rcu_read_unlock();

	if (disturbed(&st->flat->seq, seq) || disturbed(&st->layout, layout))
		return -EAGAIN;
	if (walk->generation && walk->generation != generation)
		return -ESTALE;
	walk->generation = generation;
	walk->position++;
	return ret;
}

int uhash_flat_dump(struct uhash_entry *entry, union uhash_dump_pos *pos,
		    void (*emit)(struct uhash_key key, void *arg), void *arg)
{
	struct uhash_flat_state *st = uhash_flat_state_of(entry);
	u8 key[UHASH_FLAT_MAX_ENTRY_SIZE];
	u32 retries = 0;
	int ret;

	while (!(ret = try_copy(st, &pos->walk, key)) || ret == -EAGAIN) {
		if (fatal_signal_pending(current))
			return -EINTR;
		/*
		 * This task may have preempted the owner, so sleep now and then to
		 * let it finish.
		 */
		if (ret && ++retries % 64 == 0)
			msleep(20);
		cond_resched();
	}
	if (ret == 1)
		emit((struct uhash_key){ key, st->params.key_len }, arg);
	return ret == -ENOENT ? 0 : ret;
}
