#include "proto/share/file.h"

#include <sodium.h>
#include <string.h>

#include "core/policy/policy.h"
#include "proto/text/armor.h"
#include "proto/text/labelled.h"
#include "proto/text/span.h"
#include "proto/text/timestamp.h"

enum {
    LONGEST_WORDED_POLICY = 400 /* bytes; past that, saying it twice helps nobody */
};

void lk_fact_write(lk_buf *out, const char *name, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        LK_AUTO(lk_buf) disarmed = {0};
        lk_text_disarm(&disarmed, text);
        lk_buf_printf(out, "%-10s", name);
        lk_armor_write_prose(out, lk_buf_text(&disarmed));
        out->failed |= disarmed.failed;
        lk_buf_add_byte(out, '\n');
    }
}

static void add_policy_words(lk_buf *out, const char *policy)
{
    LK_AUTO(lk_buf) words = {0};
    const lk_status status = lk_policy_words(&words, policy, NULL);
    if (status == LK_OK) {
        lk_buf_add_text(out, "To recover the secret, you need ");
        lk_armor_write_prose(out, lk_buf_text(&words));
        lk_buf_add_text(out, ".\n");
    }
    out->failed = out->failed || status == LK_E_MEMORY;
}

void lk_about_write(lk_buf *out, const lk_manifest *manifest, bool kit)
{
    lk_fact_write(out, "Deal:", manifest->deal.text);
    lk_fact_write(out, "Label:", manifest->label);
    lk_buf_printf(out, "Dealt:    %.10s\n", lk_time_text(manifest->issued).text);
    lk_fact_write(out, "Replaces:", manifest->replaces.text);
    lk_fact_write(out, "Policy:",
                  manifest->policy != NULL ? manifest->policy : "set by the dealer's own layout");
    lk_fact_write(out, "File:", manifest->file);
    if (manifest->delay > 0) {
        lk_fact_write(out, "Delay:", lk_span_text((int64_t)manifest->delay).text);
    }
    lk_buf_add_byte(out, '\n');
    if (manifest->policy != NULL && strlen(manifest->policy) <= LONGEST_WORDED_POLICY) {
        add_policy_words(out, manifest->policy);
    }
    if (manifest->online_only) {
        lk_buf_printf(out,
                      "This deal is online-only: it can be recovered only through its dealer.\n"
                      "When you are invited, run: latinkey submit --invitation FILE %s\n",
                      kit ? "CARD" : "SHARE");
    } else {
        lk_buf_add_text(out, kit ? "With enough cards, run: latinkey combine KIT CARD...\n"
                                 : "With enough share files, run: latinkey combine FILE...\n");
    }
    if (manifest->blind) {
        lk_buf_add_text(out, "This deal is blind: its dealer must never see a share or a card.\n");
    }
    if (manifest->file != NULL) {
        lk_buf_add_text(out,
                        "The secret is the key to the file named above. Keep that file too.\n");
    }
    lk_buf_add_text(out, kit ? "To check a card, run: latinkey inspect KIT CARD\n\n"
                             : "To check this share, run: latinkey inspect FILE\n\n");
}

void lk_public_blocks_write(lk_buf *out, const lk_manifest *manifest, const lk_buf *sealed)
{
    lk_armor_write(out, LK_BLOCK_MANIFEST, &manifest->token);
    if (!manifest->online_only) {
        lk_armor_write_bytes(out, LK_BLOCK_SEALED, sealed);
    }
}

void lk_sealed_file_write(lk_buf *out, const lk_manifest *manifest, const lk_buf *sealed)
{
    lk_buf_printf(out,
                  "This is the sealed secret of latinkey deal %s.\n"
                  "With it, enough shares recover without the dealer, revoked ones too.\n"
                  "Keep it away from the holders until then. To recover, run:\n"
                  "latinkey combine THIS-FILE SHARE...\n\n",
                  manifest->deal.text);
    lk_armor_write_bytes(out, LK_BLOCK_SEALED, sealed);
}

lk_status lk_share_form_init(lk_share_form *form, const lk_manifest *manifest, const lk_buf *sealed,
                             lk_error *err)
{
    *form = (lk_share_form){.manifest = manifest};
    lk_about_write(&form->about, manifest, false);
    lk_public_blocks_write(&form->blocks, manifest, sealed);
    if (form->about.failed || form->blocks.failed) {
        lk_share_form_free(form);
        return LK_NO_MEMORY(err);
    }
    return LK_OK;
}

void lk_share_form_free(lk_share_form *form)
{
    lk_buf_free(&form->about);
    lk_buf_free(&form->blocks);
}

void lk_share_file_write(lk_buf *out, const lk_share_form *form, const lk_share *share)
{
    const size_t armored = share->token.length + share->token.length / LK_ARMOR_WIDTH;
    lk_buf_reserve(out, form->about.length + armored + form->blocks.length + 512);
    lk_buf_add_text(out, "This is a latinkey share. Keep it private, and keep all of it.\n\n");
    lk_fact_write(out, "Holder:", share->holder.text);
    lk_fact_write(out, "Acts for:", share->stands_for.text);
    lk_buf_add(out, form->about.data, form->about.length);
    if (lk_share_is_endorsed(&share->token)) {
        lk_buf_add_text(
            out, "Use a recent latinkey: its first release takes this share for damaged.\n\n");
    }
    lk_armor_write(out, LK_BLOCK_SHARE, &share->token);
    lk_buf_add(out, form->blocks.data, form->blocks.length);
}

lk_status lk_share_issue(lk_issued_share *issued, const lk_share_form *form, const lk_name *holder,
                         const lk_name *stands_for, const lk_holdings *holdings,
                         const lk_signer *signer, lk_error *err)
{
    *issued = (lk_issued_share){.holder = *holder};
    LK_AUTO(lk_share) share = {.holder = *holder};
    if (stands_for != NULL) {
        share.stands_for = *stands_for;
    }
    LK_TRY(lk_share_sign(&share.token, form->manifest, holder, stands_for, holdings, signer, err));
    lk_signer possession;
    lk_share_possession_key(&possession, &share.token);
    issued->possession = possession.public_key;
    sodium_memzero(&possession, sizeof possession);
    lk_share_file_write(&issued->text, form, &share);
    const lk_status status = lk_buf_check(&issued->text, err);
    if (status != LK_OK) {
        lk_buf_free(&issued->text);
    }
    return status;
}

void lk_issued_share_free(lk_issued_share *issued)
{
    lk_buf_free(&issued->text);
    lk_buf_free(&issued->entry);
}

lk_status lk_share_encrypt(lk_issued_share *issued, const lk_recipients *recipients, lk_error *err)
{
    lk_buf encrypted = {0};
    const lk_status status = lk_recipients_encrypt(
        &encrypted, issued->text.data, issued->text.length, recipients, issued->holder.text, err);
    if (status != LK_OK) {
        lk_buf_free(&encrypted);
        lk_error_prefix(err, "%s", issued->holder.text);
        return status;
    }
    lk_buf_free(&issued->text);
    issued->text = encrypted;
    return LK_OK;
}
