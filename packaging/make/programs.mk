# liblatinkey. Only what latinkey.h declares is visible, in the static library too.
SONAME := liblatinkey.so.1
SHARED := $(BUILD)/liblatinkey.so.$(VERSION)
LIBRARIES := $(SHARED) $(BUILD)/liblatinkey.a

$(SHARED): $(call objects,lib/latinkey.c) $(COMMON)
	@echo "  LD  $@"
	@$(CC) $(filter-out -pie,$(LK_LDFLAGS)) -shared -Wl,-soname,$(SONAME),--no-undefined -o $@ $^ \
		$(COMMON_LIBS)

$(BUILD)/obj/liblatinkey.o: $(call objects,lib/latinkey.c) $(COMMON)
	@$(LD) -r -o $@ $^ && objcopy --localize-hidden $@

$(BUILD)/liblatinkey.a: $(BUILD)/obj/liblatinkey.o

all: $(LIBRARIES)

# latinkey. Everything but the main functions is a library, so that tests can link it and
# latinkey-recover takes only what it uses. libcurl is not linked: client/net/https.c loads it.
CLIENT := $(BUILD)/libclient.a
CLIENT_MAINS := client/main.c client/recover.c client/manual/recover_page.c
CLIENT_LIBS := -ldl -lc

GENERATED += $(BUILD)/gen/commands.h
$(BUILD)/gen/commands.h: FORCE
	$(call registry,LK_COMMAND,$(sort $(wildcard client/commands/*.c)))

$(CLIENT): $(call objects,$(filter-out $(CLIENT_MAINS),$(call sources,client)))

# The client starts sooner without libm. libc has ldexp too, and sqrt is inlined if it sets no errno.
$(call objects,core/scheme/cycle_structure.c): LK_CFLAGS += -fno-math-errno

$(BUILD)/latinkey: $(call objects,client/main.c) $(CLIENT) $(STUDY) $(COMMON)
	@echo "  LD  $@"
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(CLIENT_LIBS) $(STUDY_LIBS) $(COMMON_LIBS)

# latinkey-recover holds its man page as text, so that it need not link the writer.
$(BUILD)/gen/recover-page: $(call objects,client/manual/recover_page.c) $(CLIENT) $(COMMON)
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(COMMON_LIBS)

# A cross-build is given a writer that runs here.
RECOVER_PAGE ?= $(BUILD)/gen/recover-page
$(BUILD)/gen/recover_man.o: $(RECOVER_PAGE)
	@$< --man >$(@:.o=.1)
	@{ echo 'const char lk_recover_man_page[] = {'; \
		od -An -v -to1 $(@:.o=.1) | sed "s/[0-7][0-7]*/'\\\\&',/g"; echo '0};'; } | \
		$(CC) $(LK_CFLAGS) -x c -c - -o $@

# Static and stripped, so that it runs on whatever Linux there is when it is needed. The sanitizers
# cannot be linked statically. A test reads the map, to see what it links.
$(BUILD)/latinkey-recover: $(call objects,client/recover.c) $(BUILD)/gen/recover_man.o $(CLIENT) $(COMMON)
	@echo "  LD  $@"
	@$(CC) $(if $(SANITIZE),$(LK_LDFLAGS),$(filter-out -pie,$(LK_LDFLAGS)) -static-pie -s) \
		-Wl,-Map=$@.map -o $@ $^ $(COMMON_LIBS)

all: $(BUILD)/latinkey $(BUILD)/latinkey-recover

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

$(BUILD)/latinkeyd: $(call objects,server/main.c) $(SERVER) $(COMMON)
	@echo "  LD  $@"
	@$(CC) $(LK_LDFLAGS) -o $@ $^ $(SERVER_LIBS) $(COMMON_LIBS)

all: $(BUILD)/latinkeyd

# The tests start these thousands of times, and gcc's sanitizers start a third sooner if static.
ifeq ($(if $(SANITIZE),$(findstring clang,$(CC)),plain),)
$(addprefix $(BUILD)/,latinkey latinkey-recover latinkeyd): LK_LDFLAGS += -static-libasan -static-libubsan
endif

$(BUILD)/unit/daemon: $(SERVER)

# The audit page and the delivery page: their files become arrays in latinkeyd.
WEB_FILES := $(sort $(wildcard $(foreach page,web deliver,$(addprefix server/$(page)/*.,html css js svg))))

# The folder is a prerequisite so that removing a file counts as a change.
GENERATED += $(BUILD)/gen/web_files.h
$(BUILD)/gen/web_files.h: $(WEB_FILES) server/web server/deliver
	@mkdir -p $(@D)
	@set -e; for file in $(WEB_FILES); do \
		echo "{\"$${file##*/}\", $$(wc -c <$$file), (const uint8_t[]){"; \
		od -An -v -tu1 $$file | sed 's/[0-9][0-9]*/&,/g'; \
		echo "}},"; \
	done >$@

# Man pages and shell completion, made by the programs themselves. $(SHARE) is laid out as
# PREFIX/share is.
.PHONY: manual

SHARE := $(BUILD)/share
COMMAND_NAMES := $(basename $(notdir $(wildcard client/commands/*.c)))
MANUAL := $(SHARE)/man/man3/latinkey.3 \
	$(SHARE)/man/man1/latinkey.1 $(SHARE)/man/man1/latinkey-recover.1 \
	$(COMMAND_NAMES:%=$(SHARE)/man/man1/latinkey-%.1) $(SHARE)/man/man8/latinkeyd.8 \
	$(SHARE)/bash-completion/completions/latinkey $(SHARE)/zsh/site-functions/_latinkey

$(SHARE)/man/man1/latinkey.1 $(SHARE)/man/man1/latinkey-recover.1: $(SHARE)/man/man1/%.1: $(BUILD)/%
	@mkdir -p $(@D) && $< --man >$@

$(SHARE)/man/man1/latinkey-%.1: $(BUILD)/latinkey
	@mkdir -p $(@D) && $< --man $* >$@

$(SHARE)/man/man8/latinkeyd.8: $(BUILD)/latinkeyd
	@mkdir -p $(@D) && $< --man >$@

$(SHARE)/man/man3/latinkey.3: lib/latinkey.h packaging/header-to-man.awk
	@mkdir -p $(@D) && awk -v version=$(VERSION) -f packaging/header-to-man.awk $< >$@

$(SHARE)/bash-completion/completions/latinkey: $(BUILD)/latinkey
	@mkdir -p $(@D) && $< completion bash >$@

$(SHARE)/zsh/site-functions/_latinkey: $(BUILD)/latinkey
	@mkdir -p $(@D) && $< completion zsh >$@

manual: $(MANUAL)

all: manual

# The guided tour: builds, then deals and recovers a key on loopback.
.PHONY: demo

demo:
	@$(NEED) build demo
	@$(SUBMAKE) all
	@tests/demo.sh $(BUILD)

# `make census` writes docs/census.csv and docs/census-7.csv, and checks the second against the plain
# method and CaDiCaL. With SQUARES="3 6.10" or SQUARES="7.1 7.12" it only prints those squares' rows.
.PHONY: census

CENSUS_TABLES = $(PYTHON) -B tests/tools/census_tables.py $(BUILD)/latinkey

census: $(BUILD)/latinkey
ifdef SQUARES
	@$(CENSUS_TABLES) $(SQUARES)
else
	@$(NEED) build test
	@$(CENSUS_TABLES) >$(BUILD)/census.csv && mv $(BUILD)/census.csv docs/
	@$(CENSUS_TABLES) 7 >$(BUILD)/census-7.csv && mv $(BUILD)/census-7.csv docs/
	@$(SUBMAKE) $(BUILD)/bench/census_7
	@$(BUILD)/bench/census_7
endif

include packaging/make/page.mk
