#include "proto/kit/card.h"

#include <sodium.h>

#include "proto/paper/symbols.h"

void lk_card_generate(lk_card *card)
{
    randombytes_buf(card->symbols, LK_CARD_RANDOM);
    for (size_t i = 0; i < LK_CARD_RANDOM; i++) {
        card->symbols[i] = LK_SYMBOLS[(uint8_t)card->symbols[i] % 32];
    }
    lk_card_set_check(card);
}

/* SipHash, since mending tries a million cards. The check finds slips and guards no secret. */
void lk_card_set_check(lk_card *card)
{
    static const uint8_t key[] = "latinkey check 1";
    _Static_assert(sizeof key - 1 == crypto_shorthash_siphash24_KEYBYTES, "the text is the key");
    uint8_t *check = (uint8_t *)card->symbols + LK_CARD_RANDOM;
    crypto_shorthash_siphash24(check, (const uint8_t *)card->symbols, LK_CARD_RANDOM, key);
    for (size_t i = 0; i < LK_CARD_SYMBOLS - LK_CARD_RANDOM; i++) {
        check[i] = (uint8_t)LK_SYMBOLS[check[i] % 32];
    }
}

void lk_card_write(lk_buf *out, const lk_card *card)
{
    for (size_t at = 0; at < LK_CARD_SYMBOLS; at += LK_CARD_GROUP) {
        lk_buf_add_text(out, at > 0 ? " " : "");
        lk_buf_add(out, card->symbols + at, LK_CARD_GROUP);
    }
}

void lk_card_free(lk_card *card)
{
    sodium_memzero(card, sizeof *card);
}
