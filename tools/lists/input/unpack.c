// SPDX-License-Identifier: GPL-2.0
/*
 * Decompresses gzip, xz and zstd, verifies their checksums, and accepts concatenated
 * streams. Using libarchive would be shorter, but it does not check gzip's CRC.
 */
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "unpack.h"

/* This limit for xz is zstd's default one, and twice what the output of "xz -9" needs. */
#define MEMORY_LIMIT	(128 << 20)

#define DAMAGED		"the compressed data is damaged"
#define TOO_LARGE	"decompressing this needs more than the limit of 128 MiB; do it first"

enum packing { PLAIN, GZIP, XZ, ZSTD };

struct unpacker {
	enum packing packing;
	bool whole;		/* the input so far ends at the end of a stream */
	z_stream gzip;
	lzma_stream xz;
	ZSTD_DStream *zstd;
};

static enum packing packing_of(const struct span *start)
{
	const unsigned char *b = start->data;

	if (start->size >= 2 && b[0] == 0x1f && b[1] == 0x8b)
		return GZIP;
	if (start->size < 4)
		return PLAIN;
	if (!memcmp(b, "\3757zX", 4))
		return XZ;
	/* The second magic number is that of a skippable frame, with which pzstd starts. */
	if (!memcmp(b, "\x28\xb5\x2f\xfd", 4) || (b[0] >> 4 == 5 && !memcmp(b + 1, "*M\x18", 3)))
		return ZSTD;
	return PLAIN;
}

bool is_packed(const struct span *start)
{
	return packing_of(start) != PLAIN;
}

struct unpacker *unpack_start(const struct span *start)
{
	struct unpacker *unpacker = calloc(1, sizeof(*unpacker));
	bool ok;

	if (!unpacker)
		return NULL;
	unpacker->packing = packing_of(start);
	if (unpacker->packing == GZIP) {
		/* The 16 asks for gzip's header and trailer. */
		ok = inflateInit2(&unpacker->gzip, 16 + MAX_WBITS) == Z_OK;
	} else if (unpacker->packing == XZ) {
		ok = lzma_stream_decoder(&unpacker->xz, MEMORY_LIMIT, LZMA_CONCATENATED) == LZMA_OK;
	} else {
		unpacker->zstd = ZSTD_createDStream();
		ok = unpacker->zstd;
	}
	if (ok)
		return unpacker;
	unpack_end(unpacker);
	return NULL;
}

void unpack_end(struct unpacker *unpacker)
{
	if (!unpacker)
		return;
	inflateEnd(&unpacker->gzip);
	lzma_end(&unpacker->xz);
	ZSTD_freeDStream(unpacker->zstd);
	free(unpacker);
}

static const char *step_gzip(struct unpacker *unpacker, struct span *input, struct span *output)
{
	z_stream *stream = &unpacker->gzip;
	int ret;

	/* gzip allows zeroes after a stream. */
	if (unpacker->whole && !*input->data) {
		span_advance(input, 1);
		return NULL;
	}
	if (unpacker->whole)
		inflateReset(stream);
	stream->next_in = input->data;
	stream->avail_in = input->size;
	stream->next_out = output->data;
	stream->avail_out = output->size;
	ret = inflate(stream, Z_NO_FLUSH);
	span_advance(input, input->size - stream->avail_in);
	span_advance(output, output->size - stream->avail_out);
	unpacker->whole = ret == Z_STREAM_END;
	return ret == Z_OK || ret == Z_STREAM_END || ret == Z_BUF_ERROR ? NULL : DAMAGED;
}

static const char *step_xz(struct unpacker *unpacker, struct span *input, struct span *output,
			   bool ended)
{
	lzma_stream *stream = &unpacker->xz;
	lzma_ret ret;

	stream->next_in = input->data;
	stream->avail_in = input->size;
	stream->next_out = output->data;
	stream->avail_out = output->size;
	ret = lzma_code(stream, ended ? LZMA_FINISH : LZMA_RUN);
	span_advance(input, input->size - stream->avail_in);
	span_advance(output, output->size - stream->avail_out);
	unpacker->whole = ret == LZMA_STREAM_END;
	if (ret == LZMA_MEMLIMIT_ERROR)
		return TOO_LARGE;
	return ret == LZMA_OK || ret == LZMA_STREAM_END || ret == LZMA_BUF_ERROR ? NULL : DAMAGED;
}

static const char *step_zstd(struct unpacker *unpacker, struct span *input, struct span *output)
{
	ZSTD_outBuffer out = { output->data, output->size, 0 };
	ZSTD_inBuffer in = { input->data, input->size, 0 };
	size_t ret = ZSTD_decompressStream(unpacker->zstd, &out, &in);

	span_advance(input, in.pos);
	span_advance(output, out.pos);
	unpacker->whole = !ret;
	if (ZSTD_getErrorCode(ret) == ZSTD_error_frameParameter_windowTooLarge)
		return TOO_LARGE;
	return ZSTD_isError(ret) ? DAMAGED : NULL;
}

const char *unpack(struct unpacker *unpacker, struct span *input, struct span *output, bool ended,
		   bool *done)
{
	size_t before = input->size + output->size;
	const char *problem;

	*done = unpacker->whole && !input->size;
	if (*done)
		return NULL;
	problem = unpacker->packing == GZIP ? step_gzip(unpacker, input, output) :
		  unpacker->packing == XZ ? step_xz(unpacker, input, output, ended) :
		  step_zstd(unpacker, input, output);
	if (problem || input->size + output->size < before || (unpacker->whole && !input->size))
		return problem;
	return input->size ? DAMAGED : "the compressed data ends too early; was it cut short?";
}
