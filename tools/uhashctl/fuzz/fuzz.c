// SPDX-License-Identifier: GPL-2.0
/*
 * libFuzzer's entry to both parsers. A refusal must say why, and whatever is
 * accepted must read the same after it has been written out again.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "../blocklist.h"
#include "../samplefile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Returns what the parser made of the input, written out, or NULL. */
static char *rewrite(const void *data, size_t size, bool as_sample)
{
	static struct text text;
	char line[PREFIX_TEXT_SIZE], *written;
	struct blocklist list = {};
	struct sample sample = {};
	size_t i, written_size;
	FILE *out = open_memstream(&written, &written_size);
	bool ok;

	memset(&text, 0, offsetof(struct text, line));
	text.file = fmemopen((void *)data, size, "r");
	ok = as_sample ? sample_parse(&text, &sample) : blocklist_parse(&text, &list);
	assert(ok == !text.error[0]);
	if (ok && as_sample)
		sample_write(out, &sample);
	for (i = 0; ok && i < list.count; i++)
		fprintf(out, "%s\n", format_prefix(&list.prefixes[i], line));
	fclose(out);
	fclose(text.file);
	free(list.prefixes);
	free(sample.flows);
	if (ok)
		return written;
	free(written);
	return NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int as_sample;

	for (as_sample = 0; as_sample < 2; as_sample++) {
		char *once = rewrite(data, size, as_sample);
		char *twice = once ? rewrite(once, strlen(once), as_sample) : NULL;

		assert(!once || (twice && !strcmp(once, twice)));
		free(once);
		free(twice);
	}
	return 0;
}
