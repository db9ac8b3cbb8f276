#include <sodium.h>
#include <string.h>

#include "client/cli/input.h"
#include "client/keys/passphrase.h"
#include "client/keys/public_keys.h"
#include "client/shares/gather.h"
#include "host/cli/output.h"
#include "proto/age/age.h"
#include "proto/share/file.h"

/* The keys are read before the share, whose holder is not yet known. */
static const char holder[] = "the holder";

static lk_status read_recipients(lk_recipients *recipients, const lk_args *args, lk_error *err)
{
    lk_public_keys_allow(recipients);
    const char *value = NULL;
    for (size_t i = 0; (value = lk_flag_text_at(args, "recipient", i)) != NULL; i++) {
        lk_path path;
        lk_found_key key;
        const bool is_file = lk_public_keys_path(&path, value, NULL) ||
                             (!lk_key_line_next(&key, value) && key.kind == LK_KEY_NONE);
        LK_TRY(lk_input_blame(is_file ? lk_public_keys_add_file(recipients, holder, path.text, err)
                                      : lk_public_keys_add_text(recipients, holder, value, err),
                              "--recipient", err));
    }
    return lk_public_keys_try(recipients, err);
}

static lk_status encrypt_with_passphrase(lk_buf *out, const lk_buf *share, lk_error *err)
{
    LK_AUTO(lk_buf) first = {0};
    LK_AUTO(lk_buf) second = {0};
    LK_TRY(lk_passphrase_ask(&first, "New passphrase: ", err));
    if (first.length == 0) {
        return LK_FAIL(err, LK_E_INPUT, "the passphrase is empty, so nothing was written");
    }
    LK_TRY(lk_passphrase_ask(&second, "The same passphrase once more: ", err));
    if (first.length != second.length ||
        sodium_memcmp(first.data, second.data, first.length) != 0) {
        return LK_FAIL(err, LK_E_INPUT, "the two passphrases differ, so nothing was written");
    }
    const lk_age_passphrase passphrase = {lk_buf_text(&first), LK_AGE_WORK};
    return lk_age_encrypt_with(out, share->data, share->length, lk_age_wrap_scrypt, &passphrase,
                               err);
}

static lk_status report(const lk_args *args, const lk_verdict *verdict, const char *path,
                        lk_error *err)
{
    const char *name = verdict->shares[0]->holder.text;
    if (!args->json) {
        lk_say("Wrote the share of %s to %s. Check that `latinkey inspect` opens it before you "
               "delete any other copy.",
               name, path);
        return LK_OK;
    }
    json_auto_t *json =
        json_pack("{s:s, s:s}", "deal", verdict->manifest->deal.text, "holder", name);
    lk_json_set(&json, "file", lk_json_text(path));
    return lk_print_json(json, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *path = lk_flag_text(args, "out");
    const bool passphrase = lk_flag_given(args, "passphrase");
    if (passphrase == lk_flag_given(args, "recipient")) {
        return LK_FAIL(err, LK_E_USAGE, "seal needs either --recipient KEY or --passphrase");
    }
    const bool piped = strcmp(path, "-") == 0;
    if (piped && args->json) {
        return LK_FAIL(err, LK_E_USAGE, "with --json, give --out a file");
    }
    LK_CLEANUP(lk_draft_discard) lk_draft draft = {0};
    LK_TRY(piped ? LK_OK : lk_draft_open(&draft, path, err));
    LK_AUTO(lk_recipients) recipients = {0};
    LK_TRY(read_recipients(&recipients, args, err));
    LK_AUTO(lk_gathering) gathering = {0};
    LK_TRY(lk_gather_intact(&gathering, args, err));

    const lk_verdict *verdict = lk_pool_verdict(gathering.pool);
    LK_AUTO(lk_share_form) form = {0};
    LK_AUTO(lk_buf) share = {0};
    LK_AUTO(lk_buf) sealed = {0};
    LK_TRY(lk_share_form_init(&form, verdict->manifest, verdict->sealed, err));
    lk_share_file_write(&share, &form, verdict->shares[0]);
    LK_TRY(lk_buf_check(&share, err));
    LK_TRY(passphrase ? encrypt_with_passphrase(&sealed, &share, err)
                      : lk_recipients_encrypt(&sealed, share.data, share.length, &recipients,
                                              holder, err));
    if (piped) {
        return lk_print(&sealed, err);
    }
    LK_TRY(lk_fd_write(draft.fd, path, sealed.data, sealed.length, err));
    LK_TRY(lk_draft_commit(&draft, err));
    return report(args, verdict, path, err);
}

static const lk_flag flags[] = {
    {"recipient", "KEY",
     .help = "Encrypt to an age or SSH key, or to a file of age, SSH or OpenPGP keys; repeat for a "
             "spare key",
     .letter = 'r', .repeats = true},
    {"passphrase", .help = "Encrypt with a passphrase instead, asked twice at the terminal"},
    {"out", "FILE", .help = "Write the encrypted share to a new file", .letter = 'o',
     .required = true},
    {0},
};

const lk_command lk_command_seal = {
    .name = "seal",
    .summary = "Encrypt a share to a key or a passphrase",
    .section = LK_SECTION_OFFLINE,
    .description = "Verifies the share, and writes an encrypted copy that every command reads. A "
                   "card with its kit becomes a share that needs no kit. The original stays valid.",
    .operands = "[SHARE...]",
    .max_operands = LK_MANY,
    .flags = {flags, lk_identity_flags, lk_pick_deal_flags},
    .examples = LK_EXAMPLES(
        {"To your SSH key",
         "latinkey seal ann.share --recipient ~/.ssh/id_ed25519.pub --out ann.share.age"},
        {"From an old key to a passphrase",
         "latinkey seal ann.share.age --identity old.key --passphrase --out new.share.age"}),
    .run = run,
};
