// SPDX-License-Identifier: GPL-2.0
/*
 * Lines from a file as editors and spreadsheets save it: UTF-8 or a code page,
 * UTF-16 or UTF-32, with or without a byte-order mark, and any line ending.
 *
 * Only ASCII has meaning in the files read here, so nothing is converted: of the
 * other characters, blanks become spaces and the rest become bytes above 127.
 */
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "text.h"

#define BYTE_ORDER_MARK	0xfeff
#define NO_BREAK_SPACE	0xa0
#define OTHER		0xbf

bool text_fail(struct text *text, const char *format, ...)
{
	va_list args;

	if (text->error[0])
		return false;
	va_start(args, format);
	vsnprintf(text->error, sizeof(text->error), format, args);
	va_end(args);
	return false;
}

/* Every file starts with a mark or with ASCII, so the zero bytes tell its encoding. */
static void detect_encoding(struct text *text)
{
	const unsigned char *b = text->ahead;

	text->nr_ahead = fread(text->ahead, 1, sizeof(text->ahead), text->file);
	text->width = 1;
	if (text->nr_ahead < 2)
		return;
	text->big_endian = !b[0] || (b[0] == 0xfe && b[1] == 0xff);
	if (text->nr_ahead == 4 && ((!b[0] && !b[1]) || (!b[2] && !b[3])))
		text->width = 4;
	else if (text->big_endian || !b[1] || (b[0] == 0xff && b[1] == 0xfe))
		text->width = 2;
}

static int next_byte(struct text *text)
{
	int c;

	if (text->used_ahead < text->nr_ahead)
		return text->ahead[text->used_ahead++];
	if (++text->bytes > TEXT_MAX_BYTES) {
		text_fail(text, "the file is larger than the limit of 2 GiB");
		return EOF;
	}
	c = getc_unlocked(text->file);
	if (c == EOF && ferror(text->file))
		text_fail(text, "%s", strerror(errno));
	return c;
}

static int next_char(struct text *text)
{
	uint32_t unit = 0;
	int i, c;

	if (text->width == 1)
		return next_byte(text);
	for (i = 0; i < text->width; i++) {
		c = next_byte(text);
		if (c == EOF) {
			if (i)
				text_fail(text, "the file ends in the middle of a character");
			return EOF;
		}
		unit = text->big_endian ? unit << 8 | c : unit | (uint32_t)c << 8 * i;
	}
	if (unit == BYTE_ORDER_MARK || unit == NO_BREAK_SPACE)
		return ' ';
	return unit < 128 ? (int)unit : OTHER;
}

static void blank_out(char *line, const char *sequence)
{
	while ((line = strstr(line, sequence)))
		memset(line, ' ', strlen(sequence));
}

static char *trim(char *line, size_t len)
{
	line[len] = '\0';
	/* Joining files leaves marks in the middle too. */
	blank_out(line, "\xef\xbb\xbf");
	blank_out(line, "\xc2\xa0");
	while (len && strchr(" \t", line[len - 1]))
		line[--len] = '\0';
	return line + strspn(line, " \t");
}

char *text_next_line(struct text *text)
{
	size_t len = 0;
	int c;

	if (!text->width)
		detect_encoding(text);
	c = next_char(text);
	if (c == '\n' && text->after_cr)
		c = next_char(text);
	if (c == EOF)
		return NULL;

	text->line_number++;
	for (; c != EOF && c != '\n' && c != '\r'; c = next_char(text)) {
		if (!c)
			text_fail(text, "this is not a text file; is it compressed?");
		else if (len == TEXT_MAX_LINE)
			text_fail(text, "the line is longer than the limit of %d characters",
				  TEXT_MAX_LINE);
		if (text->error[0])
			return NULL;
		text->line[len++] = c;
	}
	text->after_cr = c == '\r';
	return text->error[0] ? NULL : trim(text->line, len);
}
