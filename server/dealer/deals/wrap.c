#include "server/dealer/deals/wrap.h"

#include <sodium.h>
#include <string.h>

enum {
    WRAP_VERSION = 1,
    KEY_BYTES = crypto_aead_xchacha20poly1305_ietf_KEYBYTES,
    NONCE_BYTES = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES,
    HEAD_BYTES = 1 + NONCE_BYTES,
    EXTRA_BYTES = HEAD_BYTES + crypto_aead_xchacha20poly1305_ietf_ABYTES
};

static void derive_key(uint8_t key[KEY_BYTES], const lk_dealer *dealer)
{
    static const uint8_t label[] = "latinkey sealed secret 1";
    crypto_generichash(key, KEY_BYTES, label, sizeof label, dealer->server_key,
                       LK_SERVER_KEY_BYTES);
}

void lk_sealed_wrap(lk_buf *out, const lk_dealer *dealer, const lk_stored_deal *deal)
{
    uint8_t *box = lk_buf_extend(out, deal->sealed_length + EXTRA_BYTES);
    if (box == NULL) {
        return;
    }
    uint8_t key[KEY_BYTES];
    derive_key(key, dealer);
    box[0] = WRAP_VERSION;
    randombytes_buf(box + 1, NONCE_BYTES);
    crypto_aead_xchacha20poly1305_ietf_encrypt(box + HEAD_BYTES, NULL, deal->sealed,
                                               deal->sealed_length, (const uint8_t *)deal->id,
                                               strlen(deal->id), NULL, box + 1, key);
    sodium_memzero(key, sizeof key);
}

void lk_sealed_unwrap(lk_buf *out, const lk_dealer *dealer, const lk_stored_deal *deal)
{
    const uint8_t *box = deal->sealed;
    if (deal->sealed_length <= EXTRA_BYTES || box[0] != WRAP_VERSION) {
        return;
    }
    const size_t kept = out->length;
    uint8_t *plain = lk_buf_extend(out, deal->sealed_length - EXTRA_BYTES);
    uint8_t key[KEY_BYTES];
    derive_key(key, dealer);
    if (plain != NULL && crypto_aead_xchacha20poly1305_ietf_decrypt(
                             plain, NULL, NULL, box + HEAD_BYTES, deal->sealed_length - HEAD_BYTES,
                             (const uint8_t *)deal->id, strlen(deal->id), box + 1, key) != 0) {
        lk_buf_truncate(out, kept);
    }
    sodium_memzero(key, sizeof key);
}
