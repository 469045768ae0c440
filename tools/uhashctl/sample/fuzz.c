// SPDX-License-Identifier: GPL-2.0
/*
 * libFuzzer's entry to the parser of sample files. It checks that a refusal says
 * why, and that an accepted sample reads the same after it has been written out again.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Reads @data as a sample file. Returns the sample written out, or NULL if it was refused. */
static char *rewrite(const void *data, size_t size)
{
	static struct text text;
	struct sample sample;
	char *written = NULL;
	bool ok;

	text_reset(&text);
	text.file = fmemopen((void *)data, size, "r");
	ok = sample_parse(&text, &sample);
	assert(ok == !text.error[0]);
	if (ok) {
		FILE *out = open_memstream(&written, &size);

		sample_write(out, &sample);
		fclose(out);
	}
	fclose(text.file);
	free(sample.flows);
	return written;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *again, *once = rewrite(data, size);

	if (!once)
		return 0;
	again = rewrite(once, strlen(once));
	assert(again && !strcmp(once, again));
	free(again);
	free(once);
	return 0;
}
