# This unit also reads the terminal view.
$(BUILD)/unit/hierarchy_view: $(CLIENT)
