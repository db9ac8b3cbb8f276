# make install     the programs, the library, man pages, completion, docs and systemd unit, under PREFIX
# make uninstall   removes them. Neither touches /etc or a dealer's state.
# make deb         latinkey, liblatinkey1 and liblatinkey-dev, as build/NAME_VERSION_ARCH.deb
# make proofs      tries all of these, the container files and the README in fresh Debian roots
.PHONY: install uninstall deb proofs

PREFIX ?= /usr/local
LIBDIR ?= lib
ZSH_COMPLETIONS ?= share/zsh/site-functions
INSTALL_ROOT = $(DESTDIR)$(PREFIX)

# Code of these packages is linked into the programs, so their notices go along.
STATIC_PACKAGES = $(foreach name,libc6-dev libjansson-dev libnauty-dev libnauty2-dev libsodium-dev \
	libutf8proc-dev zlib1g-dev,$(if $(wildcard /usr/share/doc/$(name)/copyright),$(name)))

# Each file is SOURCE:PLACE, with its place under PREFIX. The docs keep the layout of the source
# tree, so that their links and commands still work.
DOC_PLACE := share/doc/latinkey
DOCS = LICENSE README.md CONTRIBUTING.md proto/openapi.yaml config/nginx.conf \
	$(sort $(shell find docs examples config/examples -type f))
INSTALLED_PROGRAMS := $(foreach name,latinkey latinkeyd latinkey-recover,$(BUILD)/$(name):bin/$(name))
INSTALLED_LINKS = $(LIBDIR)/$(SONAME) $(LIBDIR)/liblatinkey.so
INSTALLED_DATA = lib/latinkey.h:include/latinkey.h lib/latinkey.pc.in:$(LIBDIR)/pkgconfig/latinkey.pc \
	$(foreach file,$(LIBRARIES),$(file):$(LIBDIR)/$(notdir $(file))) \
	$(foreach file,$(DOCS),$(file):$(DOC_PLACE)/$(file)) \
	$(foreach file,$(MANUAL), \
		$(file):$(subst share/zsh/site-functions,$(ZSH_COMPLETIONS),$(file:$(BUILD)/%=%))) \
	$(foreach name,$(STATIC_PACKAGES),/usr/share/doc/$(name)/copyright:$(DOC_PLACE)/notices/$(name))
INSTALLED_UNIT := lib/systemd/system/latinkeyd.service
INSTALLED_CONFIG := $(DOC_PLACE)/config/latinkeyd.conf

# $(call put,MODE,FILES)
put = for file in $(2); do install -D -m $(1) "$${file%%:*}" "$(INSTALL_ROOT)/$${file\#*:}" || exit; done

install: all
	@$(call put,755,$(INSTALLED_PROGRAMS))
	@$(call put,644,$(INSTALLED_DATA))
	@$(call put,644,config/latinkeyd.service:$(INSTALLED_UNIT) config/latinkeyd.conf:$(INSTALLED_CONFIG))
	@sed -i 's|^ExecStart=/usr/bin/latinkeyd|ExecStart="$(PREFIX)/bin/latinkeyd"|' "$(INSTALL_ROOT)/$(INSTALLED_UNIT)"
	@sed -i 's|^#state =|state =|' "$(INSTALL_ROOT)/$(INSTALLED_CONFIG)"
	@for link in $(INSTALLED_LINKS); do ln -sf $(notdir $(SHARED)) "$(INSTALL_ROOT)/$$link" || exit; done
	@sed -i 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' \
		"$(INSTALL_ROOT)/$(LIBDIR)/pkgconfig/latinkey.pc"
	@[ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || ldconfig
	@echo "Installed latinkey $(VERSION) in $(INSTALL_ROOT)."

uninstall:
	@for file in $(INSTALLED_PROGRAMS) $(INSTALLED_DATA) $(INSTALLED_LINKS) $(INSTALLED_UNIT) \
			$(INSTALLED_CONFIG); do \
		rm -f "$(INSTALL_ROOT)/$${file#*:}" || exit; \
	done
	@rm -rf "$(INSTALL_ROOT)/$(DOC_PLACE)/notices"
	@[ ! -d "$(INSTALL_ROOT)/$(DOC_PLACE)" ] || find "$(INSTALL_ROOT)/$(DOC_PLACE)" -type d -empty -delete
	@echo "Removed latinkey from $(INSTALL_ROOT)."

DEB_FOLDER ?= $(BUILD)

deb:
	@$(NEED) build deb page
	@rm -rf "$(DEB_FOLDER)/deb"
	@$(SUBMAKE) install WITH_PAGE=1 DESTDIR="$(DEB_FOLDER)/deb/debian/tmp" PREFIX=/usr \
		ZSH_COMPLETIONS=share/zsh/vendor-completions LIBDIR="lib/$$($(CC) -print-multiarch)"
	@packaging/debian/pack.sh "$(DEB_FOLDER)/deb" $(VERSION) $(abspath $(VENDOR)/versions) \
		wasi-libc $(STATIC_PACKAGES)

proofs:
	@$(NEED) build proof page
	@$(SUBMAKE) all WITH_PAGE=1
	LK_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/e2e $(PYTHON) -B -m pytest -v \
		-p no:cacheprovider tests/proofs $(PYTEST_FLAGS)
