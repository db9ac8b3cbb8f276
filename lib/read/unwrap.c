#include "lib/read/unwrap.h"

#include <string.h>

#include "lib/read/cards.h"
#include "lib/read/decode.h"
#include "proto/age/age.h"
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

static lk_status decrypt(lk_share_inputs *inputs, const lk_unwrapping *how, const void *file,
                         size_t length, lk_error *err)
{
    if (how->identities == NULL || how->identities->count == 0) {
        return lk_inputs_add_unreadable(inputs, how->source, LK_E_DECRYPT, how->without_key, err);
    }
    LK_AUTO(lk_buf) plain = {0};
    lk_error problem;
    const lk_status opened = lk_age_decrypt(&plain, file, length, how->identities, &problem);
    if (opened == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (opened != LK_OK) {
        return lk_inputs_add_unreadable(inputs, how->source, opened, problem.message, err);
    }
    inputs->decrypted = true;
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, plain.data, plain.length, err));
    return decode(inputs, how, plain.data, plain.length, &normal, err);
}

static lk_status decrypt_armored(lk_share_inputs *inputs, const lk_unwrapping *how,
                                 const lk_block *block, lk_error *err)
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
    return decrypt(inputs, how, file.data, file.length, err);
}

lk_status lk_unwrap(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                    size_t length, lk_error *err)
{
    if (lk_age_is_binary(bytes, length)) {
        return decrypt(inputs, how, bytes, length, err);
    }
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, bytes, length, err));
    LK_TRY(decode(inputs, how, bytes, length, &normal, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        if (block.kind == LK_BLOCK_AGE) {
            LK_TRY(decrypt_armored(inputs, how, &block, err));
        }
    }
    return LK_OK;
}

/* Opens any one of the armored messages of an entry. */
static lk_status open_message(lk_buf *token, const lk_unwrapping *how, const lk_buf *message)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, message->data, message->length, NULL));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        LK_AUTO(lk_buf) file = {0};
        LK_TRY(lk_base64_decode(&file, (const char *)block.text, block.length, LK_BASE64, NULL));
        const lk_status opened =
            lk_age_decrypt(token, file.data, file.length, how->identities, NULL);
        if (opened != LK_E_DECRYPT) {
            return opened;
        }
    }
    return LK_E_DECRYPT;
}

/* Most entries are other people's, so one that stays shut is no fault. */
static lk_status open_entry(lk_share_inputs *inputs, const lk_unwrapping *how, lk_entry_input *kept,
                            lk_error *err)
{
    LK_AUTO(lk_buf) token = {0};
    const lk_status opened = open_message(&token, how, &kept->entry.message);
    if (opened != LK_OK) {
        return opened == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
    }
    lk_share_input *input = NULL;
    LK_TRY(lk_inputs_add(inputs, kept->source, &input, err));
    kept->opened = inputs->decrypted = true;
    input->token = token;
    token = (lk_buf){0};
    lk_input_set_opened(input);
    return LK_OK;
}

lk_status lk_unwrap_entries(lk_share_inputs *inputs, const lk_unwrapping *how,
                            const lk_deal_id *wanted, lk_error *err)
{
    const size_t keys = how->identities == NULL ? 0 : how->identities->count;
    for (size_t i = 0; i < inputs->entry_count; i++) {
        lk_entry_input *kept = &inputs->entries[i];
        const lk_kit_entry *entry = &kept->entry;
        const bool untried = !kept->opened && kept->keys_tried < keys;
        if (untried && entry->fault == LK_OK && entry->kind == LK_ENTRY_KEY &&
            (wanted->text[0] == '\0' || strcmp(wanted->text, entry->deal.text) == 0)) {
            LK_TRY(open_entry(inputs, how, kept, err));
        }
        kept->keys_tried = keys;
    }
    return LK_OK;
}
