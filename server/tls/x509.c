#include "server/tls/x509.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <sodium.h>
#include <stdio.h>

#include "server/net/address.h"

enum {
    DAY = 24 * 60 * 60,
    LIFE_DAYS = 397, /* the most that browsers accept */
    RENEWAL_DAYS = 90
};

typedef struct {
    int nid;
    const char *value;
} extension;

static void free_certificate(X509 **certificate)
{
    X509_free(*certificate);
}

static void free_key(EVP_PKEY **key)
{
    EVP_PKEY_free(*key);
}

static void free_chain(STACK_OF(X509) * *chain)
{
    sk_X509_pop_free(*chain, X509_free);
}

#define AUTO_CERTIFICATE LK_CLEANUP(free_certificate)
#define AUTO_KEY LK_CLEANUP(free_key)
#define AUTO_CHAIN LK_CLEANUP(free_chain)

static BIO *reader(const lk_buf *text)
{
    return BIO_new_mem_buf(lk_buf_text(text), (int)text->length);
}

static EVP_PKEY *read_key(const lk_buf *text)
{
    char no_passphrase[] = ""; /* else OpenSSL would prompt for one */
    BIO *input = reader(text);
    EVP_PKEY *key = input ? PEM_read_bio_PrivateKey(input, NULL, NULL, no_passphrase) : NULL;
    BIO_free(input);
    return key;
}

static X509 *read_certificate(const lk_buf *text)
{
    BIO *input = reader(text);
    X509 *certificate = input ? PEM_read_bio_X509(input, NULL, NULL, NULL) : NULL;
    BIO_free(input);
    return certificate;
}

/* NULL unless there is at least one. */
static STACK_OF(X509) * read_chain(const lk_buf *text)
{
    BIO *input = reader(text);
    STACK_OF(X509) *chain = NULL;
    X509 *certificate = NULL;
    while (input != NULL && (certificate = PEM_read_bio_X509(input, NULL, NULL, NULL)) != NULL) {
        chain = chain != NULL ? chain : sk_X509_new_null();
        if (chain == NULL || sk_X509_push(chain, certificate) <= 0) {
            X509_free(certificate);
            sk_X509_pop_free(chain, X509_free);
            chain = NULL;
            break;
        }
    }
    BIO_free(input);
    ERR_clear_error();
    return chain;
}

/* Takes what was written to `output`, and frees it. */
static lk_status collect(lk_buf *out, BIO *output, bool written, lk_error *err)
{
    char *text = NULL;
    if (written) {
        const long length = BIO_get_mem_data(output, &text);
        lk_buf_add(out, text, (size_t)length);
    }
    BIO_free(output);
    if (!written) {
        const char *reason = ERR_reason_error_string(ERR_peek_last_error());
        ERR_clear_error();
        return LK_FAIL(err, LK_E_INPUT, "a TLS key or certificate is unusable (%s)",
                       reason != NULL ? reason : "no reason given");
    }
    return lk_buf_check(out, err);
}

static lk_status write_certificate(lk_buf *out, X509 *certificate, lk_error *err)
{
    BIO *output = BIO_new(BIO_s_mem());
    return collect(out, output, output && certificate && PEM_write_bio_X509(output, certificate),
                   err);
}

lk_status lk_x509_new_key(lk_buf *out, lk_error *err)
{
    AUTO_KEY EVP_PKEY *key = EVP_EC_gen("P-256");
    BIO *output = BIO_new(BIO_s_secmem());
    const bool written =
        key && output && PEM_write_bio_PrivateKey(output, key, NULL, NULL, 0, NULL, NULL);
    return collect(out, output, written, err);
}

static X509 *blank_certificate(const char *name, EVP_PKEY *key)
{
    uint64_t serial = 0;
    randombytes_buf(&serial, sizeof serial);
    X509 *certificate = key != NULL ? X509_new() : NULL;
    if (certificate != NULL && X509_set_version(certificate, X509_VERSION_3) &&
        ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial | 1U) &&
        X509_gmtime_adj(X509_getm_notBefore(certificate), -DAY) && /* for clocks that lag */
        X509_gmtime_adj(X509_getm_notAfter(certificate), (LIFE_DAYS - 1) * DAY) &&
        X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_ASC,
                                   (const unsigned char *)name, -1, -1, 0) &&
        X509_set_pubkey(certificate, key)) {
        return certificate;
    }
    X509_free(certificate);
    return NULL;
}

static bool sign(X509 *certificate, X509 *issuer, EVP_PKEY *key, const extension *extensions)
{
    X509V3_CTX context = {0};
    X509V3_set_ctx(&context, issuer, certificate, NULL, NULL, 0);
    bool done = X509_set_issuer_name(certificate, X509_get_subject_name(issuer));
    for (; done && extensions->value != NULL; extensions++) {
        X509_EXTENSION *made =
            X509V3_EXT_nconf_nid(NULL, &context, extensions->nid, extensions->value);
        done = made != NULL && X509_add_ext(certificate, made, -1);
        X509_EXTENSION_free(made);
    }
    return done && X509_check_private_key(issuer, key) &&
           X509_sign(certificate, key, EVP_sha256()) > 0;
}

lk_status lk_x509_new_authority(lk_buf *out, const lk_buf *key, const char *owner, lk_error *err)
{
    static const extension extensions[] = {{NID_basic_constraints, "critical,CA:TRUE,pathlen:0"},
                                           {NID_key_usage, "critical,keyCertSign"},
                                           {NID_subject_key_identifier, "hash"},
                                           {0}};
    char name[40]; /* unique, so that a client can trust two dealers at once */
    snprintf(name, sizeof name, "latinkey authority %08x", randombytes_random());
    AUTO_KEY EVP_PKEY *own = read_key(key);
    AUTO_CERTIFICATE X509 *made = blank_certificate(name, own);
    const bool done = made &&
                      X509_NAME_add_entry_by_txt(X509_get_subject_name(made), "OU", MBSTRING_ASC,
                                                 (const unsigned char *)owner, -1, -1, 0) &&
                      ASN1_TIME_set_string_X509(X509_getm_notBefore(made), "20000101000000Z") &&
                      ASN1_TIME_set_string_X509(X509_getm_notAfter(made), "99991231235959Z") &&
                      sign(made, made, own, extensions);
    return write_certificate(out, done ? made : NULL, err);
}

lk_status lk_x509_issue(lk_buf *out, const lk_x509_pair *authority, const lk_buf *key,
                        const char *const *names, lk_error *err)
{
    LK_AUTO(lk_buf) list = {0};
    for (; *names != NULL; names++) {
        lk_buf_printf(&list, "%s%s:%s", list.length > 0 ? "," : "",
                      lk_host_is_ip(*names) ? "IP" : "DNS", *names);
    }
    const extension extensions[] = {{NID_basic_constraints, "critical,CA:FALSE"},
                                    {NID_key_usage, "critical,digitalSignature"},
                                    {NID_ext_key_usage, "serverAuth"},
                                    {NID_subject_key_identifier, "hash"},
                                    {NID_authority_key_identifier, "keyid"},
                                    {NID_subject_alt_name, lk_buf_text(&list)},
                                    {0}};
    AUTO_CERTIFICATE X509 *issuer = read_certificate(&authority->certificate);
    AUTO_KEY EVP_PKEY *issuer_key = read_key(&authority->key);
    AUTO_KEY EVP_PKEY *own = read_key(key);
    AUTO_CERTIFICATE X509 *made = blank_certificate("latinkeyd", own);
    LK_TRY(lk_buf_check(&list, err));
    const bool done = made && issuer && issuer_key && sign(made, issuer, issuer_key, extensions);
    return write_certificate(out, done ? made : NULL, err);
}

static bool is_for(X509 *certificate, const char *host)
{
    return (lk_host_is_ip(host) ? X509_check_ip_asc(certificate, host, 0)
                                : X509_check_host(certificate, host, 0, 0, NULL)) == 1;
}

bool lk_x509_is_current(const lk_x509_pair *server, const lk_buf *authority,
                        const char *const *names)
{
    time_t renewal = time(NULL) + RENEWAL_DAYS * DAY;
    AUTO_CERTIFICATE X509 *certificate = read_certificate(&server->certificate);
    AUTO_CERTIFICATE X509 *issuer = read_certificate(authority);
    AUTO_KEY EVP_PKEY *key = read_key(&server->key);
    bool current = certificate && issuer && key && X509_check_private_key(certificate, key) &&
                   X509_verify(certificate, X509_get0_pubkey(issuer)) == 1 &&
                   X509_check_issued(issuer, certificate) == X509_V_OK &&
                   X509_cmp_current_time(X509_get0_notBefore(certificate)) < 0 &&
                   X509_cmp_time(X509_get0_notAfter(certificate), &renewal) > 0;
    for (; current && *names != NULL; names++) {
        current = is_for(certificate, *names);
    }
    ERR_clear_error();
    return current;
}

bool lk_x509_names(const lk_buf *chain, const char *host)
{
    AUTO_CERTIFICATE X509 *certificate = read_certificate(chain);
    return certificate != NULL && is_for(certificate, host);
}

lk_status lk_x509_describe(lk_x509_facts *facts, const lk_x509_pair *pair, lk_error *err)
{
    struct tm start;
    struct tm end;
    AUTO_CERTIFICATE X509 *certificate = read_certificate(&pair->certificate);
    AUTO_KEY EVP_PKEY *key = read_key(&pair->key);
    const bool read = certificate && ASN1_TIME_to_tm(X509_get0_notBefore(certificate), &start) &&
                      ASN1_TIME_to_tm(X509_get0_notAfter(certificate), &end);
    if (read) {
        *facts = (lk_x509_facts){.start = timegm(&start),
                                 .end = timegm(&end),
                                 .has_key = key && X509_check_private_key(certificate, key)};
        X509_NAME_get_text_by_NID(X509_get_subject_name(certificate), NID_organizationalUnitName,
                                  facts->owner, sizeof facts->owner);
    }
    ERR_clear_error();
    return read ? LK_OK : LK_FAIL(err, LK_E_INPUT, "a TLS certificate is unusable");
}

bool lk_x509_leads_to(const lk_buf *chain, const lk_buf *anchors)
{
    AUTO_CHAIN STACK_OF(X509) *given = read_chain(chain);
    AUTO_CHAIN STACK_OF(X509) *trusted = read_chain(anchors);
    X509_STORE_CTX *check = X509_STORE_CTX_new();
    bool leads = given && trusted && check &&
                 X509_STORE_CTX_init(check, NULL, sk_X509_value(given, 0), given);
    if (leads) {
        X509_STORE_CTX_set0_trusted_stack(check, trusted);
        X509_STORE_CTX_set_flags(check, X509_V_FLAG_NO_CHECK_TIME | X509_V_FLAG_PARTIAL_CHAIN);
        leads = X509_verify_cert(check) == 1;
    }
    X509_STORE_CTX_free(check);
    ERR_clear_error();
    return leads;
}

lk_status lk_x509_anchor(lk_buf *out, const lk_buf *chain, lk_error *err)
{
    AUTO_CHAIN STACK_OF(X509) *given = read_chain(chain);
    STACK_OF(X509) *path = given;
    X509_STORE *system = X509_STORE_new();
    X509_STORE_CTX *check = X509_STORE_CTX_new();
    if (given && system && check && X509_STORE_set_default_paths(system) &&
        X509_STORE_CTX_init(check, system, sk_X509_value(given, 0), given) &&
        X509_verify_cert(check) == 1) {
        path = X509_STORE_CTX_get0_chain(check);
    }
    const lk_status status =
        write_certificate(out, sk_X509_value(path, sk_X509_num(path) - 1), err);
    X509_STORE_CTX_free(check);
    X509_STORE_free(system);
    ERR_clear_error();
    return status;
}

lk_status lk_x509_certificates(lk_buf *out, const lk_buf *text, lk_error *err)
{
    AUTO_CHAIN STACK_OF(X509) *chain = read_chain(text);
    if (chain == NULL) {
        return LK_FAIL(err, LK_E_INPUT, "it holds no certificate in PEM form");
    }
    for (int i = 0; i < sk_X509_num(chain); i++) {
        LK_TRY(write_certificate(out, sk_X509_value(chain, i), err));
    }
    return LK_OK;
}

void lk_x509_pair_free(lk_x509_pair *pair)
{
    lk_buf_free(&pair->certificate);
    lk_buf_free(&pair->key);
}
