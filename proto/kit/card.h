/* A card: 40 characters that open one holder's share in a kit. docs/cards.md gives the format. */
#ifndef LK_PROTO_KIT_CARD_H
#define LK_PROTO_KIT_CARD_H

#include "core/base/buffer.h"

enum {
    LK_CARD_SYMBOLS = 40,
    LK_CARD_RANDOM = 32, /* the first symbols; the rest are their check */
    LK_CARD_GROUP = 5
};

/* Secret. */
typedef struct {
    char symbols[LK_CARD_SYMBOLS];
} lk_card;

void lk_card_generate(lk_card *card);

/* Sets the check from the random symbols. */
void lk_card_set_check(lk_card *card);

/* Appends the symbols in eight groups. */
void lk_card_write(lk_buf *out, const lk_card *card);

/* Wipes it. */
void lk_card_free(lk_card *card);

#endif
