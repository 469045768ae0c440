/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_UNPACK_H
#define LISTS_UNPACK_H

#include <stdbool.h>
#include <stddef.h>

struct span {
	unsigned char *data;
	size_t size;
};

static inline void span_advance(struct span *span, size_t len)
{
	span->data += len;
	span->size -= len;
}

struct unpacker;

/* Both recognise the compression by @start, which holds the first bytes of the file. */
bool is_packed(const struct span *start);
struct unpacker *unpack_start(const struct span *start);
/*
 * Decompresses some of @input into @output and advances both. @ended says that no more
 * input follows. Sets *@done after the last byte. Returns NULL, or an error message.
 */
const char *unpack(struct unpacker *unpacker, struct span *input, struct span *output, bool ended,
		   bool *done);
void unpack_end(struct unpacker *unpacker);

#endif /* LISTS_UNPACK_H */
