# Benchmarks: each file of tests/bench prints its figures beside its peer's, and fails on a missed
# target. `make bench BENCHES=name` runs one. They run one at a time, to keep the machine quiet.
.PHONY: bench bench-build

BENCH_PROGRAMS := $(patsubst tests/bench/%.c,$(BUILD)/bench/%,$(wildcard tests/bench/*.c))
BENCHES ?= $(sort $(basename $(notdir $(wildcard tests/bench/*.c tests/bench/[!_]*.py))))

$(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(SUPPORT) $(PROTO) $(STUDY) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -o $@ -Wl,--start-group $^ -Wl,--end-group $(BENCH_LIBS) $(SAT_LIBS) \
		$(STUDY_LIBS) $(PROTO_LIBS)

bench-build: all $(BENCH_PROGRAMS)

bench:
	@$(NEED) build bench
	@$(SUBMAKE) bench-build
	@missed=; for name in $(BENCHES); do \
		echo "== $$name"; \
		if [ -f tests/bench/$$name.py ]; then run="$(PYTHON) -B tests/bench/$$name.py"; \
		else run=$(BUILD)/bench/$$name; fi; \
		LK_BUILD=$(abspath $(BUILD)) $$run || missed="$$missed $$name"; \
	done; \
	[ -z "$$missed" ] || { echo "Missed a target:$$missed"; exit 1; }
