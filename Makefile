# SPDX-License-Identifier: GPL-2.0
# "make help" lists the targets. Everything built goes below build/.

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNEL ?= 6.12

# These are the user's text: they reach the scripts as typed, unexpanded.
export UHASH_RUN := $(value RUN)
export UHASH_FILES := $(value FILES)
export UHASH_PCAP := $(value PCAP)
unexport RUN FILES PCAP
MAKEOVERRIDES := $(if $(UHASH_RUN)$(UHASH_FILES)$(UHASH_PCAP),,$(MAKEOVERRIDES))
export KERNEL T SEED B

MAKEFLAGS += --no-print-directory

.PHONY: all modules uhashctl demo test vm replay bench lint clean help

all: modules uhashctl

modules:
	+@tools/vm/kbuild '$(KDIR)' build/modules

uhashctl:
	@$(MAKE) -C tools/uhashctl

demo:
	@tools/vm/run demo

test:
	@tools/vm/test

vm:
	@tools/vm/run shell

replay:
	@tools/vm/run replay

bench:
	@tools/bench/run

lint:
	@tools/lint

clean:
	rm -rf build

help:
	@echo 'make               uhashctl, and the modules for KDIR (default: the running kernel)'
	@echo 'make demo          boot a VM, send real traffic, and inspect the tables'
	@echo 'make test          run the selftests in a VM, and on the host build'
	@echo '    T=name           only this one'
	@echo '    KERNEL=name      6.12 (default), 6.1, debug, or host for the host build alone'
	@echo '    SEED=n           replay the random choices of an earlier run'
	@echo 'make vm            a shell in the VM, with both modules loaded'
	@echo "    RUN='command'    run this instead, and fail if it fails"
	@echo "    FILES='a b'      put these in its working directory"
	@echo 'make replay        feed a capture to the flow table and print the flows'
	@echo '    PCAP=file        a pcap or pcapng file'
	@echo 'make bench         compare with the peers, and write build/bench.tsv'
	@echo '    B=case           only this one'
	@echo 'make lint          checkpatch, shellcheck, kernel-doc and sparse'
	@echo 'make clean         remove build/; kernels stay in $$XDG_CACHE_HOME/uhash'
