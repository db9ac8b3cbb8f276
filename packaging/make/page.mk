# make page   the recovery page, and a latinkey that holds it. It installs its own toolchain.
#
# Once the page exists, `make` keeps it up to date. The plain and the sanitised builds share it.
.PHONY: page check-page

PAGE_BUILD := $(BUILD:%/sanitize=%)/page
PAGE := $(PAGE_BUILD)/recovery.html
VENDOR := $(PAGE_BUILD)/vendor
WASM_CC ?= clang

page:
	@$(NEED) build page
	@$(SUBMAKE) WITH_PAGE=1 all
	@echo 'Write the recovery page with: $(BUILD)/latinkey page --out recovery.html'

WITH_PAGE ?= $(wildcard $(PAGE))$(filter test-build test-e2e bench-build,$(MAKECMDGOALS))

# latinkey holds the page, so that nobody can plant another beside it.
$(BUILD)/gen/with-page: FORCE
	@mkdir -p $(@D)
	@echo '$(if $(WITH_PAGE),$(PAGE),/dev/null)' >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BUILD)/obj/client/page/embedded.o: $(BUILD)/gen/with-page $(if $(WITH_PAGE),$(PAGE))
$(BUILD)/obj/client/page/embedded.o: private LK_CFLAGS += $(if $(WITH_PAGE), \
	-DLK_PAGE_FILE='"$(PAGE)"' -DLK_PAGE_SUM=$(firstword $(shell cksum $(PAGE))))

$(VENDOR)/fetched: packaging/page/fetch.sh packaging/page/package.json packaging/page/zxing.sha256
	@echo "  GET  the sources of the recovery page's libraries"
	@$< $(VENDOR) libsodium jansson utf8proc zlib bearssl signify-openbsd
	@touch $@

# Only what the page calls. The linker names a function whose file is missing.
SODIUM := libsodium/src/libsodium
VENDOR_SOURCES := \
	$(addprefix $(SODIUM)/,sodium/codecs sodium/core sodium/runtime sodium/utils \
		randombytes/randombytes randombytes/sysrandom/randombytes_sysrandom \
		$(addprefix crypto_,aead/chacha20poly1305/sodium/aead_chacha20poly1305 \
			aead/xchacha20poly1305/sodium/aead_xchacha20poly1305 auth/hmacsha256/auth_hmacsha256 \
			box/crypto_box box/curve25519xsalsa20poly1305/box_curve25519xsalsa20poly1305 \
			core/ed25519/core_ed25519 core/ed25519/core_ristretto255 core/ed25519/ref10/ed25519_ref10 \
			core/hchacha20/core_hchacha20 generichash/crypto_generichash \
			$(addprefix generichash/blake2b/ref/,blake2b-compress-ref blake2b-ref generichash_blake2b) \
			hash/sha256/cp/hash_sha256_cp hash/sha512/cp/hash_sha512_cp \
			onetimeauth/poly1305/onetimeauth_poly1305 onetimeauth/poly1305/donna/poly1305_donna \
			$(addprefix pwhash/scryptsalsa208sha256/,crypto_scrypt-common pbkdf2-sha256 scrypt_platform \
				nosse/pwhash_scryptsalsa208sha256_nosse) \
			scalarmult/crypto_scalarmult scalarmult/curve25519/scalarmult_curve25519 \
			scalarmult/curve25519/ref10/x25519_ref10 shorthash/siphash24/ref/shorthash_siphash24_ref \
			sign/crypto_sign $(addprefix sign/ed25519/ref10/,keypair open sign) \
			stream/chacha20/stream_chacha20 stream/chacha20/ref/chacha20_ref verify/sodium/verify)) \
	$(addprefix jansson/src/,dump error hashtable hashtable_seed load memory pack_unpack strbuffer \
		strconv utf value) \
	$(addprefix zlib/,adler32 crc32 inffast inflate inftrees zutil) utf8proc/utf8proc \
	$(addprefix signify-openbsd/,bcrypt_pbkdf blowfish sha2)
VENDOR_SOURCES += $(addprefix bearssl/src/,codec/ccopy codec/dec32be codec/enc32be hash/mgf1 hash/sha2small \
	$(addprefix int/i31_,add bitlen decode decred encode fmont modpow2 montmul mulacc muladd ninv31 \
		reduce rshift sub tmont) int/i32_div32 \
	$(addprefix rsa/rsa_,i31_oaep_decrypt i31_oaep_encrypt i31_priv i31_pub oaep_pad oaep_unpad) \
	int/i31_decmod symcipher/aes_ct symcipher/aes_ct_ctr symcipher/aes_ct_enc x509/skey_decoder)

# Dealing, planning and the dealer's own formats.
NOT_IN_PAGE := core/study/% core/base/random.c client/page/embedded.c client/page/kit.c \
	$(patsubst %,core/engine/%.c,complete cover_find critical critical_within generate subsets walk) \
	$(patsubst %,core/hierarchy/%.c,gates hierarchy model power sampling tolerance) \
	$(patsubst %,core/latin/%.c,orbits square_check theta_algebra theta_text) \
	$(patsubst %,core/policy/%.c,access_rebuild clauses committees diagram diagram_build diagram_list \
		formula holder_list name policy refusals rows scan wording) \
	$(patsubst %,core/scheme/%.c,committee_seal cycle_structure design design_layout design_policy \
		divide rebuild seal shamir_split) \
	$(patsubst %,lib/%.c,deal deliver goal latinkey plan plan_size) \
	$(patsubst %,proto/%.c,age/key_line ceremony/proof deal/layout deal/request hierarchy log/actions \
		log/check log/head log/key_change problem square/grid square/text token/vouch)
PAGE_SOURCES := $(filter-out $(NOT_IN_PAGE),$(call sources,core proto lib client/page packaging/page))
PAGE_HEADERS := $(shell find core proto lib client/page packaging/page -name '*.h')

WASM_FLAGS = --target=wasm32-wasi -Os -D_GNU_SOURCE -DNDEBUG \
	$(addprefix -isystem $(VENDOR)/,include $(SODIUM)/include jansson/src utf8proc zlib bearssl/inc)
COMPILE_ALL := packaging/page/compile.sh

$(PAGE_BUILD)/theirs/compiled: $(COMPILE_ALL) packaging/make/page.mk $(VENDOR)/fetched packaging/page/vendor.h
	@echo "  CC  the recovery page's libraries"
	@$< $(@D) '$(VENDOR_SOURCES:=.c)' $(WASM_CC) $(WASM_FLAGS) -w \
		$(addprefix -I$(VENDOR)/,. $(SODIUM)/include/sodium bearssl/src) -include packaging/page/vendor.h
	@touch $@

$(PAGE_BUILD)/ours/compiled: $(COMPILE_ALL) packaging/make/page.mk $(VENDOR)/fetched $(PAGE_SOURCES) $(PAGE_HEADERS)
	@echo "  CC  the recovery page"
	@$< $(@D) '$(PAGE_SOURCES)' $(WASM_CC) $(WASM_FLAGS) -std=c17 -I. -Ipackaging/page/include \
		-D_WASI_EMULATED_MMAN -Wall -Werror=implicit-function-declaration -Werror=shorten-64-to-32
	@touch $@

# The stack comes first, so that an overflow traps and overwrites nothing.
$(PAGE_BUILD)/latinkey.wasm: $(PAGE_BUILD)/ours/compiled $(PAGE_BUILD)/theirs/compiled
	@echo "  LD  $@"
	@export LC_ALL=C; $(WASM_CC) --target=wasm32-wasi -mexec-model=reactor -o $@ $(^:compiled=*.o) \
		-Wl,--strip-all,--stack-first,-z,stack-size=2097152,--fatal-warnings

PAGE_SCRIPTS := $(addprefix client/page/web/,library.js pictures.js view.js files.js main.js)
PAGE_PARTS := $(PAGE_BUILD)/latinkey.wasm client/page/web/page.css client/page/web/page.html $(PAGE_SCRIPTS)

$(PAGE): packaging/page/assemble.sh packaging/page/zxing-notices.txt $(PAGE_PARTS)
	@$< $(VENDOR) $(PAGE_PARTS) >$@

tidy/packaging/page/ssh_ciphers.c: $(VENDOR)/fetched
tidy/packaging/page/%: LK_CPPFLAGS += -isystem $(VENDOR)/bearssl/inc

check-scripts: check-page

check-page: tests/node/node_modules/.installed
	@node tests/node/node_modules/typescript/bin/tsc --project client/page/web
	@node tests/node/node_modules/typescript/bin/tsc --project server/deliver

$(BUILD)/libfuzzed.a: $(call objects,$(filter-out %/embedded.c,$(call sources,client/page)))
