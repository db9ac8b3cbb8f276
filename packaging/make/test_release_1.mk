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
