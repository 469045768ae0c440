# SPDX-License-Identifier: GPL-2.0
# The compiler's flags for tools/lists and tools/uhashctl, which both use this directory.
CFLAGS ?= -O2 -g
override CFLAGS += -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wshadow -Wmissing-prototypes
override CPPFLAGS += -D_GNU_SOURCE -iquote . -iquote ..
