# The audit page: its files become arrays in latinkeyd, and tsc checks its scripts.
.PHONY: check-web

WEB_FILES := $(sort $(wildcard $(addprefix server/web/*.,html css js svg)))

# The folder is a prerequisite so that removing a file counts as a change.
GENERATED += $(BUILD)/gen/web_files.h
$(BUILD)/gen/web_files.h: $(WEB_FILES) server/web
	@mkdir -p $(@D)
	@set -e; for file in $(WEB_FILES); do \
		echo "{\"$${file##*/}\", $$(wc -c <$$file), (const uint8_t[]){"; \
		od -An -v -tu1 $$file | sed 's/[0-9][0-9]*/&,/g'; \
		echo "}},"; \
	done >$@

check-scripts: check-web

check-web: $(NODE_PACKAGES)
	@node tests/node/node_modules/typescript/bin/tsc --project server/web
