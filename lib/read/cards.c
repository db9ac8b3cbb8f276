#include "lib/read/cards.h"

#include <string.h>

#include "core/base/memory.h"
#include "proto/kit/find.h"
#include "proto/text/text.h"

enum {
    LONGEST_FOUND_TEXT = 1024 * 1024, /* room for all the cards of a deal */
    MOST_LOOKALIKES = 8,              /* of one file, that have only the shape of a card */
    MOST_VAIN_SEARCHES = 4            /* of one pool, on text that may be no card at all */
};

/* Whether a failure to mend it deserves a note. */
static bool is_meant_as_card(const lk_found_card *found, lk_text_standing standing)
{
    const bool named = standing == LK_TEXT_NAMED;
    const bool shaped = found->grouped || found->one_word;
    return found->exact || (found->labelled && (shaped || standing != LK_TEXT_BUSY)) ||
           (found->grouped && (found->alone || named)) ||
           (named && found->alone && found->one_word && found->typed.length > LK_CARD_RANDOM);
}

static bool is_worth_a_search(const lk_found_card *found, lk_text_standing standing,
                              const lk_share_inputs *inputs)
{
    return (standing == LK_TEXT_NAMED && found->alone) ||
           (inputs->vain_searches < MOST_VAIN_SEARCHES &&
            (standing != LK_TEXT_BUSY || found->grouped || found->one_word));
}

/* Moves `*at` past the find if it is taken for a card. */
static lk_status add_card(lk_share_inputs *inputs, const char *source, const lk_found_card *found,
                          bool meant, size_t *at, lk_error *err)
{
    LK_AUTO_FREE lk_card_input *card = lk_alloc_locked(1, sizeof *card);
    if (card == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_error why;
    const size_t before = inputs->card_budget;
    const lk_status mended =
        lk_card_mend(&card->readings, &found->typed, &inputs->card_budget, &why);
    if (mended != LK_OK && !meant) {
        inputs->vain_searches += inputs->card_budget < before;
        return LK_OK;
    }
    *at = found->end;
    lk_share_input *input = NULL;
    LK_TRY(lk_inputs_add(inputs, source, &input, err));
    if (mended != LK_OK) {
        inputs->spent.lookalikes += !found->labelled;
        lk_error_set(&input->unreadable, LK_E_SHARE,
                     "%s. Compare it with the original, and write ? for up to four characters "
                     "that you cannot read",
                     why.message);
        return LK_OK;
    }
    lk_error_set(&input->unreadable, LK_E_SHARE, "the card is not opened");
    input->card = card;
    card = NULL;
    return LK_OK;
}

lk_status lk_cards_add(lk_share_inputs *inputs, const char *source, const lk_buf *text,
                       lk_text_standing standing, lk_error *err)
{
    if (standing == LK_TEXT_FOUND && text->length > LONGEST_FOUND_TEXT) {
        return LK_OK;
    }
    LK_AUTO(lk_found_card) found = {0};
    for (size_t at = 0; lk_card_next(&found, text, &at);) {
        const bool sure = found.exact || found.labelled;
        const bool meant = is_meant_as_card(&found, standing) &&
                           (sure || inputs->spent.lookalikes < MOST_LOOKALIKES);
        if (meant || is_worth_a_search(&found, standing, inputs)) {
            LK_TRY(add_card(inputs, source, &found, meant, &at, err));
        }
    }
    return LK_OK;
}

static bool is_same(const lk_kit_entry *a, const lk_kit_entry *b)
{
    return a->message.length == b->message.length &&
           memcmp(lk_buf_text(&a->message), lk_buf_text(&b->message), a->message.length) == 0 &&
           a->fault == b->fault && a->kind == b->kind && strcmp(a->deal.text, b->deal.text) == 0;
}

lk_status lk_entries_add(lk_share_inputs *inputs, const char *source, const lk_block *block,
                         lk_error *err)
{
    LK_AUTO(lk_kit_entry) entry = {0};
    LK_TRY(lk_kit_entry_read(&entry, block, err));
    inputs->piece_count++;
    if (entry.fault != LK_OK && inputs->origin.spare && inputs->entry_count > 0) {
        return LK_OK;
    }
    for (size_t i = 0; i < inputs->entry_count; i++) {
        if (is_same(&inputs->entries[i].entry, &entry)) {
            return LK_OK;
        }
    }
    if (inputs->entry_count == LK_MAX_POOL_ENTRIES) {
        return LK_FAIL(err, LK_E_LIMIT, "%s: with it, the kits have more than %d entries",
                       lk_text_brief(source).text, LK_MAX_POOL_ENTRIES);
    }
    LK_TRY(LK_GROW(inputs->entries, inputs->entry_count + 1, err));
    lk_entry_input *kept = &inputs->entries[inputs->entry_count];
    if (!lk_text_keep(&kept->source, lk_text_brief(source).text)) {
        return LK_NO_MEMORY(err);
    }
    inputs->entry_count++;
    kept->entry = LK_TAKE(entry);
    return LK_OK;
}

/* Only the card can make its commitment, so a match tells its deal even if the rest is damaged. */
static lk_status try_entry(lk_share_input *input, const lk_kit_entry *entry, lk_error *err)
{
    lk_card_input *card = input->card;
    for (size_t i = 0; i < card->readings.count && !input->from_kit; i++) {
        const lk_status opened =
            lk_kit_entry_open(&input->token, entry, &card->readings.items[i].card);
        if (opened == LK_E_MEMORY) {
            return LK_NO_MEMORY(err);
        }
        if (opened != LK_E_NOT_FOUND) {
            card->deal = entry->deal;
            card->chosen = i;
        }
        if (opened == LK_OK) {
            lk_input_set_opened(input);
        }
    }
    return LK_OK;
}

lk_status lk_cards_open(lk_share_inputs *inputs, lk_error *err)
{
    for (size_t i = 0; i < inputs->count; i++) {
        lk_share_input *input = &inputs->items[i];
        lk_card_input *card = input->card;
        while (card != NULL && !input->from_kit && card->entries_tried < inputs->entry_count) {
            LK_TRY(try_entry(input, &inputs->entries[card->entries_tried++].entry, err));
        }
    }
    return LK_OK;
}
