# latinkeyd. Everything but main is a library, so that tests and fuzzers can link it.
SERVER := $(BUILD)/libserver.a
SERVER_SOURCES := $(filter-out server/main.c,$(call sources,server))
SERVER_LIBS := -lmicrohttpd -lgnutls -lssl -lcrypto -lsqlite3 -lpq

GENERATED += $(BUILD)/gen/route_groups.h $(BUILD)/gen/daemon_commands.h
$(BUILD)/gen/route_groups.h: FORCE
	$(call registry,LK_ROUTES,$(sort $(wildcard server/routes/*.c)))
$(BUILD)/gen/daemon_commands.h: FORCE
	$(call registry,LK_DAEMON_COMMAND,$(sort $(wildcard server/commands/*.c)))

$(SERVER): $(call objects,$(SERVER_SOURCES))

$(BUILD)/latinkeyd: $(call objects,server/main.c) $(SERVER) $(PROTO) $(CORE)
	@echo "  LD  $@"
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(SERVER_LIBS) $(PROTO_LIBS)

all: $(BUILD)/latinkeyd

$(BUILD)/unit/daemon: $(SERVER)
