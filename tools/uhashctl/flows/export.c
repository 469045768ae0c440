// SPDX-License-Identifier: GPL-2.0
/*
 * The command "export", which sends the flows' counts as IPFIX.
 *
 * Each record has what a flow has gained since its previous record, so the counts last sent
 * are remembered for every flow. A round, one in each interval, dumps the flow table and
 * sends the differences. Between rounds, flows are sent as they end.
 *
 * A flow can be in a dump and end just afterwards. So events that come during a dump are
 * only queued, and are handled once the dump's counts have been remembered.
 */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/signalfd.h>

#include "ipfix.h"

/* A flow that is missing from more dumps than this is forgotten, as its event must be lost. */
#define MAX_ABSENCES	2
#define UNLOAD_POLL_MS	1000

static struct {
	bool from_now;
	const char *buffer_size, *interval, *count, *output;
} options;

struct exported {
	struct flow flow;	/* with its counts as of its last record */
	uint8_t absences;
	bool stale;		/* the flow has ended, or a newer entry replaces this one */
};

/* One struct exported for each flow that has had a record, sorted by compare_identities(). */
static struct array exported;
/*
 * --from-now starts with a dump, the baseline, whose counts are remembered but not sent.
 * This is the number of the last event whose flow ended before the baseline was complete.
 */
static uint64_t horizon;

static int compare_identities(const void *left, const void *right)
{
	const struct flow *a = left, *b = right;

	return COMPARE(a->id, b->id) ?: compare_flow_keys(&a->key, &b->key);
}

static struct exported *find(const struct flow *flow)
{
	if (!exported.count)
		return NULL;
	return bsearch(flow, exported.items, exported.count, sizeof(struct exported),
		       compare_identities);
}

static void send_delta(const struct flow *flow, const struct exported *last,
		       enum ipfix_reason reason)
{
	struct flow delta = *flow;

	if (last) {
		delta.packets -= last->flow.packets;
		delta.bytes -= last->flow.bytes;
		/* The record starts where the last one ended, unless the clock was set back. */
		delta.start_ms = MIN(last->flow.end_ms, flow->end_ms);
	}
	if (delta.packets || delta.bytes)
		ipfix_add(&delta, reason);
}

static void export_ended(void)
{
	struct array ended = events_take();
	const struct flow *flows = ended.items;
	size_t i;

	for (i = 0; i < ended.count; i++) {
		struct exported *last = find(&flows[i]);

		/*
		 * A flow that ended before the horizon and is not in the baseline was
		 * counted before the export started. Its event came late, and is left out.
		 */
		if (last || flows[i].sequence > horizon)
			send_delta(&flows[i], last, IPFIX_IDLE);
		if (last)
			last->stale = true;
		events_keep_up(i);
	}
	free(ended.items);
	ipfix_flush();
	events_check_module();
}

/*
 * Dumps the flow table, and sends a record for each flow that has had one or is at least
 * @min_age_ms old. With @baseline, remembers the counts without sending them. Returns 0 or
 * an errno. A dump that fails changes nothing, so the next one makes up for it.
 */
static int export_live(uint64_t min_age_ms, enum ipfix_reason reason, bool baseline, int tries)
{
	struct exported *last, *all = exported.items;
	struct array live = {}, next = {};
	const struct flow *flows;
	size_t i;
	int err;

	do {
		err = try_read_flows(&live);
	} while (events_retry(err, &tries));
	if (err) {
		free(live.items);
		return err;
	}
	for (i = 0, flows = live.items; i < live.count; i++) {
		const struct flow *flow = &flows[i];

		events_keep_up(i);
		last = find(flow);
		if (!last && flow->end_ms + flow->idle_ms - flow->start_ms < min_age_ms)
			continue;
		if (!baseline)
			send_delta(flow, last, reason);
		if (last)
			last->stale = true;
		*array_add(&next, struct exported) = (struct exported){ .flow = *flow };
	}
	free(live.items);
	for (i = 0; i < exported.count; i++)
		if (!all[i].stale && all[i].absences++ < MAX_ABSENCES)
			*array_add(&next, struct exported) = all[i];
	free(all);
	next.count = sort_unique(next.items, next.count, sizeof(*all), compare_identities);
	exported = next;
	ipfix_flush();
	return 0;
}

/* The module ends all flows as it unloads. export_ended() sends them, and exits after the last. */
static void __noreturn export_until_unloaded(void)
{
	for (;;) {
		events_wait(-1, UNLOAD_POLL_MS);
		events_catch_up();
		export_ended();
	}
}

/* Sends the live flows, and then the ended ones even if the dump failed. Returns 0 or an errno. */
static int export_round(uint64_t min_age_ms, enum ipfix_reason reason, int tries)
{
	int err = export_live(min_age_ms, reason, false, tries);
	int behind = events_catch_up();

	export_ended();
	if (events_module_is_going(err))
		export_until_unloaded();
	return err ?: behind;
}

/* Remembers the present counts for --from-now. Events stay queued until the export has started. */
static void take_baseline(void)
{
	int err = export_live(0, IPFIX_ACTIVE, true, REQUEST_TRIES) ?: events_catch_up();

	if (err && events_module_is_going(err))
		die(STATUS_SYSTEM, "the uhash_flow module has been unloaded");
	if (err)
		nl_die(err);
	horizon = events_awaited();
}

static int catch_signals(void)
{
	sigset_t set;
	int fd;

	sigemptyset(&set);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	fd = signalfd(-1, &set, SFD_CLOEXEC);
	if (fd < 0 || sigprocmask(SIG_BLOCK, &set, NULL))
		die(STATUS_SYSTEM, "cannot catch signals: %s", strerror(errno));
	return fd;
}

/* Sends flows as they end. Returns true at the deadline, or false if a signal came first. */
static bool export_ended_until(uint64_t deadline_ms, int signals)
{
	struct pollfd stop = { .fd = signals, .events = POLLIN };
	uint64_t now;

	while (poll(&stop, 1, 0) <= 0) {
		now = monotonic_ms();
		if (now >= deadline_ms)
			return true;
		events_wait(signals, deadline_ms - now);
		export_ended();
	}
	return false;
}

static int do_export(char **args)
{
	uint64_t interval_ms = 1000 * number_option("interval", options.interval ?: "60", 1, 86400);
	uint64_t left = count_option(options.count);
	int signals, err;

	if (!args[0] == !options.output)
		die(STATUS_BAD_INPUT, "give either a collector, as HOST[:PORT], or --output FILE");
	/* Connect before entering --netns, so that the caller's namespace reaches the collector. */
	if (args[0])
		collector_connect(args[0]);
	else
		collector_open_file(options.output);
	enter_netns();
	signals = catch_signals();
	events_listen(options.buffer_size);
	if (options.from_now)
		take_baseline();
	ipfix_start(netns_inode());
	while (--left) {
		err = export_round(interval_ms, IPFIX_ACTIVE, 1);
		if (nl_is_transient(err))
			say("cannot read the flow table: %s; the next round makes up for it",
			    err == ESTALE ? "it kept being reseeded" : strerror(err));
		else if (err)
			nl_die(err);
		if (!export_ended_until(monotonic_ms() + interval_ms, signals))
			break;
	}
	err = export_round(0, IPFIX_FORCED, REQUEST_TRIES);
	if (err)
		nl_die(err);
	return events_missed() ? STATUS_NO : STATUS_OK;
}

static const struct command_option export_options[] = {
	OPTION_BUFFER_SIZE(&options.buffer_size),
	OPTION_FLAG("from-now", &options.from_now, "leave out what has been counted so far"),
	OPTION_INTERVAL(&options.interval),
	OPTION_COUNT(&options.count),
	OPTION_OUTPUT(&options.output),
	{}
};

const struct command cmd_export = {
	.name = "export",
	.operands = "[HOST[:PORT]]",
	.max_args = 1,
	.help = "keep sending the flows' counts as IPFIX",
	.options = export_options,
	.enters_netns = true,
	.run = do_export,
};
