# Formatting and static analysis of all code, tests included. `make tidy FILES="a.c b.c"` checks
# a few files.
.PHONY: lint format check-format check-scripts check-web check-layout tidy

CODE_FOLDERS := $(wildcard core proto lib host server client examples tests packaging/page)
C_FILES = $(shell find $(CODE_FOLDERS) -name node_modules -prune -o -name '*.[ch]' -print)
FILES ?= $(call sources,$(CODE_FOLDERS))

lint:
	@$(NEED) build page test lint
	@$(SUBMAKE) --output-sync check-format check-scripts check-layout tidy

format:
	@clang-format -i $(C_FILES)

check-format:
	@clang-format --dry-run -Werror $(C_FILES)

check-scripts:
	@shellcheck .ci/run packaging/debian/post* packaging/debian/prerm \
		$(shell find packaging tests -name node_modules -prune -o -name '*.sh' -print)

tidy: $(FILES:%=tidy/%)

# The analyser's steps for each function. Its own default, 225000, takes several times as long.
ANALYSER_NODES ?= 30000

tidy/%: FORCE | generated
	@clang-tidy --quiet $* -- $(LK_CPPFLAGS) -Ilib -fno-caret-diagnostics \
		-Xclang -analyzer-config -Xclang max-nodes=$(ANALYSER_NODES)

.PHONY: generated

check-scripts: check-web

check-web: tests/node/node_modules/.installed
	@node tests/node/node_modules/typescript/bin/tsc --project server/web

# No include points upward, no objects call each other in a circle, and the security page lists
# exactly the files that are linked into the steps that decide.
DECIDING := lk_verify lk_judge lk_rival_card lk_rival_kit lk_recover_holdings

$(BUILD)/deciding.map: $(COMMON)
	@$(CC) $(LK_LDFLAGS) -nostartfiles $(DECIDING:%=-Wl,-u,%) -Wl,-e,lk_verify,-Map=$@ -o $(@:.map=) \
		$(call objects,$(COMMON_SOURCES)) $(COMMON_LIBS)

check-layout: all $(BUILD)/deciding.map
	@$(PYTHON) -B tests/tools/check_layout.py . $(BUILD)

# make fuzz           run each target of tests/fuzz for FUZZ_SECONDS, then report its coverage
# make fuzz-brief     the same for a few seconds each
# make fuzz-coverage  the report alone, from the inputs kept so far
#
# FUZZERS="policy age" picks some. The inputs stay in build/fuzz/corpus, so runs build on each other.
.PHONY: fuzz fuzz-brief fuzz-coverage fuzz-build

FUZZ_SECONDS ?= 600
FUZZERS ?= $(filter-out canary,$(sort $(basename $(notdir $(wildcard tests/fuzz/targets/*.c)))))
FUZZ_BUILD := build/fuzz
FUZZ_INSTRUMENT := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer -fprofile-instr-generate -fcoverage-mapping

# Of the daemon and the client, only what the targets reach is built.
FUZZED_ROUTES := dealing registrations reconstruct opening submissions closing revocations tokens
FUZZED_SOURCES := tests/support/share_files.c client/log/saved.c client/cli/input.c \
	client/ceremony/replies.c client/unpack/archive.c \
	server/notices/message.c server/notices/sentence.c \
	$(call sources,client/log/evidence) \
	server/net/address.c server/http/act.c $(FUZZED_ROUTES:%=server/routes/%.c) \
	$(call sources,server/config server/dealer server/observe server/storage tests/fuzz/routes)

$(BUILD)/libfuzzed.a: $(call objects,$(FUZZED_SOURCES))

$(BUILD)/fuzzers/collected: FUZZ_LDFLAGS = -Wl,--wrap=lk_warn
$(BUILD)/fuzzers/small: FUZZ_LDFLAGS = -Wl,--wrap=lk_file_read
$(BUILD)/fuzzers/request: FUZZ_LDFLAGS = -Wl,--wrap=lk_store_write
$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/targets/%.o $(call objects,$(wildcard tests/fuzz/*.c)) \
		$(BUILD)/libfuzzed.a $(COMMON)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -fsanitize=fuzzer -Wl,--wrap=lk_time_now $(FUZZ_LDFLAGS) -o $@ $^ \
		$(SERVER_LIBS) $(COMMON_LIBS)

fuzz-build:
	@$(NEED) build fuzz
	@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC=clang SANITIZE=1 CFLAGS='-O1 -gline-tables-only' \
		INSTRUMENT='$(FUZZ_INSTRUMENT)' $(addprefix $(FUZZ_BUILD)/fuzzers/,canary $(FUZZERS))

fuzz-brief: FUZZ_SECONDS = 2
fuzz-coverage: FUZZ_SECONDS = 0
fuzz fuzz-brief fuzz-coverage: fuzz-build
	@$(PYTHON) -B tests/fuzz/run.py $(FUZZ_BUILD) $(FUZZ_SECONDS) $(FUZZERS)

# Benchmarks: each file of tests/bench prints its figures beside its peer's, and fails on a missed
# target. `make bench BENCHES=name` runs one. They run one at a time, to keep the machine quiet.
.PHONY: bench bench-build

BENCH_PROGRAMS := $(patsubst tests/bench/%.c,$(BUILD)/bench/%,$(wildcard tests/bench/*.c))
BENCHES_ON_REQUEST := smallest_7
BENCHES ?= $(filter-out $(BENCHES_ON_REQUEST), \
	$(sort $(basename $(notdir $(wildcard tests/bench/*.c tests/bench/[!_]*.py)))))

$(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(SUPPORT) $(STUDY) $(COMMON)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -o $@ -Wl,--start-group $^ -Wl,--end-group $(BENCH_LIBS) $(SAT_LIBS) \
		$(STUDY_LIBS) $(COMMON_LIBS)

bench-build: all $(BENCH_PROGRAMS)

bench:
	@$(NEED) build page bench
	@$(SUBMAKE) bench-build tests/node/node_modules/.installed
	@missed=; for name in $(BENCHES); do \
		echo "== $$name"; \
		if [ -f tests/bench/$$name.py ]; then run="$(PYTHON) -B tests/bench/$$name.py"; \
		else run=$(BUILD)/bench/$$name; fi; \
		LK_BUILD=$(abspath $(BUILD)) $$run || missed="$$missed $$name"; \
	done; \
	[ -z "$$missed" ] || { echo "Missed a target:$$missed"; exit 1; }

# `make smallest` writes docs/smallest-7.csv, which the benchmark smallest_7 checks.
.PHONY: smallest

smallest: $(BUILD)/latinkey
	@$< square classes --order 7 | $< square smallest - --csv >$(BUILD)/smallest-7.csv
	@mv $(BUILD)/smallest-7.csv docs/
