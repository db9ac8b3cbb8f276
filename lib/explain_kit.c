#include "lib/explain_kit.h"

#define ANOTHER_COPY "Add another copy of the kit"

static const lk_entry_input *first_with(const lk_share_inputs *inputs, lk_status fault)
{
    for (size_t i = 0; i < inputs->entry_count; i++) {
        if (inputs->entries[i].entry.fault == fault) {
            return &inputs->entries[i];
        }
    }
    return NULL;
}

lk_note_kind lk_explain_unopened_card(lk_error *words, const lk_share_inputs *inputs,
                                      const lk_card_input *card)
{
    const lk_entry_input *later = first_with(inputs, LK_E_VERSION);
    const lk_entry_input *damaged = first_with(inputs, LK_E_SHARE);
    if (inputs->entry_count == 0) {
        lk_error_set(words, LK_OK,
                     "it is a card, and cards without a kit recover nothing. Add the deal's kit "
                     "(deal.kit); any copy will do");
        return LK_NOTE_NO_KIT;
    }
    if (card->deal.text[0] != '\0') {
        lk_error_set(words, LK_OK,
                     "the card is good, but its entry in the kit is damaged. " ANOTHER_COPY);
        return LK_NOTE_DAMAGED;
    }
    if (later != NULL) {
        lk_error_set(words, LK_OK, "%s was written by a later release of latinkey; use that",
                     later->source);
        return LK_NOTE_VERSION;
    }
    if (damaged != NULL) {
        lk_error_set(words, LK_OK,
                     "the card opens nothing in %s, which is cut off or damaged. " ANOTHER_COPY,
                     damaged->source);
        return LK_NOTE_DAMAGED;
    }
    lk_error_set(words, LK_OK,
                 "the card opens nothing in %s, the kit of deal %s. It is of another deal, or its "
                 "holder was revoked, or was appointed after that copy was made",
                 inputs->entries[0].source, inputs->entries[0].entry.deal.text);
    return LK_NOTE_FOREIGN;
}

void lk_explain_kit_share(lk_error *words, const lk_verified *verified, size_t index)
{
    const lk_error *problem = &verified->shares[index].problem;
    for (size_t i = 0; i < verified->block_count && problem->status == LK_E_NOT_FOUND; i++) {
        if (verified->blocks[i]->problem.status == LK_E_VERSION) {
            problem = &verified->blocks[i]->problem;
        }
    }
    if (problem->status == LK_E_VERSION) {
        *words = *problem;
    } else if (problem->status == LK_E_NOT_FOUND) {
        lk_error_set(words, LK_OK,
                     "the kit's LATINKEY MANIFEST block is missing or damaged. " ANOTHER_COPY);
    } else {
        lk_error_set(words, LK_OK, "the share in the kit is damaged (%s). " ANOTHER_COPY,
                     problem->message);
    }
}

bool lk_explain_mending(lk_error *words, const lk_card_input *card)
{
    const uint64_t mended = card->readings.items[card->chosen].mended;
    lk_error_set(words, LK_OK, "the card was mended at");
    for (size_t i = 0; i < LK_CARD_SYMBOLS; i++) {
        if ((mended >> i & 1U) != 0) {
            const bool first = (mended & ((UINT64_C(1) << i) - 1)) == 0;
            const char *joint = mended >> i == 1 ? " and" : ",";
            lk_error_set(words, LK_OK, "%s%s character %zu of group %zu", words->message,
                         first ? "" : joint, i % LK_CARD_GROUP + 1, i / LK_CARD_GROUP + 1);
        }
    }
    lk_error_set(words, LK_OK, "%s. Check your copy there", words->message);
    return mended != 0;
}

lk_status lk_explain_kit_alone(const lk_share_inputs *inputs, lk_error *err)
{
    const lk_entry_input *damaged = first_with(inputs, LK_E_SHARE);
    for (size_t i = 0; i < inputs->entry_count; i++) {
        if (inputs->entries[i].keys_tried > 0) {
            return LK_FAIL(err, LK_E_DECRYPT, "No key that was given opens a share in %s%s.",
                           (damaged != NULL ? damaged : &inputs->entries[i])->source,
                           damaged != NULL ? ", which is cut off or damaged. " ANOTHER_COPY : "");
        }
    }
    return LK_FAIL(err, LK_E_NOT_ENOUGH,
                   "Not enough shares: %s is a kit, which only its holders' cards or keys open. "
                   "Add those.",
                   inputs->entries[0].source);
}
