# latinkeyd. Everything but main is a library, so that tests and fuzzers can link it.
SERVER := $(BUILD)/libserver.a
SERVER_SOURCES := $(filter-out server/main.c,$(call sources,server))
SERVER_LIBS := -lmicrohttpd -lgnutls -lssl -lcrypto -lsqlite3 -lpq

GENERATED += $(BUILD)/gen/route_groups.h
$(BUILD)/gen/route_groups.h: FORCE
	$(call registry,LK_ROUTES,$(wildcard server/routes/*.c))

$(SERVER): $(call objects,$(SERVER_SOURCES))

all: $(SERVER)
