# The programs again, linked with tests/faults/inject.c so that allocations and writes can fail.
# `make test` tries a sample of the faults, and `make faults` all of them.
.PHONY: faults

INJECTOR := $(call objects,tests/faults/inject.c)
INJECTOR_FLAGS := -Wl,--wrap=calloc,--wrap=free,--wrap=sodium_mlock
FAULTY := $(BUILD)/faulty/latinkey $(BUILD)/faulty/latinkeyd

$(BUILD)/faulty/latinkey: $(call objects,client/main.c) $(INJECTOR) $(CLIENT) $(PROTO) $(STUDY) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) $(INJECTOR_FLAGS) -o $@ $^ $(CLIENT_LIBS) $(STUDY_LIBS) $(PROTO_LIBS)

$(BUILD)/faulty/latinkeyd: $(call objects,server/main.c) $(INJECTOR) $(SERVER) $(PROTO) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) $(INJECTOR_FLAGS) -o $@ $^ $(SERVER_LIBS) $(PROTO_LIBS)

$(BUILD)/unit/no_memory: $(INJECTOR)
$(BUILD)/unit/no_memory: UNIT_LIBS = $(INJECTOR_FLAGS)

test-build test-e2e: $(FAULTY)

KILLS ?= 200

faults:
	@$(NEED) build test
	@$(SUBMAKE) all $(FAULTY) $(BUILD)/unit/no_memory
	LK_ALL_FAULTS=1 $(BUILD)/unit/no_memory
	LK_ALL_FAULTS=1 LK_KILLS=$(KILLS) LK_BUILD=$(abspath $(BUILD)) LK_SANITIZE=$(SANITIZE) \
		$(PYTHON) -B -m pytest -q -rP -p no:cacheprovider -n $(JOBS) tests/e2e/test_faults_*.py \
		$(PYTEST_FLAGS)
