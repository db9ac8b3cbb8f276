#include "client/keys/welcome.h"

#include <string.h>

#include "host/cli/output.h"
#include "proto/age/stream.h"
#include "proto/text/openpgp.h"
#include "proto/text/text.h"

/* The base64 of an age file's first line and "-> scryp". */
#define ARMORED_SCRYPT "YWdlLWVuY3J5cHRpb24ub3JnL3YxCi0+IHNjcnlw"

/* A quick look, at ASCII or UTF-16. */
static bool has(const lk_buf *bytes, const char *text)
{
    char wide[2 * sizeof ARMORED_SCRYPT] = {0};
    const size_t length = strlen(text);
    for (size_t i = 0; i < length; i++) {
        wide[2 * i] = text[i];
    }
    const char *all = lk_buf_text(bytes);
    return strlen(all) == bytes->length
               ? strstr(all, text) != NULL
               : memmem(all, bytes->length, text, length) != NULL ||
                     memmem(all, bytes->length, wide, 2 * length - 1) != NULL;
}

static bool is_openpgp(const lk_buf *bytes)
{
    return lk_openpgp_is_message(bytes->data, bytes->length) || has(bytes, LK_OPENPGP_MESSAGE);
}

lk_welcome lk_welcome_of(const char *path, const lk_buf *bytes, bool found,
                         const lk_age_identities *identities)
{
    const bool openpgp = is_openpgp(bytes);
    if (!openpgp && !has(bytes, LK_AGE_VERSION_LINE "-> scrypt") && !has(bytes, ARMORED_SCRYPT)) {
        return found ? LK_WELCOME_NEVER : LK_WELCOME_NOW; /* in case the quick look erred */
    }
    const char *slash = strrchr(path, '/');
    const bool called_share = strstr(slash != NULL ? slash : path, ".share") != NULL;
    /* A script may run `gpg -d` on ann.share.gpg itself, so that name alone is too little. */
    const bool ours = openpgp ? has(bytes, LK_OPENPGP_MARK) : called_share;
    if ((ours && !found) || (openpgp && identities->keyring)) {
        return LK_WELCOME_NOW;
    }
    return ours || called_share || !found ? LK_WELCOME_IF_NEEDED : LK_WELCOME_NEVER;
}

void lk_welcome_warn(const char *path, const lk_buf *bytes)
{
    if (is_openpgp(bytes) && !has(bytes, LK_OPENPGP_MARK)) {
        lk_warn("%s: passed over an OpenPGP message. If it is a share, add --identity gpg.",
                lk_text_brief(path).text);
    }
}
