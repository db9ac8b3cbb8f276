/* Opens the entries of kits that are encrypted to their holders' keys. */
#include <string.h>

#include "lib/read/unwrap.h"
#include "proto/age/age.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"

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
