/* age keys, headers, armor and streams. A file opens to what was encrypted, or not at all. */
#include "proto/age/age.h"

#include <string.h>

#include "proto/age/stream.h"
#include "tests/fuzz/fuzz.h"

enum {
    WHOLE_FILE,
    RECIPIENT,
    IDENTITY_FILE,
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

void fuzz_start(void)
{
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

static void read_identities(const fuzz_input *input)
{
    lk_age_identities found = {0};
    lk_error err = {0};
    if (fuzz_accepted(lk_age_identities_read(&found, input->bytes, input->length, &err), &err)) {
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
    case ROUND_TRIP:
        round_trip(input);
        break;
    default:
        edit_stream(input);
    }
}
