#include <string.h>

#include "client/keys/identities.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "host/files.h"

static lk_status report(const lk_args *args, const lk_age_identity *identity, const char *path,
                        lk_error *err)
{
    const lk_age_address address = lk_age_recipient_text(&identity->recipient);
    if (!args->json) {
        return lk_print_line(err, "%s", address.text);
    }
    json_auto_t *json = json_pack("{s:s}", "recipient", address.text);
    lk_json_set(&json, "identity", lk_json_text(path));
    return lk_print_json(json, err);
}

static lk_status make_key(const lk_args *args, const char *path, lk_error *err)
{
    LK_AUTO_FREE lk_age_identity *identity = lk_alloc_locked(1, sizeof *identity);
    if (identity == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_age_identity_generate(identity);
    lk_age_identity_write(&text, identity);
    LK_TRY(lk_buf_check(&text, err));
    LK_TRY(lk_file_create(path, text.data, text.length, err));
    LK_TRY(report(args, identity, path, err));
    if (!args->json) {
        lk_say("Send that public key to the operator. Keep %s private, and keep a copy: without "
               "it your share cannot be read.",
               path);
    }
    return LK_OK;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *out = lk_flag_text(args, "out");
    const char *existing = lk_flag_text(args, "identity");
    if ((out == NULL) == (existing == NULL) || (out != NULL && strcmp(out, "-") == 0)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "keygen needs either --out FILE, for a new key, or --identity FILE");
    }
    if (out != NULL) {
        return make_key(args, out, err);
    }
    LK_AUTO(lk_age_identities) identities = {0};
    LK_TRY(lk_identities_read(&identities, args, err));
    if (identities.count == 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "%s has no age X25519 key. The program that made it shows its public key, "
                       "as `ssh-keygen -y` or `age-keygen -y` does",
                       existing);
    }
    return report(args, &identities.items[0], existing, err);
}

static const lk_flag flags[] = {
    {"out", "FILE", .help = "Write the secret key to a new, private file", .letter = 'o'},
    {"identity", "FILE", .help = "Make no key; print the public key of the first one in FILE",
     .letter = 'i'},
    {0},
};

const lk_command lk_command_keygen = {
    .name = "keygen",
    .summary = "Make an age key, to receive a share or a result encrypted",
    .section = LK_SECTION_OFFLINE,
    .description = "Writes the secret key (the identity) to a file, and prints the public key (the "
                   "recipient). Keys from age-keygen serve as well, and age can use these.",
    .flags = {flags},
    .examples = LK_EXAMPLES({"Make a key", "latinkey keygen --out ann.key"},
                            {"Show its public key again", "latinkey keygen --identity ann.key"}),
    .run = run,
};
