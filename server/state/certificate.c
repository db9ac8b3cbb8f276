#include "server/state/certificate.h"

#include <string.h>

#include "proto/text/text.h"
#include "proto/text/timestamp.h"
#include "server/state/keys.h"
#include "server/tls/serving.h"

enum {
    LARGEST_PEM = 1024 * 1024,
    USUAL_NAMES = 5,
    WARNING_SECONDS = 14 * 24 * 60 * 60
};

/* PEM is ASCII, whatever an editor wrapped it in. */
static lk_status read_pem(lk_buf *out, const char *path, bool secret, lk_error *err)
{
    lk_buf bytes = {0};
    lk_status status =
        secret ? lk_key_file_read(&bytes, path, err) : lk_file_read(&bytes, path, LARGEST_PEM, err);
    if (status == LK_OK) {
        status = lk_text_decode(out, bytes.data, bytes.length, LK_TEXT_LOSSY, err);
    }
    lk_buf_free(&bytes);
    return status;
}

static lk_status read_certificates(lk_buf *out, const char *path, lk_error *err)
{
    lk_buf text = {0};
    lk_status status = read_pem(&text, path, false, err);
    if (status == LK_OK && (status = lk_x509_certificates(out, &text, err)) != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
    }
    lk_buf_free(&text);
    return status;
}

static lk_status establish_key(lk_buf *key, const char *path, lk_error *err)
{
    if (lk_path_exists(path)) {
        return read_pem(key, path, true, err);
    }
    const lk_status status = lk_x509_new_key(key, err);
    return status == LK_OK ? lk_file_create(path, key->data, key->length, err) : status;
}

/* The key is written first, so a certificate without one is a loss and not a crash. */
static lk_status establish_authority(lk_x509_pair *authority, const lk_config *config,
                                     lk_error *err)
{
    lk_path key;
    lk_path certificate;
    lk_status status = lk_path_join(&key, config->keys.text, LK_AUTHORITY_KEY_FILE, err);
    if (status == LK_OK) {
        status = lk_path_join(&certificate, config->keys.text, LK_AUTHORITY_FILE, err);
    }
    if (status != LK_OK) {
        return status;
    }
    const bool exists = lk_path_exists(certificate.text);
    if (exists && !lk_path_exists(key.text)) {
        return LK_FAIL(err, LK_E_IO,
                       "%s is missing. Restore it; or remove " LK_AUTHORITY_FILE
                       " too, and hand out every profile again",
                       lk_text_brief(key.text).text);
    }
    status = establish_key(&authority->key, key.text, err);
    if (status != LK_OK || exists) {
        return status == LK_OK ? read_certificates(&authority->certificate, certificate.text, err)
                               : status;
    }
    lk_buf *made = &authority->certificate;
    status = lk_x509_new_authority(made, &authority->key, err);
    return status == LK_OK ? lk_file_create(certificate.text, made->data, made->length, err)
                           : status;
}

static const char *public_host(const lk_config *config)
{
    return config->public.port != 0 ? config->public.host : lk_endpoint_local_host(&config->listen);
}

static void add_name(const char **names, const char *name)
{
    while (*names != NULL && strcmp(*names, name) != 0) {
        names++;
    }
    *names = name;
}

static lk_status renew_if_due(lk_x509_pair *pair, const lk_x509_pair *authority,
                              const lk_config *config, lk_error *err)
{
    const char *names[USUAL_NAMES + LK_MAX_TLS_NAMES + 1] = {"localhost", "127.0.0.1", "::1"};
    add_name(names, lk_endpoint_local_host(&config->listen));
    add_name(names, public_host(config));
    for (size_t i = 0; i < config->tls_name_count; i++) {
        add_name(names, config->tls_names[i]);
    }
    lk_path path;
    lk_buf *text = &pair->certificate;
    lk_status status = lk_path_join(&path, config->state.text, LK_CERTIFICATE_FILE, err);
    if (status != LK_OK || (read_certificates(text, path.text, NULL) == LK_OK &&
                            lk_x509_is_current(pair, &authority->certificate, names))) {
        return status;
    }
    lk_buf_free(text);
    status = lk_x509_issue(text, authority, &pair->key, names, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the tls files in %s", lk_text_brief(config->keys.text).text);
        return status;
    }
    LK_JOURNAL(LK_JOURNAL_INFO, "certificate_issued", LK_NOTE_TEXT("file", path.text));
    return lk_file_replace(path.text, text->data, text->length, err);
}

static lk_status self_made(lk_x509_pair *pair, const lk_config *config, lk_error *err)
{
    lk_x509_pair authority = {0};
    lk_path key;
    lk_status status = establish_authority(&authority, config, err);
    if (status == LK_OK) {
        status = lk_path_join(&key, config->keys.text, LK_TLS_KEY_FILE, err);
    }
    if (status == LK_OK) {
        status = establish_key(&pair->key, key.text, err);
    }
    if (status == LK_OK) {
        status = renew_if_due(pair, &authority, config, err);
    }
    lk_x509_pair_free(&authority);
    return status;
}

static lk_status operators_own(lk_x509_pair *pair, const lk_config *config, lk_error *err)
{
    const lk_status status = read_certificates(&pair->certificate, config->tls_cert, err);
    return status == LK_OK ? read_pem(&pair->key, config->tls_key, true, err) : status;
}

lk_status lk_certificate_install(const lk_config *config, lk_error *err)
{
    lk_x509_pair pair = {0};
    const bool own = config->tls_cert != NULL;
    lk_status status = own ? operators_own(&pair, config, err) : self_made(&pair, config, err);
    if (status == LK_OK && (status = lk_serving_install(&pair, err)) != LK_OK && own) {
        lk_error_prefix(err, "%s with %s", lk_text_brief(config->tls_cert).text,
                        lk_text_brief(config->tls_key).text);
    }
    if (status == LK_OK && !lk_x509_names(&pair.certificate, public_host(config))) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "certificate_lacks_name",
                   LK_NOTE_TEXT("host", public_host(config)),
                   LK_NOTE_TEXT("advice", "set url to a name that the certificate has"));
    }
    if (status == LK_OK && lk_serving_expiry() < lk_time_now() + WARNING_SECONDS) {
        const lk_timestamp end = lk_time_text(lk_serving_expiry());
        LK_JOURNAL(LK_JOURNAL_WARNING, "certificate_expires", LK_NOTE_TEXT("at", end.text));
    }
    lk_x509_pair_free(&pair);
    return status;
}

lk_status lk_certificate_anchor(lk_buf *out, const lk_config *config, lk_error *err)
{
    if (config->tls_ca != NULL) {
        return read_certificates(out, config->tls_ca, err);
    }
    if (config->tls_cert == NULL) {
        lk_path path;
        const lk_status status = lk_path_join(&path, config->keys.text, LK_AUTHORITY_FILE, err);
        return status == LK_OK ? read_certificates(out, path.text, err) : status;
    }
    lk_buf chain = {0};
    lk_status status = read_certificates(&chain, config->tls_cert, err);
    if (status == LK_OK) {
        status = lk_x509_anchor(out, &chain, err);
    }
    lk_buf_free(&chain);
    return status;
}
