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
FUZZED_ROUTES := dealing reconstruct opening submissions closing revocations tokens
FUZZED_SOURCES := tests/support/share_files.c client/log/saved.c client/cli/input.c \
	server/net/address.c server/observe/journal.c $(FUZZED_ROUTES:%=server/routes/%.c) \
	$(call sources,server/config server/ceremony server/deals server/storage tests/fuzz/routes)

$(BUILD)/libfuzzed.a: $(call objects,$(FUZZED_SOURCES))

# No reader writes to the daemon's journal, which would bring in its metrics and with them all routes.
$(BUILD)/fuzzers/small: FUZZ_LDFLAGS = -Wl,--wrap=lk_file_read,--defsym=lk_metric_add=fuzz_fail
$(BUILD)/fuzzers/request: FUZZ_LDFLAGS = -Wl,--wrap=lk_store_write
$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/targets/%.o $(call objects,$(wildcard tests/fuzz/*.c)) \
		$(BUILD)/libfuzzed.a $(PROTO) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -fsanitize=fuzzer -Wl,--wrap=lk_time_now $(FUZZ_LDFLAGS) -o $@ $^ \
		$(SERVER_LIBS) $(PROTO_LIBS)

fuzz-build:
	@$(NEED) build fuzz
	@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC=clang SANITIZE=1 CFLAGS='-O1 -gline-tables-only' \
		INSTRUMENT='$(FUZZ_INSTRUMENT)' $(addprefix $(FUZZ_BUILD)/fuzzers/,canary $(FUZZERS))

fuzz-brief: FUZZ_SECONDS = 2
fuzz-coverage: FUZZ_SECONDS = 0
fuzz fuzz-brief fuzz-coverage: fuzz-build
	@$(PYTHON) -B tests/fuzz/run.py $(FUZZ_BUILD) $(FUZZ_SECONDS) $(FUZZERS)
