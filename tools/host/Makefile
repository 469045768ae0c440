# SPDX-License-Identifier: GPL-2.0
# The library's own sources and tests, compiled in userspace over liburcu.

TOP := ../..
OUTPUT ?= $(TOP)/build/host

library := $(filter-out %/main.c %/debugfs.c $(TOP)/module/flow/%, \
			$(wildcard $(TOP)/module/*.c $(TOP)/module/*/*.c)) $(wildcard shim/*.c)
cases := $(filter-out %/runner.c %/adapter.c,$(wildcard $(TOP)/selftests/kernel/*/*.c)) runner.c
benchmarks := $(wildcard $(TOP)/tools/bench/host/*.c) $(TOP)/tools/bench/measure.c

# Every kernel header that the sources name is empty; shim/kernel.h has it all.
headers := $(sort $(shell grep -rhoE 'include <(linux/[a-z0-9_/-]+|asm/barrier)\.h>' $(TOP)/include $(TOP)/module \
			  $(TOP)/selftests/kernel $(TOP)/tools/bench | grep -v uhash/ | cut -c 10- | tr -d '>'))
stubs := $(addprefix $(OUTPUT)/include/,$(filter-out linux/errno.h,$(headers)))

CFLAGS := -std=gnu11 -g -Wall -Wno-pointer-sign -fno-strict-aliasing -fno-strict-overflow -pthread -MMD -MP \
	  -D_GNU_SOURCE -include shim/kernel.h -I$(OUTPUT)/include -I$(TOP)/include -I$(TOP)/module \
	  -I$(TOP)/selftests/kernel/harness -I$(TOP)/tools/bench
CHECKED := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -DCONFIG_FAULT_INJECTION=1
NATIVE := -O2 -fno-pie
LDLIBS := -pthread -lurcu-memb -lurcu-common -lsodium

objects = $(patsubst %.c,$(OUTPUT)/$1/%.o,$(subst $(TOP)/,,$(patsubst shim/%,tools/host/shim/%, \
			 $(patsubst runner.c,tools/host/runner.c,$2))))

.PHONY: tests bench count syntax
tests: $(OUTPUT)/selftests
bench: $(OUTPUT)/bench
count: $(OUTPUT)/count

# Checks the source on standard input.
syntax: | $(stubs)
	@$(CC) $(filter-out -MMD -MP,$(CFLAGS)) -Werror -fsyntax-only -x c -

$(OUTPUT)/selftests: $(call objects,checked,$(library) $(cases))
	$(CC) $(CHECKED) -o $@ $^ $(LDLIBS)

$(OUTPUT)/bench: $(call objects,native,$(library) $(benchmarks))
	$(CC) -no-pie -o $@ $^ $(LDLIBS) -lcmph

$(OUTPUT)/count: $(call objects,native,$(library) $(wildcard $(TOP)/tools/count/*.c))
	$(CC) -no-pie -o $@ $^ $(LDLIBS)

$(OUTPUT)/checked/%.o: $(TOP)/%.c | $(stubs)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CHECKED) -c -o $@ $<

suites := $(shell sed -n 's/^TEST_SUITE.\([a-z_]*\),.*/\1/p' $(sort $(cases)))
$(call objects,checked,$(filter %/harness.c,$(cases))): CFLAGS += -D'TEST_SUITES(each)=$(foreach s,$(suites),each($s))'
$(call objects,checked,$(filter %/harness.c,$(cases))): $(cases)

$(OUTPUT)/native/%.o: $(TOP)/%.c | $(stubs)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(NATIVE) -c -o $@ $<

$(stubs):
	@mkdir -p $(@D) && touch $@

-include $(shell find $(OUTPUT) -name '*.d' 2>/dev/null)
