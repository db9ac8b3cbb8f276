# The storage units link the daemon's library. tests/e2e/test_storage.py runs them on PostgreSQL.
STORAGE_UNITS := $(filter $(BUILD)/unit/storage%,$(UNITS))

$(STORAGE_UNITS): $(SERVER)
$(STORAGE_UNITS): UNIT_LIBS = $(SERVER_LIBS)

test-e2e: $(STORAGE_UNITS)
