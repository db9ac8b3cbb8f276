# This unit plays file systems that lack nameless files, or a rename that never replaces.
$(BUILD)/unit/files: UNIT_LIBS = -Wl,--wrap=access,--wrap=renameat2
