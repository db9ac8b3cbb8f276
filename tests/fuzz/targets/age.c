/* age keys, headers, armor and streams. A file opens to what was encrypted, or not at all. */
#include "proto/age/age.h"

#include <sodium.h>
#include <string.h>

#include "proto/age/key_line.h"
#include "proto/age/recipients.h"
#include "proto/age/stream.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"
#include "tests/fuzz/fuzz.h"

enum {
    WHOLE_FILE,
    RECIPIENT,
    IDENTITY_FILE,
    KEY_LINE,
    OPENPGP,
    ROUND_TRIP,
    EDITED_STREAM, /* the input says how to damage a file of three chunks */
    READERS
};

static const char message[] = "\0a root key\n";
static lk_age_identity keys[2];
static const lk_age_identities identities = {.count = LK_COUNT(keys), .items = keys};
static uint8_t long_message[2 * LK_AGE_CHUNK + 100];
static lk_buf long_file;

static void seed_file(const lk_age_recipient *recipient, lk_age_form form)
{
    lk_buf file = {0};
    REQUIRE(lk_age_encrypt(&file, message, sizeof message, recipient, form, NULL) == LK_OK);
    fuzz_seed(WHOLE_FILE, file.data, file.length);
    lk_buf_free(&file);
}

static void seed_ssh(const char *before, const lk_buf *blob)
{
    LK_AUTO(lk_buf) line = {0};
    lk_buf_add_text(&line, before);
    lk_base64_add(&line, blob->data, blob->length, LK_BASE64);
    lk_buf_add_text(&line, " ann@laptop # spare");
    fuzz_seed_text(KEY_LINE, lk_buf_text(&line));
}

static void seed_other_keys(void)
{
    uint8_t public_key[crypto_sign_PUBLICKEYBYTES];
    uint8_t secret_key[crypto_sign_SECRETKEYBYTES];
    crypto_sign_keypair(public_key, secret_key);
    LK_AUTO(lk_buf) blob = {0};
    lk_buf_add(&blob, "\0\0\0\13ssh-ed25519\0\0\0\40", 19);
    lk_buf_add(&blob, public_key, sizeof public_key);
    seed_ssh("ann=no-pty,command=\"a \\\"b\" ssh-ed25519 ", &blob);
    lk_buf_truncate(&blob, 0);
    lk_buf_add(&blob, "\0\0\0\7ssh-rsa\0\0\0\1\3\0\0\1\1\0", 21);
    for (size_t i = 0; i < 256; i++) {
        lk_buf_add_byte(&blob, 0xC5);
    }
    seed_ssh("ssh-rsa ", &blob);
    fuzz_seed(OPENPGP, "\x98\2\4a\xCD\1b\xC6\xFF\0\0\0\1\4", 14);
    fuzz_seed_text(OPENPGP, "-----BEGIN PGP MESSAGE-----\nComment: a\n\n> hAIDYQ==\n=abcd\n"
                            "-----END PGP MESSAGE-----\n");
    fuzz_seed_text(IDENTITY_FILE, "AGE-PLUGIN-X-1QQ\n-----BEGIN OPENSSH PRIVATE KEY-----\nAAAA\n"
                                  "-----END OPENSSH PRIVATE KEY-----\n");
    lk_buf_truncate(&blob, 0);
    const lk_age_passphrase cheap = {"sesame", 1};
    REQUIRE(lk_age_encrypt_with(&blob, message, sizeof message, lk_age_wrap_scrypt, &cheap, NULL) ==
            LK_OK);
    fuzz_seed(WHOLE_FILE, blob.data, blob.length);
    fuzz_seed(IDENTITY_FILE, blob.data, blob.length);
}

void fuzz_start(void)
{
    seed_other_keys();
    lk_age_identity stranger;
    lk_age_identity_generate(&stranger);
    lk_age_identity_generate(&keys[0]);
    lk_age_identity_generate(&keys[1]);
    seed_file(&keys[0].recipient, LK_AGE_BINARY);
    seed_file(&keys[1].recipient, LK_AGE_ARMORED);
    seed_file(&stranger.recipient, LK_AGE_BINARY);
    fuzz_seed_text(WHOLE_FILE, LK_AGE_VERSION_LINE "-> scrypt AAAA 18\nAAAA\n--- "
                                                   "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA\n"
                                                   "sixteen bytes of nonce");
    lk_buf text = {0};
    lk_age_identity_write(&text, &keys[0]);
    lk_age_identity_write(&text, &keys[1]);
    fuzz_seed_text(IDENTITY_FILE, lk_buf_text(&text));
    fuzz_seed_text(RECIPIENT, strstr(lk_buf_text(&text), "AGE-SECRET-KEY-"));
    lk_buf_free(&text);
    fuzz_seed_text(RECIPIENT, lk_age_recipient_text(&stranger.recipient).text);
    fuzz_seed_text(IDENTITY_FILE, lk_age_recipient_text(&stranger.recipient).text);
    fuzz_seed_text(ROUND_TRIP, "");
    fuzz_seed_text(ROUND_TRIP + READERS, "armored");
    fuzz_seed(EDITED_STREAM, (const uint8_t[]){1, 0, 200, 1, 0, 16}, 6);
    for (size_t i = 0; i < sizeof long_message; i++) {
        long_message[i] = (uint8_t)(i % 251);
    }
    REQUIRE(lk_age_encrypt(&long_file, long_message, sizeof long_message, &keys[0].recipient,
                           LK_AGE_BINARY, NULL) == LK_OK);
}

static bool opens_to(const void *file, size_t length, const void *plain, size_t plain_length)
{
    lk_buf out = {0};
    lk_error err = {0};
    const bool opened = fuzz_accepted(lk_age_decrypt(&out, file, length, &identities, &err), &err);
    REQUIRE(fuzz_same(&out, plain, opened ? plain_length : 0));
    lk_buf_free(&out);
    return opened;
}

static void read_recipient(const char *text)
{
    lk_age_recipient recipient;
    lk_error err = {0};
    if (fuzz_accepted(lk_age_recipient_parse(&recipient, text, &err), &err)) {
        REQUIRE(strcasestr(text, lk_age_recipient_text(&recipient).text) != NULL);
    }
}

/* A key that is accepted has one spelling, which is accepted as the same key. */
static void read_key_line(const char *text)
{
    const char *end = text + strlen(text);
    for (lk_found_key found; lk_key_line_next(&found, text); text = found.end) {
        REQUIRE(text <= found.options && found.options <= found.start && found.start < found.end &&
                found.end <= end);
        LK_AUTO(lk_buf) key = {0};
        LK_AUTO(lk_recipients) recipients = {0};
        lk_error err = {0};
        lk_buf_add(&key, found.start, (size_t)(found.end - found.start));
        if (fuzz_accepted(lk_recipients_add(&recipients, "ann", lk_buf_text(&key), &err), &err)) {
            REQUIRE(lk_recipients_add(&recipients, "ann", recipients.items[0].text, NULL) == LK_OK);
            REQUIRE(recipients.count == 1 && !lk_recipients_need_program(&recipients, "ann"));
        }
    }
}

static void read_openpgp(const fuzz_input *input)
{
    const uint8_t *bytes = input->bytes;
    const size_t length = lk_openpgp_key_length(bytes, input->length);
    REQUIRE(length <= input->length && lk_openpgp_key_length(bytes, length) == length);
    REQUIRE(length == 0 || !lk_openpgp_is_message(bytes, input->length));
    for (const char *at = input->text; (at = strstr(at, LK_OPENPGP_MESSAGE)) != NULL;) {
        const char *before = at;
        LK_AUTO(lk_buf) file = {0};
        lk_error err = {0};
        REQUIRE(fuzz_accepted(lk_openpgp_dearmor(&file, &at, &err), &err) || file.length == 0);
        REQUIRE(at > before);
    }
}

/* With a hook, foreign keys are read too. */
static lk_status open_nothing(lk_buf *out, const lk_encrypted *file, unsigned kinds,
                              const lk_age_identities *given, lk_error *err)
{
    (void)out;
    REQUIRE(file->length > 0 && kinds != 0 && given->hook != NULL);
    return err->status;
}

static void read_identities(const fuzz_input *input)
{
    lk_age_identities found = {.hook = open_nothing};
    lk_error err = {0};
    if (fuzz_accepted(lk_age_identities_read(&found, input->bytes, input->length, &err), &err) &&
        found.count > 0) {
        lk_buf text = {0};
        const size_t count = found.count;
        lk_age_identity_write(&text, &found.items[0]);
        REQUIRE(lk_age_identities_read(&found, text.data, text.length, NULL) == LK_OK);
        REQUIRE(memcmp(&found.items[0], &found.items[count], sizeof *found.items) == 0);
        lk_buf_free(&text);
    }
    lk_age_identities_free(&found);
}

static void round_trip(const fuzz_input *input)
{
    const lk_age_form form = input->mode / READERS % 2 == 0 ? LK_AGE_BINARY : LK_AGE_ARMORED;
    lk_buf file = {0};
    REQUIRE(lk_age_encrypt(&file, input->bytes, input->length, &keys[1].recipient, form, NULL) ==
            LK_OK);
    REQUIRE(opens_to(file.data, file.length, input->bytes, input->length));
    lk_buf_free(&file);
}

/* Six bytes give a position and how much to cut out there; any more are put in its place. */
static void edit_stream(const fuzz_input *input)
{
    const uint8_t *b = input->bytes;
    if (input->length < 6) {
        return;
    }
    const size_t at = (size_t)(b[0] << 16 | b[1] << 8 | b[2]) % (long_file.length + 1);
    const size_t cut = (size_t)(b[3] << 16 | b[4] << 8 | b[5]) % (long_file.length - at + 1);
    lk_buf file = {0};
    lk_buf_add(&file, long_file.data, at);
    lk_buf_add(&file, b + 6, input->length - 6);
    lk_buf_add(&file, long_file.data + at + cut, long_file.length - at - cut);
    REQUIRE(opens_to(file.data, file.length, long_message, sizeof long_message) ==
            fuzz_same(&file, long_file.data, long_file.length));
    lk_buf_free(&file);
}

void fuzz_one(const fuzz_input *input)
{
    switch (input->mode % READERS) {
    case WHOLE_FILE:
        opens_to(input->bytes, input->length, message, sizeof message);
        break;
    case RECIPIENT:
        read_recipient(input->text);
        break;
    case IDENTITY_FILE:
        read_identities(input);
        break;
    case KEY_LINE:
        read_key_line(input->text);
        break;
    case OPENPGP:
        read_openpgp(input);
        break;
    case ROUND_TRIP:
        round_trip(input);
        break;
    default:
        edit_stream(input);
    }
}
