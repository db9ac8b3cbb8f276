# The guided tour: builds, then deals and recovers a key on loopback.
.PHONY: demo

demo:
	@$(NEED) build demo
	@$(SUBMAKE) all
	@tests/demo.sh $(BUILD)
