// SPDX-License-Identifier: GPL-2.0
/* The flows command. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "address.h"
#include "uhashctl.h"

#define COMPARE(a, b)	(((a) > (b)) - ((a) < (b)))

struct flow {
	struct flow_key key;
	uint64_t packets;
	uint64_t bytes;
	uint64_t idle_ms;
};

enum order { BY_BYTES, BY_PACKETS, BY_IDLE, BY_SOURCE, BY_DESTINATION };

static const char *const order_names[] = { "bytes", "packets", "idle", "source", "destination" };

static enum order parse_order(const char *text)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(order_names); i++)
		if (!strcmp(text, order_names[i]))
			return i;
	die(STATUS_BAD_INPUT, "--sort takes bytes, packets, idle, source or destination, not '%s'",
	    text);
}

static int compare_flows(const void *left, const void *right, void *arg)
{
	const struct flow *a = left, *b = right;
	int result = 0;

	switch (*(const enum order *)arg) {
	case BY_BYTES:
		result = COMPARE(b->bytes, a->bytes);
		break;
	case BY_PACKETS:
		result = COMPARE(b->packets, a->packets);
		break;
	case BY_IDLE:
		result = COMPARE(a->idle_ms, b->idle_ms);
		break;
	case BY_DESTINATION:
		result = memcmp(&a->key.destination, &b->key.destination, sizeof(struct address));
		break;
	case BY_SOURCE:
		break;
	}
	return result ?: compare_flow_keys(&a->key, &b->key);
}

static struct flow *read_flows(size_t *count)
{
	char *line, *text = debugfs_read("uhash_flow/flows"), *rest = text;
	struct flow *flow, *flows = NULL;
	size_t room = 0;

	next_line(&rest);
	for (*count = 0; (line = next_line(&rest)); ++*count) {
		flows = must(grow_array(flows, *count, &room, sizeof(*flows)));
		flow = &flows[*count];
		if (!parse_flow_key(&line, &flow->key) ||
		    !parse_number(next_field(&line), UINT64_MAX, &flow->packets) ||
		    !parse_number(next_field(&line), UINT64_MAX, &flow->bytes) ||
		    !parse_number(next_field(&line), UINT64_MAX, &flow->idle_ms))
			die(STATUS_SYSTEM, "cannot understand line %zu of uhash_flow/flows in debugfs",
			    *count + 2);
	}
	free(text);
	return flows;
}

json_t *flow_key_json(const struct flow_key *key)
{
	struct flow_names names;

	name_flow(key, &names);
	return must(json_pack("{ss ss si ss si}", "protocol", names.protocol, "source", names.source,
			      "source_port", key->source_port, "destination", names.destination,
			      "destination_port", key->destination_port));
}

static json_t *flow_json(const struct flow *flow)
{
	json_t *value = flow_key_json(&flow->key);

	json_object_set_new(value, "packets", json_integer(flow->packets));
	json_object_set_new(value, "bytes", json_integer(flow->bytes));
	json_object_set_new(value, "idle_ms", json_integer(flow->idle_ms));
	return value;
}

static int address_width(const struct flow *flows, size_t count)
{
	size_t i, width = strlen("DESTINATION");
	struct flow_names names;

	for (i = 0; i < count; i++) {
		name_flow(&flows[i].key, &names);
		if (width < strlen(names.source))
			width = strlen(names.source);
		if (width < strlen(names.destination))
			width = strlen(names.destination);
	}
	return width;
}

static void print_flows(const struct flow *flows, size_t count)
{
	int width = options.json || options.tsv ? 0 : address_width(flows, count);
	struct flow_names names;
	size_t i;

	if (width)
		printf("%s%-7s %-*s %5s  %-*s %5s %9s %12s %6s%s\n", colour(BOLD), "PROTO", width,
		       "SOURCE", "PORT", width, "DESTINATION", "PORT", "PACKETS", "BYTES", "IDLE",
		       colour(PLAIN));
	for (i = 0; i < count; i++) {
		const struct flow *flow = &flows[i];

		name_flow(&flow->key, &names);
		if (options.json)
			print_json_element(flow_json(flow), i);
		else if (options.tsv)
			printf("%s\t%s\t%u\t%s\t%u\t%" PRIu64 "\t%" PRIu64 "\n", names.protocol,
			       names.source, flow->key.source_port, names.destination,
			       flow->key.destination_port, flow->packets, flow->bytes);
		else
			printf("%-7s %-*s %5u  %-*s %5u %9" PRIu64 " %12" PRIu64 " %5" PRIu64 "s\n",
			       names.protocol, width, names.source, flow->key.source_port, width,
			       names.destination, flow->key.destination_port, flow->packets,
			       flow->bytes, flow->idle_ms / 1000);
	}
	if (options.json)
		print_json_end(count);
}

static int print_summary(void)
{
	json_t *value, *stats;
	const char *field;

	if (options.tsv || options.sort || options.top)
		die(STATUS_BAD_INPUT, "--summary lists no flows, so it takes no --tsv, --sort or --top");
	stats = parse_stats(debugfs_read("uhash_flow/stats"));
	if (options.json) {
		print_json(stats);
		return STATUS_OK;
	}
	json_object_foreach(stats, field, value) {
		printf("%-20s", field);
		print_value(value, 14);
		putchar('\n');
	}
	return STATUS_OK;
}

int cmd_flows(char **args)
{
	size_t top = options.top ? number_option("top", options.top, 1, UINT32_MAX) : SIZE_MAX;
	enum order order = parse_order(options.sort ?: "bytes");
	struct flow *flows;
	size_t count;

	if (options.json && options.tsv)
		die(STATUS_BAD_INPUT, "choose one of --json and --tsv");
	if (options.summary)
		return print_summary();
	flows = read_flows(&count);
	if (count)
		qsort_r(flows, count, sizeof(*flows), compare_flows, &order);
	print_flows(flows, count < top ? count : top);
	free(flows);
	return STATUS_OK;
}
