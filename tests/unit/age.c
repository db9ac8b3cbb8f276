/* age keys and files. tests/e2e/test_formats.py holds them against other implementations. */
#include "proto/age/age.h"
#include "proto/age/stream.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

/* The identity of 32 bytes 0x42, and its recipient. */
#define IDENTITY "AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX"
#define RECIPIENT "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj"

static lk_status read_keys(lk_age_identities *keys, const char *text, lk_error *err)
{
    return lk_age_identities_read(keys, text, strlen(text), err);
}

static void keys_are_read_and_written(void **state)
{
    (void)state;
    lk_age_identities keys = {0};
    require_ok(read_keys(&keys, "\uFEFF# Jos\xE9\r\n\r\n  " IDENTITY "\u00A0\r\n" IDENTITY, NULL));
    assert_int_equal(keys.count, 2);
    assert_int_equal(keys.items[1].secret[31], 0x42);
    lk_buf file = {0};
    lk_age_identity_write(&file, &keys.items[0]);
    assert_string_equal(lk_buf_text(&file), "# public key: " RECIPIENT "\n" IDENTITY "\n");
    lk_age_recipient recipient;
    require_ok(lk_age_recipient_parse(&recipient, " " RECIPIENT "\n", NULL));
    assert_memory_equal(&recipient, &keys.items[0].recipient, sizeof recipient);
    lk_buf_free(&file);
    lk_age_identities_free(&keys);
}

static void wrong_keys_get_their_cause(void **state)
{
    (void)state;
    lk_error err;
    lk_age_recipient recipient;
    lk_age_identities keys = {0};
    assert_error(lk_age_recipient_parse(&recipient, IDENTITY, &err), &err, LK_E_INPUT, "private");
    assert_null(strstr(err.message, "GFPYY"));
    assert_error(lk_age_recipient_parse(&recipient, "ssh-ed25519 AAAA", &err), &err, LK_E_INPUT,
                 "an SSH key");
    assert_error(read_keys(&keys, "#\n" RECIPIENT, &err), &err, LK_E_INPUT, "line 2");
    assert_error(read_keys(&keys, "# nothing", &err), &err, LK_E_INPUT, "no age identity");
    for (size_t i = 0; i < sizeof RECIPIENT - 1; i++) {
        char typed[] = RECIPIENT;
        typed[i] = typed[i] == 'q' ? 'p' : 'q';
        assert_int_equal(lk_age_recipient_parse(&recipient, typed, NULL), LK_E_INPUT);
    }
    lk_buf out = {0};
    assert_error(lk_age_encrypt(&out, "x", 1, &(lk_age_recipient){{0}}, LK_AGE_BINARY, &err), &err,
                 LK_E_INPUT, "not a usable key");
    assert_int_equal(out.length, 0);
    lk_buf_free(&out);
    lk_age_identities_free(&keys);
}

static void a_file_cut_between_chunks_releases_nothing(void **state)
{
    (void)state;
    static const uint8_t plain[2 * LK_AGE_CHUNK + 1] = {1};
    lk_age_identity identity;
    lk_age_identity_generate(&identity);
    const lk_age_identities keys = {.count = 1, .items = &identity};
    lk_buf file = {0};
    lk_buf out = {0};
    lk_error err;
    require_ok(
        lk_age_encrypt(&file, plain, sizeof plain, &identity.recipient, LK_AGE_BINARY, NULL));
    assert_error(lk_age_decrypt(&out, file.data, file.length - 1 - LK_AGE_TAG, &keys, &err), &err,
                 LK_E_DECRYPT, "cut off");
    require_ok(lk_age_decrypt(&out, file.data, file.length, &keys, NULL));
    assert_int_equal(out.length, sizeof plain);
    assert_memory_equal(out.data, plain, sizeof plain);
    lk_buf_free(&file);
    lk_buf_free(&out);
}

static void a_chunk_can_be_verified_without_output(void **state)
{
    (void)state;
    const lk_age_payload_key key = {{1}};
    uint8_t chunk[1 + LK_AGE_TAG] = {7};
    lk_age_chunk_seal(chunk, chunk, 1, 3, true, &key);
    require_ok(lk_age_chunk_open(NULL, chunk, sizeof chunk, 3, true, &key, NULL));
    assert_int_equal(lk_age_chunk_open(NULL, chunk, sizeof chunk, 2, true, &key, NULL),
                     LK_E_DECRYPT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_are_read_and_written),
        cmocka_unit_test(wrong_keys_get_their_cause),
        cmocka_unit_test(a_file_cut_between_chunks_releases_nothing),
        cmocka_unit_test(a_chunk_can_be_verified_without_output),
    };
    return run_unit(tests, start_up);
}
