// SPDX-License-Identifier: GPL-2.0
/* The sample commands. Those that take files need no module. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "samplefile.h"
#include "uhashctl.h"

#define SAMPLE_FILE	"uhash_flow/sample"
#define RESET_FILE	"uhash_flow/sample_reset"
#define SEED_DIGITS	32

static int reset(const char *request)
{
	int err = write_all(debugfs_open_write(RESET_FILE), request, strlen(request));

	if (err)
		debugfs_die(RESET_FILE, err);
	return STATUS_OK;
}

static bool is_hex(const char *text)
{
	return *text && !text[strspn(text, "0123456789abcdefABCDEF")];
}

int cmd_sample_seed(char **args)
{
	struct text *text = must(calloc(1, sizeof(*text)));
	char *line, *seed = NULL;

	if (is_hex(args[0]) && access(args[0], F_OK)) {
		seed = args[0];
	} else {
		text->file = open_input(args[0]);
		while ((line = text_next_line(text))) {
			if (!*line || *line == '#')
				continue;
			if (seed)
				text_fail(text, "a seed file has just one line");
			seed = must(strdup(line));
		}
		if (text->error[0])
			die_in_text(args[0], text);
	}
	if (!seed || !is_hex(seed) || strlen(seed) != SEED_DIGITS)
		die(STATUS_BAD_INPUT, "a seed is %d hexadecimal digits; 'openssl rand -hex 16' makes one",
		    SEED_DIGITS);
	return reset(seed);
}

int cmd_sample_clear(char **args)
{
	return reset("clear");
}

/* With no @path, the kernel's. */
static struct sample read_sample(const char *path)
{
	struct text *text = must(calloc(1, sizeof(*text)));
	struct sample sample;

	text->file = path ? open_input(path) : debugfs_stream(SAMPLE_FILE);
	if (!sample_parse(text, &sample))
		die_in_text(path ?: SAMPLE_FILE, text);
	if (text->file != stdin)
		fclose(text->file);
	free(text);
	return sample;
}

/* Keeps the flows that reach the sample's level and, if there is an @other, are in that too. */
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

/* Samples combine at the highest of their levels. */
static struct sample combine(char **paths, bool intersect)
{
	struct sample other, sample = read_sample(paths[0]);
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

/* Through a temporary file, so that a failure leaves the old one whole. */
static void save(const struct sample *sample, const char *given)
{
	char *temporary = NULL, *path = realpath(given, NULL) ?: must(strdup(given));
	struct stat info;
	FILE *file;
	int err;

	if (!stat(path, &info) && !S_ISREG(info.st_mode)) {
		file = fopen(path, "w");
	} else {
		temporary = must(asprintf(&temporary, "%s.XXXXXX", path) < 0 ? NULL : temporary);
		err = mkstemp(temporary);
		file = err < 0 ? NULL : fdopen(err, "w");
	}
	if (!file)
		die(STATUS_SYSTEM, "cannot write %s: %s", given, strerror(errno));
	sample_write(file, sample);
	if (!fflush(file) && !ferror(file) &&
	    (!temporary || (!fsync(fileno(file)) && !rename(temporary, path))))
		return;
	err = errno;
	if (temporary)
		unlink(temporary);
	die(STATUS_SYSTEM, "cannot write %s: %s", given, strerror(err));
}

static int write_combined(char **paths, bool intersect)
{
	struct sample sample;

	if (options.json && options.output)
		die(STATUS_BAD_INPUT, "choose one of --json and --output; a sample file is not JSON");
	sample = combine(paths, intersect);
	if (options.json)
		print_json(sample_json(&sample));
	else if (options.output && strcmp(options.output, "-"))
		save(&sample, options.output);
	else
		sample_write(stdout, &sample);
	return STATUS_OK;
}

/* Also export, which is a merge of no files. */
int cmd_sample_merge(char **args)
{
	return write_combined(args, false);
}

int cmd_sample_intersect(char **args)
{
	return write_combined(args, true);
}

struct filter {
	struct prefix prefix;
	uint16_t port;
	uint16_t protocol;
};

static struct filter parse_filter(void)
{
	struct filter filter = {};
	const char *problem = options.prefix ? parse_prefix(options.prefix, &filter.prefix) : NULL;

	if (problem)
		die(STATUS_BAD_INPUT, "--prefix: '%s' %s", options.prefix, problem);
	if (options.port)
		filter.port = number_option("port", options.port, 0, UINT16_MAX);
	if (options.protocol && !parse_protocol(options.protocol, &filter.protocol))
		die(STATUS_BAD_INPUT, "--protocol takes a name such as tcp, or a number up to 255, not '%s'",
		    options.protocol);
	return filter;
}

static bool passes(const struct filter *filter, const struct flow_key *key)
{
	return (!options.prefix || prefix_contains(&filter->prefix, &key->source) ||
		prefix_contains(&filter->prefix, &key->destination)) &&
	       (!options.port || key->source_port == filter->port ||
		key->destination_port == filter->port) &&
	       (!options.protocol || key->protocol == filter->protocol);
}

static double parse_confidence(const char *text)
{
	char *end;
	double percent = strtod(text, &end);

	if ((*end && strcmp(end, "%")) || !(percent >= 50 && percent <= 99.9999))
		die(STATUS_BAD_INPUT, "--confidence takes a percentage from 50 to 99.9999, not '%s'", text);
	return percent;
}

/* Chebyshev's bound, solved for the mean, as in the kernel's uhash_sampler_estimate(). */
int cmd_sample_estimate(char **args)
{
	double percent = parse_confidence(options.confidence ?: "95");
	double one_in = 100 / (100 - percent);
	struct filter filter = parse_filter();
	struct sample sample = combine(args, false);
	json_int_t count = 0, low, high;
	double spread;
	size_t i;

	for (i = 0; i < sample.count; i++)
		count += passes(&filter, &sample.flows[i].key);
	spread = sqrt(one_in * (count + one_in / 4));
	low = sample.level ? fmax(count, floor(ldexp(count + one_in / 2 - spread, sample.level))) :
			     count;
	high = sample.level ? ceil(ldexp(count + one_in / 2 + spread, sample.level)) : count;

	if (options.json)
		print_json(json_pack("{sI sI sI sf sI si}", "estimate", count << sample.level, "low", low,
				     "high", high, "confidence", percent, "sampled", count, "level",
				     sample.level));
	else if (sample.level)
		printf("about %lld distinct flows: %lld to %lld at %g%% confidence, from %lld sampled at 1 in %llu\n",
		       count << sample.level, low, high, percent, count, 1ULL << sample.level);
	else
		printf("exactly %lld distinct flows\n", count);
	return STATUS_OK;
}
