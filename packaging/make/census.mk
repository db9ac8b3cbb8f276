# `make census` computes the tables of docs/census.md; SQUARES="3 6.10" picks some.
.PHONY: census

census: $(BUILD)/latinkey
	@$(PYTHON) -B tests/tools/census_tables.py $(BUILD)/latinkey $(SQUARES)
