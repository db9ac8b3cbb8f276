# latinkey. Everything but the main functions is a library, so that tests can link it and
# latinkey-recover takes only what it uses. libcurl is not linked: client/net/https.c loads it.
CLIENT := $(BUILD)/libclient.a
CLIENT_MAINS := client/main.c client/recover.c
CLIENT_LIBS += -ldl

GENERATED += $(BUILD)/gen/commands.h
$(BUILD)/gen/commands.h: FORCE
	$(call registry,LK_COMMAND,$(sort $(wildcard client/commands/*.c)))

$(CLIENT): $(call objects,$(filter-out $(CLIENT_MAINS),$(call sources,client)))

$(BUILD)/latinkey: $(call objects,client/main.c) $(CLIENT) $(PROTO) $(STUDY) $(CORE)
	@echo "  LD  $@"
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(CLIENT_LIBS) $(STUDY_LIBS) $(PROTO_LIBS)

# Static and stripped, so that it runs on whatever Linux there is when it is needed. The sanitizers
# cannot be linked statically.
$(BUILD)/latinkey-recover: $(call objects,client/recover.c) $(CLIENT) $(PROTO) $(CORE)
	@echo "  LD  $@"
	@$(CC) $(if $(SANITIZE),$(LK_LDFLAGS),$(filter-out -pie,$(LK_LDFLAGS)) -static-pie -s) \
		-o $@ $^ $(PROTO_LIBS)

all: $(BUILD)/latinkey $(BUILD)/latinkey-recover
