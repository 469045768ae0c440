/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UHASHCTL_SAMPLE_FILE_H
#define UHASHCTL_SAMPLE_FILE_H

#include "common/flowkey.h"
#include "lib/text.h"

#define SAMPLE_VERSION		1
#define SAMPLE_MAX_FLOWS	(1U << 22)
#define SAMPLE_MAX_LEVEL	32

struct sampled_flow {
	struct flow_key key;
	uint8_t level;	/* the highest level at which a sample keeps this flow */
};

struct sample {
	uint64_t seed_id;
	unsigned int level;
	struct sampled_flow *flows;	/* sorted and distinct; the caller frees it */
	size_t count;
};

/* On failure, returns false and leaves the line number and the error in @text. */
bool sample_parse(struct text *text, struct sample *sample);
void sample_write(FILE *file, const struct sample *sample);
int compare_sampled_flows(const void *a, const void *b);

#endif /* UHASHCTL_SAMPLE_FILE_H */
