/* From what somebody typed to the cards that it may stand for. */
#ifndef LK_PROTO_KIT_MEND_H
#define LK_PROTO_KIT_MEND_H

#include "proto/kit/card.h"

enum {
    LK_MOST_TYPED = 50,
    LK_MOST_READINGS = 4 /* a second one passes the check once in a million searches */
};

/* Symbols in capitals, and '?' for one that is not known. Secret. */
typedef struct {
    size_t length;
    char symbols[LK_MOST_TYPED];
} lk_typed_card;

/* Secret. */
typedef struct {
    size_t count;
    struct lk_card_reading {
        lk_card card;
        uint64_t mended; /* bit i: the slip was at symbol i */
    } items[LK_MOST_READINGS];
} lk_card_readings;

/* Whether it is a card as it stands. */
bool lk_card_is_exact(const lk_typed_card *typed);

/*
 * Finds the nearest cards that pass the check: with two symbols wrong or unknown, four unknown, or
 * one dropped or added. Each try takes one from `*budget`, and a search needs about a million at
 * most. LK_E_SHARE, with the cause, if there is no such card or no budget.
 */
LK_MUST lk_status lk_card_mend(lk_card_readings *readings, const lk_typed_card *typed,
                               size_t *budget, lk_error *err);

#endif
