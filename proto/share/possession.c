/* The key by which a holder proves that they still have their share. */
#include "proto/share/share.h"

#include <sodium.h>

enum {
    SIGNATURE_CHARACTERS = 86 /* the last of a token; those before depend on its claims alone */
};

void lk_share_possession_key(lk_signer *key, const lk_buf *token)
{
    static const uint8_t label[] = "latinkey possession 1";
    uint8_t seed[LK_SEED_BYTES];
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, NULL, 0, sizeof seed);
    crypto_generichash_update(&hash, label, sizeof label - 1);
    /* Whoever drafts an appointee's share must know this key before the dealer has signed. */
    const bool endorsed = lk_share_is_endorsed(token) && token->length > SIGNATURE_CHARACTERS;
    crypto_generichash_update(&hash, token->data,
                              token->length - (endorsed ? SIGNATURE_CHARACTERS : 0));
    crypto_generichash_final(&hash, seed, sizeof seed);
    lk_signer_from_seed(key, seed);
    sodium_memzero(seed, sizeof seed);
    sodium_memzero(&hash, sizeof hash);
}
