# Man pages and shell completion, made by the programs themselves. $(SHARE) is laid out as
# PREFIX/share is.
.PHONY: manual

SHARE := $(BUILD)/share
COMMAND_NAMES := $(basename $(notdir $(wildcard client/commands/*.c)))
MANUAL := $(SHARE)/man/man1/latinkey.1 $(SHARE)/man/man1/latinkey-recover.1 \
	$(COMMAND_NAMES:%=$(SHARE)/man/man1/latinkey-%.1) $(SHARE)/man/man8/latinkeyd.8 \
	$(SHARE)/bash-completion/completions/latinkey $(SHARE)/zsh/site-functions/_latinkey

$(SHARE)/man/man1/latinkey.1 $(SHARE)/man/man1/latinkey-recover.1: $(SHARE)/man/man1/%.1: $(BUILD)/%
	@mkdir -p $(@D) && $< --man >$@

$(SHARE)/man/man1/latinkey-%.1: $(BUILD)/latinkey
	@mkdir -p $(@D) && $< --man $* >$@

$(SHARE)/man/man8/latinkeyd.8: $(BUILD)/latinkeyd packaging/help-to-man.awk
	@mkdir -p $(@D) && $< --help | awk -v version=$(VERSION) -f packaging/help-to-man.awk >$@

$(SHARE)/bash-completion/completions/latinkey: $(BUILD)/latinkey
	@mkdir -p $(@D) && $< completion bash >$@

$(SHARE)/zsh/site-functions/_latinkey: $(BUILD)/latinkey
	@mkdir -p $(@D) && $< completion zsh >$@

manual: $(MANUAL)

all: manual
