# Tests: one cmocka program for each file of tests/unit, and pytest for tests/e2e.
.PHONY: test test-build test-unit test-e2e

# Debian's interpreter is the one that sees the python3-* packages.
PYTHON ?= /usr/bin/python3
SUPPORT := $(BUILD)/libsupport.a
SAT_LIBS := -lcadical -lstdc++
UNITS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/*.c))

$(SUPPORT): $(call objects,$(call sources,tests/support))

# A fragment gives a unit more to link with extra prerequisites and a target-specific UNIT_LIBS.
$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT) $(STUDY) $(COMMON)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -o $@ -Wl,--start-group $^ -Wl,--end-group $(UNIT_LIBS) -lcmocka \
		$(SAT_LIBS) $(STUDY_LIBS) $(COMMON_LIBS)

test:
	@$(NEED) build page test
	@$(SUBMAKE) test-build
	@$(SUBMAKE) --output-sync test-unit
	@$(SUBMAKE) test-e2e

test-build: all $(UNITS)

test-unit: $(UNITS:$(BUILD)/unit/%=run-unit-%)

# CASE=name runs one case of the unit; it may have the wildcards * and ?.
run-unit-%: $(BUILD)/unit/% FORCE
	@$(if $(CASE),LK_CASE='$(CASE)') $<

test-e2e: all
	LK_BUILD=$(abspath $(BUILD)) LK_SANITIZE=$(SANITIZE) LK_SHARED_OUT=$(if $(ALL)$(PYTEST_FLAGS),,1) \
		$(PYTHON) -B -m pytest -q -p no:cacheprovider -n $(shell expr $(JOBS) + 2) tests/e2e $(PYTEST_FLAGS)

# What the tests of our formats against other implementations need.

# Exact versions without dependencies, so there is no lock file to name a registry.
NODE_PACKAGES := tests/node/node_modules/.installed
$(NODE_PACKAGES): tests/node/package.json
	cd tests/node && npm install --no-package-lock --ignore-scripts --no-audit --no-fund
	@touch $@

$(BUILD)/tools/age_filter: $(BUILD)/obj/tests/tools/age_filter.o $(COMMON)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(COMMON_LIBS)

test-build test-e2e: $(BUILD)/tools/age_filter
test-e2e: $(NODE_PACKAGES)

$(BUILD)/unit/json: UNIT_LIBS = -Wl,--wrap=calloc

# This unit plays file systems that lack nameless files, or a rename that never replaces.
$(BUILD)/unit/files: UNIT_LIBS = -Wl,--wrap=access,--wrap=renameat2

# This unit also reads the terminal view.
$(BUILD)/unit/hierarchy_view: $(CLIENT)

# The storage units link the daemon's library. tests/e2e/test_storage.py runs them on PostgreSQL.
STORAGE_UNITS := $(filter $(BUILD)/unit/storage%,$(UNITS))

$(STORAGE_UNITS): $(SERVER)
$(STORAGE_UNITS): UNIT_LIBS = $(SERVER_LIBS)

test-e2e: $(STORAGE_UNITS)

# Release 1's programs, which tests/e2e/test_release_1*.py run beside today's. They are built once,
# with none of this build's options, and serve the plain and the sanitised tests alike.
.PHONY: release-1

RELEASE_1_COMMIT := 7f61317aa55bcad1dcd73333cb8044c79fe78d09
RELEASE_1 := $(BUILD:%/sanitize=%)/release-1

$(RELEASE_1)/built:
	@rm -rf $(@D) && mkdir -p $(@D)
	@git --git-dir=.git archive --output=$(@D)/source.tar $(RELEASE_1_COMMIT)
	@tar -xf $(@D)/source.tar -C $(@D) && rm $(@D)/source.tar
	@echo "  MAKE  release 1"
	+@$(SUBMAKE) -C $(@D) BUILD=build SANITIZE= WERROR= CFLAGS='-O0 -w' CPPFLAGS= LDFLAGS= \
		build/latinkey build/latinkeyd build/latinkey-recover >/dev/null
	@touch $@

release-1:
	+@if git --git-dir=.git cat-file -e '$(RELEASE_1_COMMIT)^{commit}' 2>/dev/null; then \
		$(SUBMAKE) --silent $(RELEASE_1)/built; \
	else \
		echo "The tests against release 1 need commit $(RELEASE_1_COMMIT), which git does not find here."; \
	fi

test-build test-e2e: release-1

# The programs again, linked with tests/faults/inject.c so that allocations and writes can fail.
# `make test` tries a sample of the faults, and `make faults` all of them.
.PHONY: faults

INJECTOR := $(call objects,tests/faults/inject.c)
INJECTOR_FLAGS := -Wl,--wrap=calloc,--wrap=free,--wrap=sodium_mlock
FAULTY := $(BUILD)/faulty/latinkey $(BUILD)/faulty/latinkeyd

$(BUILD)/faulty/latinkey: $(call objects,client/main.c) $(INJECTOR) $(CLIENT) $(STUDY) $(COMMON)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) $(INJECTOR_FLAGS) -o $@ $^ $(CLIENT_LIBS) $(STUDY_LIBS) $(COMMON_LIBS)

$(BUILD)/faulty/latinkeyd: $(call objects,server/main.c) $(INJECTOR) $(SERVER) $(COMMON)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) $(INJECTOR_FLAGS) -o $@ $^ $(SERVER_LIBS) $(COMMON_LIBS)

$(BUILD)/unit/library: $(call objects,lib/latinkey.c)
$(BUILD)/unit/no_memory $(BUILD)/unit/library: $(INJECTOR)
$(BUILD)/unit/no_memory $(BUILD)/unit/library: UNIT_LIBS = $(INJECTOR_FLAGS)

test-build test-e2e: $(FAULTY)

KILLS ?= 200

faults:
	@$(NEED) build page test
	@$(SUBMAKE) all $(FAULTY) $(BUILD)/unit/no_memory
	LK_ALL_FAULTS=1 $(BUILD)/unit/no_memory
	LK_ALL_FAULTS=1 LK_KILLS=$(KILLS) LK_BUILD=$(abspath $(BUILD)) LK_SANITIZE=$(SANITIZE) \
		$(PYTHON) -B -m pytest -q -rP -p no:cacheprovider -n $(JOBS) tests/e2e/test_faults_*.py \
		$(PYTEST_FLAGS)

# A library that tests preload, to play a FAT stick behind FUSE.
$(BUILD)/faulty/fat.so: tests/faults/fat.c
	@mkdir -p $(@D)
	@$(CC) -D_GNU_SOURCE -O1 -shared -fPIC -o $@ $<

test-build test-e2e: $(BUILD)/faulty/fat.so
