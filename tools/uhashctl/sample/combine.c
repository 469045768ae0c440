// SPDX-License-Identifier: GPL-2.0
/*
 * Reads and combines samples, for the commands "sample export", "sample merge" and "sample
 * intersect".
 *
 * Each flow has a level, which follows from its hash value. A sample at level L holds the
 * flows whose level is at least L, which is one flow in 2^L. Hosts that share a seed give a
 * flow the same level, so their samples can be combined.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sample.h"

static struct {
	const char *output;
} options;

static const struct command_option write_options[] = {
	OPTION_JSON,
	OPTION_OUTPUT(&options.output),
	{}
};

static struct sample kernel_sample;

static void add_sampled(const struct nlmsghdr *reply, void *flows)
{
	const struct nlattr *attrs[UHASH_FLOW_A_SAMPLE_MAX + 1], *key[UHASH_FLOW_A_FLOW_MAX + 1];
	uint8_t level;

	nl_parse(reply, attrs, UHASH_FLOW_A_SAMPLE_MAX);
	level = nl_number(attrs[UHASH_FLOW_A_SAMPLE_LEVEL]);
	if (attrs[UHASH_FLOW_A_SAMPLE_FLOW]) {
		nl_parse_nest(attrs[UHASH_FLOW_A_SAMPLE_FLOW], key, UHASH_FLOW_A_FLOW_MAX);
		*array_add(flows, struct sampled_flow) =
			(struct sampled_flow){ nl_flow_key(key), level };
	} else {
		kernel_sample.seed_id = nl_number(attrs[UHASH_FLOW_A_SAMPLE_SEED_ID]);
		kernel_sample.level = level;
	}
}

static struct sample read_kernel_sample(void)
{
	struct array flows = nl_dump(UHASH_FLOW_CMD_SAMPLE_GET, add_sampled);

	kernel_sample.flows = flows.items;
	kernel_sample.count = sort_unique(flows.items, flows.count, sizeof(struct sampled_flow),
					  compare_sampled_flows);
	return kernel_sample;
}

static struct sample read_sample(const char *path)
{
	struct text *text = must(calloc(1, sizeof(*text)));
	struct sample sample;

	text->file = open_input(path);
	if (!sample_parse(text, &sample))
		die_in_text(path, text);
	if (text->file != stdin)
		fclose(text->file);
	free(text);
	return sample;
}

/*
 * Drops the flows below the sample's level. If @other is not NULL, drops those that it
 * lacks too.
 */
static void thin_out(struct sample *sample, const struct sample *other)
{
	size_t i, kept = 0;

	for (i = 0; i < sample->count; i++) {
		const struct sampled_flow *flow = &sample->flows[i];

		if (flow->level >= sample->level &&
		    (!other || (other->count && bsearch(flow, other->flows, other->count,
							sizeof(*flow), compare_sampled_flows))))
			sample->flows[kept++] = *flow;
	}
	sample->count = kept;
}

static void unite(struct sample *sample, const struct sample *other)
{
	size_t size = sizeof(*sample->flows);

	sample->flows = must(reallocarray(sample->flows, sample->count + other->count + 1, size));
	if (other->count)
		memcpy(sample->flows + sample->count, other->flows, other->count * size);
	sample->count = sort_unique(sample->flows, sample->count + other->count, size,
				    compare_sampled_flows);
	for (thin_out(sample, NULL); sample->count > SAMPLE_MAX_FLOWS; thin_out(sample, NULL))
		if (++sample->level > SAMPLE_MAX_LEVEL)
			die(STATUS_BAD_INPUT, "the union has more flows than the limit of %u",
			    SAMPLE_MAX_FLOWS);
}

/*
 * Returns the union or the intersection of the sample files in @paths, or the kernel's
 * sample if there are none. The result has at least the highest level of any file, because
 * that file lacks the flows below its level.
 */
struct sample combine(char **paths, bool intersect)
{
	struct sample other, sample = paths[0] ? read_sample(paths[0]) : read_kernel_sample();
	size_t i;

	for (i = 1; paths[0] && paths[i]; i++) {
		other = read_sample(paths[i]);
		if (other.seed_id != sample.seed_id)
			die(STATUS_BAD_INPUT,
			    "%s and %s were taken with different seeds; give all hosts one with 'uhashctl sample seed'",
			    input_name(paths[0]), input_name(paths[i]));
		if (sample.level < other.level)
			sample.level = other.level;
		if (intersect)
			thin_out(&sample, &other);
		else
			unite(&sample, &other);
		free(other.flows);
	}
	return sample;
}

static json_t *sample_json(const struct sample *sample)
{
	json_t *flows = must(json_array());
	char seed_id[17];
	size_t i;

	for (i = 0; i < sample->count; i++) {
		json_t *flow = flow_key_json(&sample->flows[i].key);

		json_object_set_new(flow, "level", json_integer(sample->flows[i].level));
		json_array_append_new(flows, flow);
	}
	snprintf(seed_id, sizeof(seed_id), "%016" PRIx64, sample->seed_id);
	return json_pack("{si ss si so}", "version", SAMPLE_VERSION, "seed_id", seed_id, "level",
			 sample->level, "flows", flows);
}

static void print_sample(FILE *file, const void *sample)
{
	sample_write(file, sample);
}

static int write_combined(char **paths, bool intersect)
{
	struct sample sample;

	if (json_output && options.output)
		die(STATUS_BAD_INPUT, "choose one of --json and --output; a sample file is not JSON");
	sample = combine(paths, intersect);
	if (json_output)
		print_json(sample_json(&sample));
	else
		write_output(options.output, 0600, print_sample, &sample);
	return STATUS_OK;
}

/* "sample export" runs this too. It has no operands, so it gets the kernel's sample. */
static int do_sample_merge(char **args)
{
	return write_combined(args, false);
}

const struct command cmd_sample_export = {
	.group = "sample",
	.name = "export",
	.help = "write the sample as a file",
	.options = write_options,
	.run = do_sample_merge,
};

const struct command cmd_sample_merge = {
	.group = "sample",
	.name = "merge",
	.operands = "FILE...",
	.min_args = 1,
	.max_args = INT_MAX,
	.help = "write the sample of the flows in any file",
	.options = write_options,
	.run = do_sample_merge,
};

static int do_sample_intersect(char **args)
{
	return write_combined(args, true);
}

const struct command cmd_sample_intersect = {
	.group = "sample",
	.name = "intersect",
	.operands = "FILE...",
	.min_args = 1,
	.max_args = INT_MAX,
	.help = "write the sample of the flows in every file",
	.options = write_options,
	.run = do_sample_intersect,
};
