#include "client/bigfile/openssl.h"

#include <dlfcn.h>
#include <openssl/evp.h>
#include <string.h>

#include "host/library.h"

static struct {
    __typeof__(EVP_chacha20_poly1305) *chacha20_poly1305;
    __typeof__(EVP_CIPHER_CTX_new) *CIPHER_CTX_new;
    __typeof__(EVP_CIPHER_CTX_free) *CIPHER_CTX_free;
    __typeof__(EVP_CIPHER_CTX_ctrl) *CIPHER_CTX_ctrl;
    __typeof__(EVP_CipherInit_ex) *CipherInit_ex;
    __typeof__(EVP_CipherUpdate) *CipherUpdate;
    __typeof__(EVP_CipherFinal_ex) *CipherFinal_ex;
} evp;

static bool convert(bool sealing, uint8_t *out, const uint8_t *in,
                    const uint8_t nonce[LK_AGE_NONCE], const lk_age_payload_key *key)
{
    uint8_t tag[LK_AGE_TAG];
    if (!sealing) {
        memcpy(tag, in + LK_AGE_CHUNK, sizeof tag);
    }
    int length = 0;
    int rest = 0;
    EVP_CIPHER_CTX *context = evp.CIPHER_CTX_new();
    const bool done =
        context != NULL &&
        evp.CipherInit_ex(context, evp.chacha20_poly1305(), NULL, key->bytes, nonce, sealing) ==
            1 &&
        (sealing || evp.CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, LK_AGE_TAG, tag) == 1) &&
        evp.CipherUpdate(context, out, &length, in, LK_AGE_CHUNK) == 1 && length == LK_AGE_CHUNK &&
        evp.CipherFinal_ex(context, out + length, &rest) == 1 &&
        (!sealing ||
         evp.CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, LK_AGE_TAG, out + length) == 1);
    evp.CIPHER_CTX_free(context); /* which wipes the key */
    return done;
}

lk_fast_cipher *lk_openssl_cipher(void)
{
    void *library = dlopen("libcrypto.so.3", RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) lk_library_find(library, "EVP_" #name, &evp.name)
    const bool found = library != NULL && FIND(chacha20_poly1305) && FIND(CIPHER_CTX_new) &&
                       FIND(CIPHER_CTX_free) && FIND(CIPHER_CTX_ctrl) && FIND(CipherInit_ex) &&
                       FIND(CipherUpdate) && FIND(CipherFinal_ex);
#undef FIND
    return found ? convert : NULL;
}
