/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _UHASH_BENCH_HOST_H
#define _UHASH_BENCH_HOST_H

#include "measure.h"

struct key {
	u64 word[2];
};

struct key *random_keys(u32 n);
void bench_index(void);
void bench_threads(void);

#endif /* _UHASH_BENCH_HOST_H */
