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

/* Both take the start of the file. */
bool is_packed(const struct span *start);
struct unpacker *unpack_start(const struct span *start);
/*
 * Advances both spans, and sets *@done after the last byte. @ended says that no
 * input follows this. Returns NULL, or what is wrong.
 */
const char *unpack(struct unpacker *unpacker, struct span *input, struct span *output, bool ended,
		   bool *done);
void unpack_end(struct unpacker *unpacker);

#endif /* LISTS_UNPACK_H */
