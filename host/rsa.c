#include "host/rsa.h"

#include <dlfcn.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/params.h>
#include <string.h>

#define EACH_FUNCTION(DO)                                                                          \
    DO(EVP_PKEY_CTX_new_from_name)                                                                 \
    DO(EVP_PKEY_CTX_new_from_pkey)                                                                 \
    DO(EVP_PKEY_CTX_free)                                                                          \
    DO(EVP_PKEY_fromdata_init)                                                                     \
    DO(EVP_PKEY_fromdata)                                                                          \
    DO(EVP_PKEY_free)                                                                              \
    DO(EVP_PKEY_encrypt_init_ex)                                                                   \
    DO(EVP_PKEY_encrypt)

typedef struct {
#define DECLARE(name) __typeof__(name) *(name);
    EACH_FUNCTION(DECLARE)
#undef DECLARE
} functions;

static bool load(functions *ssl)
{
    void *library = dlopen("libcrypto.so.3", RTLD_LAZY | RTLD_LOCAL);
    bool found = library != NULL;
#define FIND(name)                                                                                 \
    found = found && (ssl->name = __extension__(__typeof__(name) *) dlsym(library, #name)) != NULL;
    EACH_FUNCTION(FIND)
#undef FIND
    return found;
}

/* OpenSSL takes a number in the machine's own byte order. */
static OSSL_PARAM number_parameter(const char *name, uint8_t *room, const lk_ssh_number *number)
{
    const bool reversed = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    for (size_t i = 0; i < number->length; i++) {
        room[i] = number->bytes[reversed ? number->length - 1 - i : i];
    }
    return (OSSL_PARAM)OSSL_PARAM_BN(name, room, number->length);
}

static EVP_PKEY *import(const functions *ssl, const lk_ssh_key *key, uint8_t *room)
{
    OSSL_PARAM numbers[] = {
        number_parameter(OSSL_PKEY_PARAM_RSA_N, room, &key->modulus),
        number_parameter(OSSL_PKEY_PARAM_RSA_E, room + key->modulus.length, &key->exponent),
        OSSL_PARAM_END,
    };
    EVP_PKEY *imported = NULL;
    EVP_PKEY_CTX *context = ssl->EVP_PKEY_CTX_new_from_name(NULL, "RSA", NULL);
    if (context != NULL && ssl->EVP_PKEY_fromdata_init(context) == 1) {
        ssl->EVP_PKEY_fromdata(context, &imported, EVP_PKEY_PUBLIC_KEY, numbers);
    }
    ssl->EVP_PKEY_CTX_free(context);
    return imported;
}

lk_status lk_rsa_oaep(uint8_t *out, const lk_age_file_key *file_key, const lk_ssh_key *key,
                      const char *label, lk_error *err)
{
    functions ssl;
    if (!load(&ssl)) {
        return LK_FAIL(err, LK_E_IO, "an ssh-rsa key needs OpenSSL's libcrypto.so.3; install it");
    }
    /* OpenSSL's parameters point to writable memory. */
    LK_AUTO(lk_buf) room = {0};
    lk_buf_add_text(&room, label);
    lk_buf_add(&room, key->blob.data, key->blob.length);
    LK_TRY(lk_buf_check(&room, err));
    char padding[] = OSSL_PKEY_RSA_PAD_MODE_OAEP;
    char hash[] = "SHA256";
    const OSSL_PARAM oaep[] = {
        OSSL_PARAM_utf8_string(OSSL_ASYM_CIPHER_PARAM_PAD_MODE, padding, strlen(padding)),
        OSSL_PARAM_utf8_string(OSSL_ASYM_CIPHER_PARAM_OAEP_DIGEST, hash, strlen(hash)),
        OSSL_PARAM_utf8_string(OSSL_ASYM_CIPHER_PARAM_MGF1_DIGEST, hash, strlen(hash)),
        OSSL_PARAM_octet_string(OSSL_ASYM_CIPHER_PARAM_OAEP_LABEL, room.data, strlen(label)),
        OSSL_PARAM_END,
    };
    EVP_PKEY *imported = import(&ssl, key, room.data + strlen(label));
    EVP_PKEY_CTX *context =
        imported == NULL ? NULL : ssl.EVP_PKEY_CTX_new_from_pkey(NULL, imported, NULL);
    size_t length = key->modulus.length;
    const bool done =
        context != NULL && ssl.EVP_PKEY_encrypt_init_ex(context, oaep) == 1 &&
        ssl.EVP_PKEY_encrypt(context, out, &length, file_key->bytes, sizeof file_key->bytes) == 1 &&
        length == key->modulus.length;
    ssl.EVP_PKEY_CTX_free(context);
    ssl.EVP_PKEY_free(imported);
    return done ? LK_OK : LK_FAIL(err, LK_E_INPUT, "OpenSSL cannot encrypt to that RSA key");
}
