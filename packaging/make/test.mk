# Tests: one cmocka program for each file of tests/unit, and pytest for tests/e2e.
.PHONY: test test-build test-unit test-e2e

# Debian's interpreter is the one that sees the python3-* packages.
PYTHON ?= /usr/bin/python3
SUPPORT := $(BUILD)/libsupport.a
SAT_LIBS := -lcadical -lstdc++
UNITS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/*.c))

$(SUPPORT): $(call objects,$(call sources,tests/support))

# A fragment gives a unit more to link with extra prerequisites and a target-specific UNIT_LIBS.
$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT) $(PROTO) $(STUDY) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -o $@ -Wl,--start-group $^ -Wl,--end-group $(UNIT_LIBS) -lcmocka \
		$(SAT_LIBS) $(STUDY_LIBS) $(PROTO_LIBS)

test:
	@$(NEED) build test
	@$(SUBMAKE) test-build
	@$(SUBMAKE) --output-sync test-unit
	@$(SUBMAKE) test-e2e

test-build: all $(UNITS)

test-unit: $(UNITS:$(BUILD)/unit/%=run-unit-%)

run-unit-%: $(BUILD)/unit/% FORCE
	@$<

test-e2e: all
	LK_BUILD=$(abspath $(BUILD)) LK_SANITIZE=$(SANITIZE) $(PYTHON) -B -m pytest -q \
		-p no:cacheprovider -n $(shell expr $(JOBS) + 1) tests/e2e $(PYTEST_FLAGS)
