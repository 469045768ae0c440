// SPDX-License-Identifier: GPL-2.0
/* Runs all cases. It is of use only under callgrind; see the script beside it. */
#include "count.h"

struct object objects[2 * ENTRIES];

static void (*registered[32])(void);
static u32 nr_registered;

void count_require(bool ok, const char *what)
{
	if (ok)
		return;
	fprintf(stderr, "a wrong result: %s\n", what);
	exit(1);
}

void count_register(void (*cases)(void))
{
	REQUIRE(nr_registered < ARRAY_SIZE(registered));
	registered[nr_registered++] = cases;
}

int main(void)
{
	shim_start();
	get_random_bytes(objects, sizeof(objects));
	for (u32 i = 0; i < nr_registered; i++) {
		shim_seed_random(1);
		registered[i]();
	}
	return 0;
}
