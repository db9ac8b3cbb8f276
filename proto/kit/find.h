/* Finds cards in a text, however they are spaced or wrapped. */
#ifndef LK_PROTO_KIT_FIND_H
#define LK_PROTO_KIT_FIND_H

#include "proto/kit/mend.h"

/* Secret. One that is neither exact nor labelled only has a card's length and fills its lines. */
typedef struct {
    lk_typed_card typed;
    bool exact;    /* it passes the check */
    bool labelled; /* it follows "Card:" */
    bool alone;    /* the text has nothing else */
    bool grouped;  /* mostly in fives */
    bool one_word;
    size_t end; /* in the text */
} lk_found_card;

/*
 * Finds the next from `*at`, which starts as 0, in a text from lk_text_decode. Skips armor. Finds
 * may overlap, so set `*at` to the `end` of one that proves to be a card.
 */
bool lk_card_next(lk_found_card *found, const lk_buf *text, size_t *at);

/* Wipes it. */
void lk_found_card_free(lk_found_card *found);

#endif
