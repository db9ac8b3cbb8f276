#include "server/tls/serving.h"

#include <gnutls/x509.h>
#include <sodium.h>
#include <stdatomic.h>
#include <string.h>

#include "core/base/memory.h"
#include "server/dealer/dealer.h"
#include "server/observe/metrics.h"

enum {
    MOST_CERTIFICATES = 10
};

/* A handshake borrows the one that it began with, so those replaced are kept until the end. */
typedef struct credentials {
    struct credentials *replaced;
    gnutls_pcert_st chain[MOST_CERTIFICATES];
    unsigned length;
    gnutls_privkey_t key;
    int64_t expiry;
    char pin[LK_PIN_TEXT];
    uint8_t digest[crypto_hash_sha256_BYTES]; /* of the chain's text */
} credentials;

static credentials *_Atomic in_use;

static void free_credentials(credentials **first)
{
    credentials *all = *first;
    while (all != NULL) {
        credentials *next = all->replaced;
        for (unsigned i = 0; i < all->length; i++) {
            gnutls_pcert_deinit(&all->chain[i]);
        }
        gnutls_privkey_deinit(all->key);
        lk_free(all);
        all = next;
    }
}

static bool pin_of(char pin[LK_PIN_TEXT], gnutls_pubkey_t key)
{
    static const char prefix[] = "sha256//";
    uint8_t hash[crypto_hash_sha256_BYTES];
    gnutls_datum_t encoded = {0};
    if (gnutls_pubkey_export2(key, GNUTLS_X509_FMT_DER, &encoded) < 0) {
        return false;
    }
    crypto_hash_sha256(hash, encoded.data, encoded.size);
    gnutls_free(encoded.data);
    memcpy(pin, prefix, sizeof prefix);
    sodium_bin2base64(pin + strlen(prefix), LK_PIN_TEXT - strlen(prefix), hash, sizeof hash,
                      sodium_base64_VARIANT_ORIGINAL);
    return true;
}

static lk_status import_chain(credentials *made, const lk_buf *text, lk_error *err)
{
    const gnutls_datum_t pem = {text->data, (unsigned)text->length};
    unsigned length = MOST_CERTIFICATES;
    gnutls_x509_crt_t first = NULL;
    int result = gnutls_pcert_list_import_x509_raw(made->chain, &length, &pem, GNUTLS_X509_FMT_PEM,
                                                   GNUTLS_X509_CRT_LIST_IMPORT_FAIL_IF_EXCEED);
    if (result >= 0) {
        made->length = length;
        result = gnutls_pcert_export_x509(&made->chain[0], &first);
    }
    if (result < 0) {
        return LK_FAIL(err, LK_E_INPUT, "the certificate is not a chain in PEM form: %s",
                       gnutls_strerror(result));
    }
    made->expiry = gnutls_x509_crt_get_expiration_time(first);
    gnutls_x509_crt_deinit(first);
    return pin_of(made->pin, made->chain[0].pubkey) ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status import_key(credentials *made, const lk_buf *text, lk_error *err)
{
    const gnutls_datum_t pem = {text->data, (unsigned)text->length};
    gnutls_pubkey_t half = NULL;
    char pin[LK_PIN_TEXT];
    if (gnutls_privkey_init(&made->key) < 0 || gnutls_pubkey_init(&half) < 0) {
        return LK_NO_MEMORY(err);
    }
    lk_status status = LK_OK;
    if (gnutls_privkey_import_x509_raw(made->key, &pem, GNUTLS_X509_FMT_PEM, NULL, 0) < 0 ||
        gnutls_pubkey_import_privkey(half, made->key, 0, 0) < 0 || !pin_of(pin, half)) {
        status = LK_FAIL(err, LK_E_INPUT, "the key is not in PEM form, or has a passphrase");
    } else if (strcmp(pin, made->pin) != 0) {
        status = LK_FAIL(err, LK_E_INPUT,
                         "the key is not that of the first certificate; the server's own "
                         "certificate comes first in the file");
    }
    gnutls_pubkey_deinit(half);
    return status;
}

lk_status lk_serving_install(const lk_x509_pair *pair, lk_error *err)
{
    credentials *old = in_use;
    LK_CLEANUP(free_credentials) credentials *made = NULL;
    LK_TRY(LK_NEW(made, 1, err));
    LK_TRY(import_chain(made, &pair->certificate, err));
    crypto_hash_sha256(made->digest, pair->certificate.data, pair->certificate.length);
    LK_TRY(import_key(made, &pair->key, err));
    if (old != NULL && memcmp(old->digest, made->digest, sizeof old->digest) == 0) {
        return LK_OK;
    }
    made->replaced = old;
    in_use = made;
    lk_metric_set(LK_METRIC_CERTIFICATE_EXPIRY, made->expiry);
    made = NULL;
    return LK_OK;
}

int64_t lk_serving_expiry(void)
{
    return in_use->expiry;
}

void lk_dealer_tls_pin(const lk_dealer *dealer, char pin[LK_PIN_TEXT])
{
    const credentials *current = in_use;
    (void)dealer;
    memcpy(pin, current == NULL ? (char[LK_PIN_TEXT]){0} : current->pin, LK_PIN_TEXT);
}

int lk_serving_certificate(gnutls_session_t session, const gnutls_datum_t *authorities,
                           int authority_count, const gnutls_pk_algorithm_t *algorithms,
                           int algorithm_count, gnutls_pcert_st **chain, unsigned *length,
                           gnutls_privkey_t *key)
{
    credentials *current = in_use;
    (void)session;
    (void)authorities;
    (void)authority_count;
    (void)algorithms;
    (void)algorithm_count;
    *chain = current->chain;
    *length = current->length;
    *key = current->key;
    return 0;
}

void lk_serving_free(void)
{
    free_credentials(&(credentials *){atomic_exchange(&in_use, NULL)});
}
