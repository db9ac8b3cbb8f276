#include "client/keys/identities.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "client/cli/input.h"
#include "client/keys/passphrase.h"
#include "client/keys/tools.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "host/files.h"
#include "proto/age/age.h"
#include "proto/text/text.h"

enum {
    MAX_IDENTITY_FILE = 1024 * 1024,
    TRIES = 3
};

const lk_flag lk_identity_flags[] = {
    {"identity", "FILE", .help = "Decrypt with this age, SSH or plugin key; may be repeated",
     .letter = 'i', .repeats = true},
    {0},
};

/* First tries those that opened another file. */
static lk_status open_with_passphrase(lk_buf *out, const lk_encrypted *file, lk_buf *typed,
                                      lk_error *err)
{
    unsigned shut = 0;
    lk_status status =
        lk_age_open_natively(out, file, &shut, &(lk_age_identities){.passphrases = *typed}, err);
    for (unsigned tried = 0; shut != 0; tried++) {
        if (tried == TRIES) {
            return LK_FAIL(err, LK_E_DECRYPT, "the passphrase is wrong");
        }
        char question[sizeof(lk_brief) + 80];
        snprintf(question, sizeof question, "%sPassphrase for %s: ",
                 tried > 0 ? "That is wrong; try again, or press Enter to skip. " : "",
                 file->name != NULL ? lk_text_brief(file->name).text : "the encrypted file");
        LK_AUTO(lk_age_identities) one = {0};
        LK_TRY(lk_passphrase_ask(&one.passphrases, question, err));
        if (one.passphrases.length == 0) {
            return LK_FAIL(err, LK_E_DECRYPT, "%s",
                           tried > 0 ? "the passphrase is wrong" : "no passphrase was given");
        }
        status = lk_age_open_natively(out, file, &shut, &one, err);
        if (shut == 0) {
            lk_buf_add(typed, one.passphrases.data, one.passphrases.length + 1);
        }
    }
    return status;
}

/* A plugin may open any kind of stanza, but would then be started for everybody's share. */
static bool may_fit(const lk_foreign_identity *identity, const lk_encrypted *file, unsigned kinds)
{
    if (identity->kind == LK_KEY_SSH) {
        return (kinds & LK_FOR_SSH) != 0;
    }
    return (kinds & LK_FOR_PLUGIN) != 0 || (identity->kind == LK_KEY_PLUGIN && !file->among_others);
}

/* One at a time, so that a missing plugin does not spoil another key. */
static lk_status open_with_age(lk_buf *out, const lk_encrypted *file, unsigned kinds,
                               const lk_age_identities *identities, lk_error *err)
{
    lk_status worst = LK_E_NOT_FOUND;
    for (size_t i = 0; i < identities->foreign_count; i++) {
        const lk_foreign_identity *identity = &identities->foreign[i];
        const lk_status status = may_fit(identity, file, kinds)
                                     ? lk_tools_open_age(out, file, identity, err)
                                     : LK_E_NOT_FOUND;
        if (status == LK_OK || status == LK_E_MEMORY) {
            return status;
        }
        worst = status == LK_E_NOT_FOUND ? worst : status;
    }
    return worst;
}

/* Nobody is told why somebody else's entry stays shut, but a missing program must be named. */
static void warn_once(const char *message)
{
    static char last[sizeof(lk_error)];
    if (strcmp(last, message) != 0) {
        snprintf(last, sizeof last, "%s", message);
        lk_warn("an encrypted share was not opened: %s", message);
    }
}

static lk_status open_with_help(lk_buf *out, const lk_encrypted *file, unsigned kinds,
                                const lk_age_identities *identities, lk_error *err)
{
    lk_status status = LK_E_NOT_FOUND;
    if (kinds == LK_FOR_OPENPGP && identities->uninvited) {
        lk_error_set(err, LK_E_DECRYPT, "it is encrypted with OpenPGP; add --identity gpg");
    } else if (kinds == LK_FOR_OPENPGP) {
        status = lk_tools_open_openpgp(out, file, err);
    } else if (kinds != LK_FOR_PASSPHRASE) {
        status = open_with_age(out, file, kinds, identities, err);
    } else if (identities->uninvited) {
        lk_error_set(err, LK_E_DECRYPT, "it is under a passphrase, which was not asked for");
    } else if (!file->among_others) {
        status = open_with_passphrase(out, file, identities->typed, err);
    }
    if (status == LK_OK || status == LK_E_MEMORY) {
        return status;
    }
    if (status != LK_E_NOT_FOUND && file->among_others) {
        warn_once(err->message);
    }
    return err->status = LK_E_DECRYPT;
}

/* Whether another program would read the same key from that name. */
static bool is_plain_file(const char *path, const lk_buf *bytes, const lk_buf *key)
{
    struct stat about;
    return strcmp(path, "-") != 0 && strncmp(path, "/dev/", strlen("/dev/")) != 0 &&
           strncmp(path, "/proc/", strlen("/proc/")) != 0 && stat(path, &about) == 0 &&
           S_ISREG(about.st_mode) && strcmp(lk_buf_text(bytes), lk_buf_text(key)) == 0;
}

static lk_status add_file(lk_age_identities *identities, const char *path, lk_error *err)
{
    if (strcmp(path, "gpg") == 0 && !lk_path_exists(path)) {
        identities->keyring = true;
        return LK_OK;
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_input_bytes(&bytes, path, MAX_IDENTITY_FILE, err));
    const size_t first = identities->foreign_count;
    const lk_encrypted file = {lk_input_name(path), lk_buf_text(&bytes), bytes.length, false};
    LK_TRY(lk_input_blame(lk_age_identities_read_file(identities, &file, err), path, err));
    for (size_t i = first; i < identities->foreign_count; i++) {
        lk_foreign_identity *added = &identities->foreign[i];
        if (is_plain_file(path, &bytes, &added->text) && !lk_text_keep(&added->path, path)) {
            return LK_NO_MEMORY(err);
        }
    }
    return LK_OK;
}

lk_status lk_identities_read(lk_age_identities *identities, const lk_args *args, lk_error *err)
{
    if (identities->typed == NULL) {
        LK_TRY(LK_NEW(identities->typed, 1, err));
    }
    identities->hook = open_with_help;
    const char *path = NULL;
    for (size_t i = 0; (path = lk_flag_text_at(args, "identity", i)) != NULL; i++) {
        LK_TRY(add_file(identities, path, err));
    }
    return LK_OK;
}
