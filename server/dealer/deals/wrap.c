#include "server/dealer/deals/wrap.h"

#include <sodium.h>
#include <string.h>

enum {
    WRAP_VERSION = 1,
    NONCE_BYTES = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES,
    HEAD_BYTES = 1 + NONCE_BYTES,
    EXTRA_BYTES = HEAD_BYTES + crypto_aead_xchacha20poly1305_ietf_ABYTES
};

static void derive_key(uint8_t key[LK_KEY_BYTES], const lk_dealer *dealer)
{
    static const uint8_t label[] = "latinkey sealed secret 1";
    crypto_generichash(key, LK_KEY_BYTES, label, sizeof label, dealer->server_key,
                       LK_SERVER_KEY_BYTES);
}

void lk_bytes_wrap(lk_buf *out, uint8_t key[LK_KEY_BYTES], const char *about, const void *plain,
                   size_t length)
{
    uint8_t *box = lk_buf_extend(out, length + EXTRA_BYTES);
    if (box != NULL) {
        box[0] = WRAP_VERSION;
        randombytes_buf(box + 1, NONCE_BYTES);
        crypto_aead_xchacha20poly1305_ietf_encrypt(box + HEAD_BYTES, NULL, plain, length,
                                                   (const uint8_t *)about, strlen(about), NULL,
                                                   box + 1, key);
    }
    sodium_memzero(key, LK_KEY_BYTES);
}

void lk_bytes_unwrap(lk_buf *out, uint8_t key[LK_KEY_BYTES], const char *about, const uint8_t *box,
                     size_t length)
{
    const size_t kept = out->length;
    const bool framed = length > EXTRA_BYTES && box[0] == WRAP_VERSION;
    uint8_t *plain = framed ? lk_buf_extend(out, length - EXTRA_BYTES) : NULL;
    if (plain != NULL && crypto_aead_xchacha20poly1305_ietf_decrypt(
                             plain, NULL, NULL, box + HEAD_BYTES, length - HEAD_BYTES,
                             (const uint8_t *)about, strlen(about), box + 1, key) != 0) {
        lk_buf_truncate(out, kept);
    }
    sodium_memzero(key, LK_KEY_BYTES);
}

void lk_sealed_wrap(lk_buf *out, const lk_dealer *dealer, const lk_stored_deal *deal)
{
    uint8_t key[LK_KEY_BYTES];
    derive_key(key, dealer);
    lk_bytes_wrap(out, key, deal->id, deal->sealed, deal->sealed_length);
}

void lk_sealed_unwrap(lk_buf *out, const lk_dealer *dealer, const lk_stored_deal *deal)
{
    uint8_t key[LK_KEY_BYTES];
    derive_key(key, dealer);
    lk_bytes_unwrap(out, key, deal->id, deal->sealed, deal->sealed_length);
}
