/* The recovery page's own readers: SSH private keys, kits, and anything beside a good share. */
#include <string.h>

#include "client/page/exports.h"
#include "client/page/kit.h"
#include "client/page/ssh_ciphers.h"
#include "proto/text/encoding.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

enum {
    SSH_KEY, /* without its armor */
    KIT,
    ITEM,
    READERS
};

static lk_deal deal;

/* Only the page links BearSSL. Without it nothing is unlocked, and no RSA key opens anything. */
bool lk_ssh_decrypt(uint8_t *body, const lk_ssh_private *key, const char *passphrase)
{
    memset(body, 0, key->body.length);
    return passphrase == NULL;
}

bool lk_ssh_der_is_usable(const lk_ssh_private *key)
{
    return key->file.length % 2 == 0;
}

bool lk_ssh_rsa_open(lk_age_file_key *file_key, lk_buf *body, const lk_ssh_private *key,
                     const char *label)
{
    (void)file_key, (void)body, (void)key, (void)label;
    return false;
}

lk_status lk_ssh_rsa_seal(uint8_t *out, const lk_age_file_key *file_key, const lk_ssh_key *key,
                          const char *label, lk_error *err)
{
    (void)file_key, (void)label;
    memset(out, 0, key->modulus.length);
    return LK_FAIL(err, LK_E_INPUT, "there is no RSA here");
}

static void add_string(lk_buf *out, const void *bytes, size_t length)
{
    lk_buf_add(out, (const uint8_t[]){0, 0, (uint8_t)(length >> 8), (uint8_t)length}, 4);
    lk_buf_add(out, bytes, length);
}

static void add_armored(lk_buf *out, const void *bytes, size_t length)
{
    lk_buf_add_text(out, "-----BEGIN OPENSSH PRIVATE KEY-----\n");
    lk_base64_add(out, bytes, length, LK_BASE64);
    lk_buf_add_text(out, "\n-----END OPENSSH PRIVATE KEY-----\n");
}

static void seed_key(const char *type, const char *cipher, size_t number_bytes)
{
    static const uint8_t number[520] = {0, 0x85};
    LK_AUTO(lk_buf) blob = {0};
    LK_AUTO(lk_buf) body = {0};
    LK_AUTO(lk_buf) file = {0};
    add_string(&blob, type, strlen(type));
    lk_buf_add_text(&body, "samesame");
    add_string(&body, type, strlen(type));
    for (size_t i = 0; i < 6; i++) {
        add_string(&body, number, i == 0 ? number_bytes : 64);
    }
    lk_buf_add(&body, number, 16 - body.length % 16);
    lk_buf_add(&file, "openssh-key-v1", sizeof "openssh-key-v1");
    add_string(&file, cipher, strlen(cipher));
    add_string(&file, "bcrypt", 6);
    add_string(&file, "\0\0\0\4salt\0\0\0\20", 12);
    lk_buf_add(&file, "\0\0\0\1", 4);
    add_string(&file, blob.data, blob.length);
    add_string(&file, body.data, body.length);
    fuzz_seed(SSH_KEY, file.data, file.length);
    lk_buf_truncate(&body, 0);
    add_armored(&body, file.data, file.length);
    fuzz_seed(ITEM, body.data, body.length);
}

static void add_item(const void *bytes, size_t length)
{
    uint8_t *room = lk_page_input(2 + length);
    REQUIRE(room != NULL);
    memcpy(room, "a", 2);
    memcpy(room + 2, bytes, length);
    REQUIRE(lk_page_add(false) == LK_OK);
}

void fuzz_start(void)
{
    deal = sample_deal("{'policy':'ann and bob','single_entry':true,'cards':true}");
    seed_key("ssh-ed25519", "none", 32);
    seed_key("ssh-ed25519", "aes256-ctr", 32);
    seed_key("ssh-rsa", "none", 256);
    seed_key("ssh-rsa", "none", 520);
    seed_key("ssh-rsa", "3des-cbc", 256);
    seed_key("ssh-dss", "none", 128);
    fuzz_seed(KIT, deal.kit.data, deal.kit.length);
    fuzz_seed(ITEM, deal.shares[1].text.data, deal.shares[1].text.length);
    fuzz_seed_text(ITEM, "-----BEGIN RSA PRIVATE KEY-----\nAAAA\n-----END RSA PRIVATE KEY-----");
    fuzz_seed_text(ITEM, "-----BEGIN PRIVATE KEY-----\nProc-Type:\n-----END PRIVATE KEY-----");
    fuzz_seed_text(ITEM, "-----BEGIN LATINKEY INVITATION-----\nv4\n-----END LATINKEY INVITATION-");
    fuzz_seed_text(ITEM, "%PDF-1.7");
    fuzz_seed_text(ITEM, "GIF89a");
    REQUIRE(lk_page_start() == LK_OK);
    add_item(deal.kit.data, deal.kit.length);
    add_item(deal.shares[0].text.data, deal.shares[0].text.length);
}

static void read_key(const fuzz_input *input)
{
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_ssh_private) key = {0};
    lk_error err = {0};
    add_armored(&text, input->bytes, input->length);
    if (fuzz_accepted(lk_ssh_private_read(&key, lk_buf_text(&text), &err), &err) &&
        fuzz_accepted(lk_ssh_private_finish(&key, &err), &err)) {
        REQUIRE(key.rounds <= LK_MOST_SSH_ROUNDS && key.modulus.length <= LK_LONGEST_MODULUS);
        REQUIRE(key.modulus.length == 0 || key.modulus.bytes[0] != 0);
    }
}

/* What goes inside a page is a kit again, and the same one. */
static void read_kit(const fuzz_input *input)
{
    LK_AUTO(lk_buf) file = {0};
    LK_AUTO(lk_page_kit) kit = {0};
    LK_AUTO(lk_page_kit) again = {0};
    lk_error err = {0};
    lk_buf_add(&file, input->bytes, input->length);
    if (fuzz_accepted(lk_page_kit_read(&kit, &file, &err), &err)) {
        REQUIRE(lk_page_kit_read(&again, &kit.text, &err) == LK_OK);
        REQUIRE(fuzz_same(&again.text, kit.text.data, kit.text.length));
    }
}

static void read_item(const fuzz_input *input)
{
    add_item(input->bytes, input->length);
    REQUIRE(lk_page_settle() == LK_OK);
    json_auto_t *state = NULL;
    REQUIRE(lk_json_load(&state, lk_page_output(), lk_page_output_length(), NULL) == LK_OK);
    lk_page_wipe_output();
    const bool recovered = lk_page_secret() == LK_OK;
    REQUIRE(recovered == json_is_true(json_object_get(state, "ready")));
    REQUIRE(!recovered || (lk_page_output_length() == sizeof SAMPLE_SECRET - 1 &&
                           memcmp(lk_page_output(), SAMPLE_SECRET, sizeof SAMPLE_SECRET - 1) == 0));
    REQUIRE(lk_page_reply() != LK_OK);
    REQUIRE(lk_page_remove(2) == LK_OK);
    lk_page_wipe_output();
}

void fuzz_one(const fuzz_input *input)
{
    static void (*const readers[])(const fuzz_input *) = {read_key, read_kit, read_item};
    readers[input->mode % READERS](input);
}
