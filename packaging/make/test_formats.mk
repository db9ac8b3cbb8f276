# What the tests of our formats against other implementations need.

# Exact versions without dependencies, so there is no lock file to name a registry.
NODE_PACKAGES := tests/node/node_modules/.installed
$(NODE_PACKAGES): tests/node/package.json
	cd tests/node && npm install --no-package-lock --ignore-scripts --no-audit --no-fund
	@touch $@

$(BUILD)/tools/age_filter: $(BUILD)/obj/tests/tools/age_filter.o $(PROTO) $(CORE)
	@mkdir -p $(@D)
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(PROTO_LIBS)

test-build test-e2e: $(BUILD)/tools/age_filter
test-e2e: $(NODE_PACKAGES)

$(BUILD)/unit/json: UNIT_LIBS = -Wl,--wrap=calloc
