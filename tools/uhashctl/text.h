/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UHASHCTL_TEXT_H
#define UHASHCTL_TEXT_H

#include <stdio.h>

#include "util.h"

#define TEXT_MAX_LINE	65536
#define TEXT_MAX_BYTES	(2ULL << 30)

/* A text file being read. Start with only @file set. */
struct text {
	FILE *file;
	unsigned long line_number;
	char error[256];	/* empty unless reading or parsing has failed */

	/* private to text.c */
	int width;
	bool big_endian;
	bool after_cr;
	unsigned char ahead[4];
	int nr_ahead;
	int used_ahead;
	uint64_t bytes;
	char line[TEXT_MAX_LINE + 1];
};

/* The next line without its ending or surrounding blanks; NULL at the end or on error. */
char *text_next_line(struct text *text);
/* Records what is wrong with the current line, unless something already is. Returns false. */
bool text_fail(struct text *text, const char *format, ...) __printf(2, 3);

#endif /* UHASHCTL_TEXT_H */
