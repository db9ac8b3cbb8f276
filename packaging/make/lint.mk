# Formatting and static analysis of all code, tests included. `make tidy FILES="a.c b.c"` checks
# a few files.
.PHONY: lint format check-format check-scripts tidy

CODE_FOLDERS := $(wildcard core proto server client tests)
C_FILES = $(shell find $(CODE_FOLDERS) -name node_modules -prune -o -name '*.[ch]' -print)
FILES ?= $(call sources,$(CODE_FOLDERS))

lint:
	@$(NEED) build test lint
	@$(SUBMAKE) --output-sync check-format check-scripts tidy

format:
	@clang-format -i $(C_FILES)

check-format:
	@clang-format --dry-run -Werror $(C_FILES)

check-scripts:
	@shellcheck .ci/run packaging/debian/post* packaging/debian/prerm \
		$(shell find config tests -name node_modules -prune -o -name '*.sh' -print)

tidy: $(FILES:%=tidy/%)

tidy/%: FORCE | generated
	@clang-tidy --quiet $* -- $(LK_CPPFLAGS) -fno-caret-diagnostics

.PHONY: generated
