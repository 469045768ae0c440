# SPDX-License-Identifier: GPL-2.0
# A module that uses uhash has this line in its Kbuild:
#
#	include /lib/modules/$(KERNELRELEASE)/uhash/uhash.mk

uhash-devkit := $(dir $(lastword $(MAKEFILE_LIST)))
subdir-ccflags-y += -I$(uhash-devkit)include
KBUILD_EXTRA_SYMBOLS += $(uhash-devkit)Module.symvers
