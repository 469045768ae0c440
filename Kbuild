# SPDX-License-Identifier: GPL-2.0
subdir-ccflags-y += -I$(src)/include

obj-m += module/
obj-$(UHASH_SELFTESTS) += selftests/kernel/
obj-$(UHASH_BENCH) += tools/bench/
