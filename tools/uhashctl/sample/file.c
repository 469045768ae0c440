// SPDX-License-Identifier: GPL-2.0
/* Reads and writes sample files, whose format is in Documentation/sampling.rst. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "file.h"

/* Returns the next line that is neither blank nor a comment, or NULL at the end. */
static char *next_record(struct text *text)
{
	char *line;

	while ((line = text_next_line(text)) && (!*line || *line == '#'))
		;
	return line;
}

static char *needed_record(struct text *text)
{
	char *line = next_record(text);

	if (!line)
		text_fail(text, "the file ends too early; was it cut short?");
	return line;
}

/* Returns VALUE if @line is "@name VALUE", or else NULL. */
static const char *setting(char *line, const char *name)
{
	const char *value;

	if (strcmp(next_field(&line), name))
		return NULL;
	value = next_field(&line);
	return *next_field(&line) ? NULL : value;
}

static bool parse_setting(struct text *text, const char *name, uint64_t max, uint64_t *number)
{
	const char *value = setting(needed_record(text), name);

	return (value && parse_number(value, max, number)) ||
	       text_fail(text, "expected '%s' and a number up to %" PRIu64, name, max);
}

static bool parse_header(struct text *text, struct sample *sample, uint64_t *count)
{
	const char *value = setting(next_record(text), "uhash-sample");
	uint64_t number;

	if (!value || !parse_number(value, UINT32_MAX, &number))
		return text_fail(text, "this is not a sample file; 'uhashctl sample export' makes one");
	if (number != SAMPLE_VERSION)
		return text_fail(text, "the file has version %" PRIu64 ", and this uhashctl reads only version %d",
				 number, SAMPLE_VERSION);

	value = setting(needed_record(text), "seed_id");
	if (!value || strlen(value) != 16 || value[strspn(value, "0123456789abcdefABCDEF")])
		return text_fail(text, "expected 'seed_id' and 16 hexadecimal digits");
	sample->seed_id = strtoull(value, NULL, 16);

	if (!parse_setting(text, "level", SAMPLE_MAX_LEVEL, &number))
		return false;
	sample->level = number;
	return parse_setting(text, "flows", SAMPLE_MAX_FLOWS, count);
}

static bool parse_flow(struct text *text, char *line, struct sample *sample)
{
	struct sampled_flow *flow = &sample->flows[sample->count++];
	uint64_t level;

	if (!parse_flow_key(&line, &flow->key) ||
	    !parse_number(next_field(&line), SAMPLE_MAX_LEVEL, &level) || *next_field(&line))
		return text_fail(text, "expected a flow: PROTOCOL SOURCE PORT DESTINATION PORT LEVEL");
	flow->level = level;
	return level >= sample->level || text_fail(text, "the flow's level is below the sample's");
}

int compare_sampled_flows(const void *a, const void *b)
{
	return compare_flow_keys(&((const struct sampled_flow *)a)->key,
				 &((const struct sampled_flow *)b)->key);
}

bool sample_parse(struct text *text, struct sample *sample)
{
	struct sampled_flow *grown;
	uint64_t count = 0;
	size_t room = 0;
	char *line;

	*sample = (struct sample){};
	if (!parse_header(text, sample, &count))
		return false;
	while ((line = needed_record(text)) && strcmp(line, "end")) {
		if (sample->count == count)
			return text_fail(text, "expected 'end' after the %" PRIu64 " flows announced", count);
		grown = grow_array(sample->flows, sample->count, &room, sizeof(*grown));
		if (!grown)
			return text_fail(text, "out of memory");
		sample->flows = grown;
		if (!parse_flow(text, line, sample))
			return false;
	}
	sample->count =
		sort_unique(sample->flows, sample->count, sizeof(*grown), compare_sampled_flows);
	if (sample->count != count)
		return text_fail(text, "%" PRIu64 " flows were announced, but %zu distinct ones follow",
				 count, sample->count);
	if (next_record(text))
		return text_fail(text, "there is more after 'end'; join samples with 'uhashctl sample merge'");
	return !text->error[0];
}

void sample_write(FILE *file, const struct sample *sample)
{
	const struct sampled_flow *flow;
	struct flow_names names;
	size_t i;

	fprintf(file, "uhash-sample %d\nseed_id %016" PRIx64 "\nlevel %u\nflows %zu\n",
		SAMPLE_VERSION, sample->seed_id, sample->level, sample->count);
	for (i = 0; i < sample->count; i++) {
		flow = &sample->flows[i];
		name_flow(&flow->key, &names);
		fprintf(file, "%s %s %u %s %u %u\n", names.protocol, names.source,
			flow->key.source_port, names.destination, flow->key.destination_port,
			flow->level);
	}
	fputs("end\n", file);
}
