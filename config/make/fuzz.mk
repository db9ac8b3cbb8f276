# make fuzz           run each target of tests/fuzz for FUZZ_SECONDS, then report its coverage
# make fuzz-brief     the same for a few seconds each
# make fuzz-coverage  the report alone, from the inputs kept so far
#
# FUZZERS="policy age" picks some. The inputs stay in build/fuzz/corpus, so runs build on each other.
.PHONY: fuzz fuzz-brief fuzz-coverage fuzz-build

FUZZ_SECONDS ?= 600
FUZZERS ?= $(sort $(basename $(notdir $(wildcard tests/fuzz/targets/*.c))))
FUZZ_BUILD := build/fuzz
FUZZ_INSTRUMENT := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer -fprofile-instr-generate -fcoverage-mapping

# Of the daemon and the client only these files are built, for speed. What they call elsewhere is
# never reached from a reader.
FUZZED_SOURCES := tests/support/share_files.c client/log/saved.c client/cli/input.c \
	server/config/config.c server/config/settings.c server/net/address.c server/observe/journal.c \
	server/storage/driver/db.c
FUZZ_UNREACHED := lk_metric_add lk_postgres_driver lk_sqlite_driver

$(BUILD)/libfuzzed.a: $(call objects,$(FUZZED_SOURCES))

$(BUILD)/fuzzers/small: FUZZ_LDFLAGS = -Wl,--wrap=lk_file_read \
	$(foreach name,$(FUZZ_UNREACHED),-Xlinker --defsym=$(name)=fuzz_fail)
$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/targets/%.o $(call objects,$(wildcard tests/fuzz/*.c)) \
		$(BUILD)/libfuzzed.a $(PROTO) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -fsanitize=fuzzer -Wl,--wrap=lk_time_now $(FUZZ_LDFLAGS) -o $@ $^ $(PROTO_LIBS)

fuzz-build:
	@$(NEED) build fuzz
	@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC=clang SANITIZE=1 CFLAGS='-O1 -gline-tables-only' \
		INSTRUMENT='$(FUZZ_INSTRUMENT)' $(FUZZERS:%=$(FUZZ_BUILD)/fuzzers/%)

fuzz-brief: FUZZ_SECONDS = 3
fuzz-coverage: FUZZ_SECONDS = 0
fuzz fuzz-brief fuzz-coverage: fuzz-build
	@$(PYTHON) -B tests/fuzz/run.py $(FUZZ_BUILD) $(FUZZ_SECONDS) $(FUZZERS)
