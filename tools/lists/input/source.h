/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_SOURCE_H
#define LISTS_SOURCE_H

#include <stdio.h>

/* A file's bytes, decompressed. It can be read again even if the file is a pipe. */
struct source;

/* NULL if out of memory. Closing leaves @file open. */
struct source *source_open(FILE *file);
void source_close(struct source *source);
/* Short only at the end, or when it sets *@problem. */
size_t source_read(struct source *source, void *data, size_t size, const char **problem);
/* Returns NULL, or what went wrong. */
const char *source_rewind(struct source *source);

#endif /* LISTS_SOURCE_H */
