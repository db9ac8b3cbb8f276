# A library that tests preload, to play a FAT stick behind FUSE.
$(BUILD)/faulty/fat.so: tests/faults/fat.c
	@mkdir -p $(@D)
	@$(CC) -D_GNU_SOURCE -O1 -shared -fPIC -o $@ $<

test-build test-e2e: $(BUILD)/faulty/fat.so
