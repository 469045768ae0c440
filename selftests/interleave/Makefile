# SPDX-License-Identifier: GPL-2.0
# Builds the test on a copy of the library with small constants, and on each mutant of that.

TOP := ../..
OUTPUT ?= $(TOP)/build/interleave
SHIM := $(TOP)/tools/host/shim

mutants := $(notdir $(basename $(wildcard mutants/*.sed)))
copied := $(shell cd $(TOP) && find include/linux module/main.h module/cache module/core module/dict \
				 module/hash -name '*.[ch]')
library := $(filter module/cache/%.c module/core/%.c module/dict/%.c %/hash.c, \
		    $(filter-out %/alloc.c %/debugfs.c,$(copied)))
own := $(wildcard *.c) $(SHIM)/tree.c $(wildcard $(TOP)/selftests/kernel/*/invariants.c)
headers := $(sort $(shell grep -rhoE 'include <(linux/[a-z0-9_/-]+|asm/barrier)\.h>' $(TOP)/include $(TOP)/module \
			  $(TOP)/selftests/kernel | grep -vE 'uhash|errno' | cut -c 10- | tr -d '>'))

CFLAGS := -std=gnu11 -g -O1 -Wall -Wno-pointer-sign -fno-strict-aliasing -fno-strict-overflow \
	  -D_GNU_SOURCE -DSHIM_THREADS='"coroutines.h"' -include $(SHIM)/kernel.h -I. \
	  -I$(OUTPUT)/stubs -I$(TOP)/selftests/kernel/harness

# edit SCRIPT,DIRECTORY: each command must change one line, or the source has moved on.
edit = before=$$(mktemp) && (cd $2 && cat $(copied)) >$$before && \
	sed -i -f $1 $(addprefix $2/,$(copied)) && \
	changed=$$(cd $2 && cat $(copied) | diff $$before - | grep -c '^>'); rm $$before; \
	[ $$changed = $$(grep -c '^s/' $1) ] || { echo "$1 no longer fits the source"; false; }

all: $(foreach variant,intact $(mutants),$(OUTPUT)/$(variant)/interleave)

$(OUTPUT)/%/interleave: $(addprefix $(TOP)/,$(copied)) $(own) $(wildcard *.h *.sed mutants/* $(SHIM)/*.h)
	@rm -rf $(@D) && mkdir -p $(@D) $(sort $(dir $(addprefix $(OUTPUT)/stubs/,$(headers))))
	@touch $(addprefix $(OUTPUT)/stubs/,$(headers))
	@tar -C $(TOP) -c $(copied) | tar -C $(@D) -x
	@$(call edit,shrink.sed,$(@D))
	@$(if $(filter $*,$(mutants)),$(call edit,mutants/$*.sed,$(@D)))
	$(CC) $(CFLAGS) -I$(@D)/include -I$(@D)/module -o $@ $(addprefix $(@D)/,$(library)) $(own)
