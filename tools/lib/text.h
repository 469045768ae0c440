/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LIB_TEXT_H
#define LIB_TEXT_H

#include <stdio.h>

#include "util.h"

#define TEXT_MAX_LINE	65536
#define TEXT_MAX_BYTES	(2ULL << 30)
#define TEXT_BLOCK	16384

/* A text file being read. Start with only @file, or only @read, set. */
struct text {
	FILE *file;
	/* Short only at the end, or after text_fail(). */
	size_t (*read)(struct text *text, void *data, size_t size);
	bool may_cut;		/* return a line above the limit in pieces, rather than fail */
	bool cut;		/* the last line returned was such a piece */
	unsigned long line_number;
	char error[512];	/* empty unless reading or parsing has failed */
	char line[TEXT_MAX_LINE + 1];	/* the last one, with any blanks at its start */

	/* private to text.c */
	int width;
	bool big_endian;
	bool after_cr;
	bool in_line;
	uint64_t bytes;
	size_t at, end;
	unsigned char raw[TEXT_BLOCK];
	unsigned char block[TEXT_BLOCK / 2 * 3];
};

/* Forgets all that has been read, to start on @file or @read anew. */
void text_reset(struct text *text);
/* The next line without its ending or surrounding blanks; NULL at the end or on error. */
char *text_next_line(struct text *text);
/* For formats without lines. Any line ending is '\n'; EOF at the end or on error. */
int text_next_char(struct text *text);
/* Records what is wrong with the current line, unless something already is. Returns false. */
bool text_fail(struct text *text, const char *format, ...) __printf(2, 3);
/* Fails as text_next_line() would have without @may_cut. */
bool text_too_long(struct text *text);

#endif /* LIB_TEXT_H */
