/* Our age code as a filter, for tests against other implementations. KEY is a throw-away key. */
#include <stdio.h>
#include <string.h>

#include "host/startup.h"
#include "proto/age/age.h"

static lk_status run(lk_buf *out, const char *mode, const char *key, const lk_buf *in,
                     lk_error *err)
{
    const bool unlock = strcmp(mode, "unlock") == 0;
    if (unlock || strcmp(mode, "decrypt") == 0) {
        LK_AUTO(lk_age_identities) identities = {0};
        LK_TRY(unlock ? lk_age_identities_add_passphrase(&identities, key, err)
                      : lk_age_identities_read(&identities, key, strlen(key), err));
        return lk_age_decrypt(out, in->data, in->length, &identities, err);
    }
    if (strcmp(mode, "lock") == 0) {
        const lk_age_passphrase cheap = {key, 4};
        return lk_age_encrypt_with(out, in->data, in->length, lk_age_wrap_scrypt, &cheap, err);
    }
    const lk_age_form form = strcmp(mode, "armor") == 0 ? LK_AGE_ARMORED : LK_AGE_BINARY;
    lk_age_recipient recipient;
    const lk_status status = lk_age_recipient_parse(&recipient, key, err);
    return status != LK_OK ? status
                           : lk_age_encrypt(out, in->data, in->length, &recipient, form, err);
}

int main(int count, char **arguments)
{
    if (count != 3 || lk_startup(0, NULL, NULL) != LK_OK) {
        fputs("usage: age_filter encrypt|armor|decrypt KEY, or lock|unlock PASSPHRASE\n", stderr);
        return 2;
    }
    lk_buf in = {0};
    lk_buf out = {0};
    uint8_t piece[4096];
    for (size_t got = 0; (got = fread(piece, 1, sizeof piece, stdin)) > 0;) {
        lk_buf_add(&in, piece, got);
    }
    lk_error err;
    const lk_status status = run(&out, arguments[1], arguments[2], &in, &err);
    fwrite(lk_buf_text(&out), 1, out.length, stdout);
    if (status != LK_OK) {
        fprintf(stderr, "%s\n", err.message);
    }
    lk_buf_free(&in);
    lk_buf_free(&out);
    return status != LK_OK;
}
