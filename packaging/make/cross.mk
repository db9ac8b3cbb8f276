# make recover-aarch64   build/aarch64/latinkey-recover, on Debian of any processor
.PHONY: recover-aarch64

CROSS := $(BUILD)/aarch64
CROSS_ROOT := $(BUILD)/aarch64-libraries
CROSS_TARGET := aarch64-linux-gnu

$(CROSS_ROOT)/fetched: packaging/fetch-foreign.sh
	@echo "  GET  libraries for arm64"
	@$< arm64 $(@D) libsodium-dev libjansson-dev libutf8proc-dev zlib1g-dev
	@touch $@

# Headers that the static program never calls into, such as libcurl's, are this machine's.
recover-aarch64:
	@$(NEED) build cross
	@$(SUBMAKE) $(CROSS_ROOT)/fetched $(BUILD)/gen/recover-page
	@$(SUBMAKE) BUILD=$(CROSS) CC=$(CROSS_TARGET)-gcc AR=$(CROSS_TARGET)-ar WITH_PAGE= \
		RECOVER_PAGE=$(BUILD)/gen/recover-page LDFLAGS=-L$(CROSS_ROOT)/usr/lib/$(CROSS_TARGET) \
		CPPFLAGS='-isystem $(CROSS_ROOT)/usr/include -idirafter /usr/include/$(shell $(CC) -print-multiarch)' \
		$(CROSS)/latinkey-recover
