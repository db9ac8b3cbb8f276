#include "lib/read/unwrap.h"

#include <string.h>

#include "lib/read/cards.h"
#include "lib/read/decode.h"
#include "proto/age/age.h"
#include "proto/age/openpgp.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"

static lk_status decode(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                        size_t length, const lk_buf *normal, lk_error *err)
{
    const size_t before = inputs->count + inputs->piece_count;
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, bytes, length, LK_TEXT_LOSSY, err));
    LK_TRY(lk_decode_armor(inputs, how->source, normal, err));
    LK_TRY(lk_decode_paper(inputs, how->source, &text, normal, err));
    const lk_text_standing standing = how->found ? LK_TEXT_FOUND : LK_TEXT_NAMED;
    const bool busy = inputs->count + inputs->piece_count > before;
    return lk_cards_add(inputs, how->source, &text, busy ? LK_TEXT_BUSY : standing, err);
}

static bool lacks_key(const lk_unwrapping *how, const lk_encrypted *file)
{
    if (how->identities == NULL || lk_age_identities_any(how->identities)) {
        return how->identities == NULL;
    }
    LK_AUTO(lk_buf) nothing = {0};
    unsigned kinds = 0;
    return lk_age_open_natively(&nothing, file, &kinds, &(lk_age_identities){0}, NULL) != LK_OK &&
           (kinds & (LK_FOR_X25519 | LK_FOR_SSH | LK_FOR_PLUGIN)) != 0;
}

/* A `spare` has a twin for its holder's other keys, and gets no note if it stays shut. */
static lk_status decrypt(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                         size_t length, bool spare, lk_error *err)
{
    const lk_encrypted file = {how->source, bytes, length, spare};
    LK_AUTO(lk_buf) plain = {0};
    lk_error problem;
    const lk_status opened = lacks_key(how, &file)
                                 ? LK_FAIL(&problem, LK_E_DECRYPT, "%s", how->without_key)
                                 : lk_age_open(&plain, &file, how->identities, &problem);
    if (opened == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (opened != LK_OK) {
        return spare ? LK_OK
                     : lk_inputs_add_unreadable(inputs, how->source, opened, problem.message, err);
    }
    inputs->decrypted = true;
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, plain.data, plain.length, err));
    return decode(inputs, how, plain.data, plain.length, &normal, err);
}

static lk_status decrypt_armored(lk_share_inputs *inputs, const lk_unwrapping *how,
                                 const lk_block *block, bool spare, lk_error *err)
{
    LK_AUTO(lk_buf) file = {0};
    const lk_status decoded =
        lk_base64_decode(&file, (const char *)block->text, block->length, LK_BASE64, err);
    if (decoded == LK_E_MEMORY) {
        return decoded;
    }
    if (decoded != LK_OK || !lk_age_is_binary(file.data, file.length)) {
        return lk_inputs_add_unreadable(
            inputs, how->source, LK_E_SHARE,
            "the AGE ENCRYPTED FILE block is cut off or damaged. " LK_ASK_AGAIN, err);
    }
    return decrypt(inputs, how, file.data, file.length, spare, err);
}

static lk_status decrypt_openpgp(lk_share_inputs *inputs, const lk_unwrapping *how,
                                 const void *bytes, size_t length, bool spare, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, bytes, length, LK_TEXT_TYPED | LK_TEXT_LOSSY, err));
    for (const char *at = lk_buf_text(&text); (at = strstr(at, LK_OPENPGP_MESSAGE)) != NULL;) {
        LK_AUTO(lk_buf) file = {0};
        const lk_status decoded = lk_openpgp_dearmor(&file, &at, err);
        if (decoded == LK_E_MEMORY) {
            return decoded;
        }
        LK_TRY(lk_openpgp_is_message(file.data, file.length)
                   ? decrypt(inputs, how, file.data, file.length, spare, err)
                   : lk_inputs_add_unreadable(
                         inputs, how->source, LK_E_SHARE,
                         "the PGP MESSAGE block is cut off or damaged. " LK_ASK_AGAIN, err));
    }
    return LK_OK;
}

/* Otherwise only a message with our mark counts, as a share that stays shut. */
static bool may_run_gpg(const lk_unwrapping *how)
{
    return how->identities != NULL && how->identities->hook != NULL && !how->identities->uninvited;
}

lk_status lk_unwrap(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                    size_t length, lk_error *err)
{
    if (lk_age_is_binary(bytes, length) ||
        (may_run_gpg(how) && lk_openpgp_is_message(bytes, length))) {
        return decrypt(inputs, how, bytes, length, false, err);
    }
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, bytes, length, err));
    LK_TRY(decode(inputs, how, bytes, length, &normal, err));
    const size_t before = inputs->count;
    if (strstr(lk_buf_text(&normal), "-BEGINPGPMESSAGE") != NULL &&
        (may_run_gpg(how) || strstr(lk_buf_text(&normal), LK_OPENPGP_MARK) != NULL)) {
        const bool has_twin = strstr(lk_buf_text(&normal), "-BEGINAGE") != NULL;
        LK_TRY(decrypt_openpgp(inputs, how, bytes, length, has_twin, err));
    }
    const bool spare = inputs->count > before && inputs->items[before].unreadable.status == LK_OK;
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        if (block.kind == LK_BLOCK_AGE) {
            LK_TRY(decrypt_armored(inputs, how, &block, spare, err));
        }
    }
    return LK_OK;
}

/* Opens an entry's armored age file, or else its OpenPGP message. */
static lk_status open_message(lk_buf *token, const lk_unwrapping *how, const lk_buf *message,
                              bool openpgp)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_AUTO(lk_buf) file = {0};
    const char *start = strstr(lk_buf_text(message), LK_OPENPGP_MESSAGE);
    lk_block block;
    if (!openpgp) {
        LK_TRY(lk_armor_normalise(&normal, message->data, message->length, NULL));
        if (lk_armor_next(&block, &normal, &(size_t){0})) {
            LK_TRY(
                lk_base64_decode(&file, (const char *)block.text, block.length, LK_BASE64, NULL));
        }
    } else if (start != NULL) {
        LK_TRY(lk_openpgp_dearmor(&file, &start, NULL));
    }
    const lk_encrypted entry = {.bytes = file.data, .length = file.length, .among_others = true};
    return file.length == 0 ? LK_E_DECRYPT : lk_age_open(token, &entry, how->identities, NULL);
}

/* Most entries are other people's, so one that stays shut is no fault. */
static lk_status open_entry(lk_share_inputs *inputs, const lk_unwrapping *how, lk_entry_input *kept,
                            bool openpgp, lk_error *err)
{
    LK_AUTO(lk_buf) token = {0};
    const lk_status opened = open_message(&token, how, &kept->entry.message, openpgp);
    if (opened != LK_OK) {
        return opened == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
    }
    lk_share_input *input = NULL;
    LK_TRY(lk_inputs_add(inputs, kept->source, &input, err));
    kept->opened = inputs->decrypted = true;
    input->token = LK_TAKE(token);
    lk_input_set_opened(input);
    return LK_OK;
}

static bool is_worth_a_try(const lk_entry_input *kept, const lk_deal_id *wanted)
{
    const lk_kit_entry *entry = &kept->entry;
    return !kept->opened && entry->fault == LK_OK && entry->kind == LK_ENTRY_KEY &&
           (wanted->text[0] == '\0' || strcmp(wanted->text, entry->deal.text) == 0);
}

lk_status lk_unwrap_entries(lk_share_inputs *inputs, const lk_unwrapping *how,
                            const lk_deal_id *wanted, bool use_keyring, lk_error *err)
{
    if (how->identities == NULL) {
        return LK_OK;
    }
    const size_t keys = how->identities->count + how->identities->foreign_count;
    for (size_t i = 0; i < inputs->entry_count; i++) {
        lk_entry_input *kept = &inputs->entries[i];
        if (kept->keys_tried < keys && is_worth_a_try(kept, wanted)) {
            LK_TRY(open_entry(inputs, how, kept, false, err));
        }
        kept->keys_tried = keys;
    }
    for (size_t i = 0; i < inputs->entry_count && use_keyring; i++) {
        lk_entry_input *kept = &inputs->entries[i];
        if (!kept->keyring_tried && is_worth_a_try(kept, wanted)) {
            LK_TRY(open_entry(inputs, how, kept, true, err));
        }
        kept->keyring_tried = true;
    }
    return LK_OK;
}
