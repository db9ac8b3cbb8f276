#include "lib/read/rivals.h"

#include <string.h>

const lk_share_input *lk_rival_card(const lk_share_inputs *inputs, const lk_deal_id *deal)
{
    for (size_t i = 0; i < inputs->count; i++) {
        const lk_card_input *card = inputs->items[i].card;
        if (card != NULL && strcmp(card->deal.text, deal->text) != 0) {
            return &inputs->items[i];
        }
    }
    return NULL;
}

/* Holders of keys bring no file that would be a rival, so no card speaks against their entries. */
const lk_entry_input *lk_rival_kit(const lk_share_inputs *inputs, const lk_deal_id *deal)
{
    bool cards = false;
    for (size_t i = 0; i < inputs->count; i++) {
        cards |= inputs->items[i].card != NULL;
    }
    for (size_t i = 0; i < inputs->entry_count && !inputs->decrypted; i++) {
        const lk_kit_entry *entry = &inputs->entries[i].entry;
        if (entry->fault != LK_E_SHARE && strcmp(entry->deal.text, deal->text) != 0 &&
            (entry->kind != LK_ENTRY_CARD || !cards)) {
            return &inputs->entries[i];
        }
    }
    return NULL;
}
