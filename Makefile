# make         the programs and the library, in build/
# make deps    install the packages that the build needs
# make demo    deal and recover a key on loopback
# make test    the tests; add SANITIZE=1 for AddressSanitizer and UBSan, and ALL=1 to leave none out
# make bench   speed figures, each beside its peer
# make lint    formatting and static analysis
# make page    the recovery page
# make install, make uninstall, make deb, make recover-aarch64: see docs/install.md
#
# The rules are in packaging/make/, by subject.

VERSION := 1.0.0
BUILD ?= build$(if $(SANITIZE),/sanitize)
JOBS ?= $(shell nproc)
SUBMAKE = $(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(JOBS))
NEED := packaging/install-packages.sh

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all deps clean FORCE

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wformat=2 -Wvla \
	-Wstrict-prototypes -Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wundef \
	-Wimplicit-fallthrough $(if $(WERROR),-Werror)
HARDENING := -fPIC -fvisibility=hidden -fstack-protector-strong -fstack-clash-protection \
	$(if $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),-fcf-protection)
ifdef SANITIZE
INSTRUMENT := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
else
HARDENING += -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2
endif
LK_CPPFLAGS = -std=c17 -I. -I$(BUILD)/gen -isystem /usr/include/postgresql -D_GNU_SOURCE \
	-DLK_VERSION='"$(VERSION)"' $(CPPFLAGS)
LK_CFLAGS = $(LK_CPPFLAGS) $(WARNINGS) $(HARDENING) -pthread -ffunction-sections -fdata-sections \
	$(CFLAGS) $(INSTRUMENT)
LK_LDFLAGS = -pie -pthread -Wl,-z,relro,-z,now,-z,noexecstack,--as-needed,--gc-sections \
	$(INSTRUMENT) $(LDFLAGS)

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

# core/study (groups and the census) is a library of its own, so that the daemon links neither it
# nor nauty. The static nauty keeps GPL-licensed cliquer out of the client.
STUDY_SOURCES := $(call sources,core/study)
COMMON_SOURCES := $(filter-out $(STUDY_SOURCES) lib/latinkey.c,$(call sources,core proto lib host))
STUDY := $(BUILD)/libstudy.a
COMMON := $(BUILD)/libcommon.a
STUDY_LIBS := -l:libnauty.a
COMMON_LIBS := -ljansson -lsodium -lutf8proc -lz -lm

$(STUDY): $(call objects,$(STUDY_SOURCES))
$(COMMON): $(call objects,$(COMMON_SOURCES))

$(BUILD)/%.a:
	@mkdir -p $(@D) && rm -f $@
	@$(AR) rcs $@ $^

# One plain line in place of a compiler's errors. It asks the compiler, so it holds on any system.
$(BUILD)/headers-found:
	@mkdir -p $(@D)
	@grep -rh --include='*.[ch]' '^#include <' core proto lib host server client | sort -u | \
		$(CC) $(LK_CPPFLAGS) -E - >/dev/null || \
		{ echo 'The build lacks a package. Run `make deps`, then `make` again.' >&2; exit 1; }
	@touch $@

$(BUILD)/obj/%.o: %.c Makefile | $(BUILD)/headers-found
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(LK_CFLAGS) -MMD -MP -c $< -o $@

# $(call registry,MACRO,FILES) is a recipe that writes MACRO(name) for each name.c, so that adding
# a command or a group of routes means adding one file.
define registry
@mkdir -p $(@D)
@printf '$(1)(%s)\n' $(basename $(notdir $(2))) >$@.new
@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi
endef

deps:
	@$(NEED) build

clean:
	rm -rf build

# A fragment adds to GENERATED what must exist before any source is compiled or linted.
GENERATED :=
include $(addprefix packaging/make/,programs.mk cross.mk test.mk checks.mk package.mk)
generated: $(GENERATED)
$(call objects,$(call sources,client server tests)): | $(GENERATED)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
