#include "client/net/validity.h"

#include <openssl/pem.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "client/net/libcurl.h"
#include "host/library.h"
#include "proto/text/timestamp.h"

static struct {
    __typeof__(BIO_new_mem_buf) *BIO_new_mem_buf;
    __typeof__(BIO_free) *BIO_free;
    __typeof__(PEM_read_bio_X509) *PEM_read_bio_X509;
    __typeof__(X509_get0_notBefore) *X509_get0_notBefore;
    __typeof__(X509_get0_notAfter) *X509_get0_notAfter;
    __typeof__(X509_free) *X509_free;
    __typeof__(ASN1_TIME_to_tm) *ASN1_TIME_to_tm;
} crypto;

static bool load_crypto(void)
{
    void *library = dlopen("libcrypto.so.3", RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) lk_library_find(library, #name, &crypto.name)
    return library != NULL && FIND(BIO_new_mem_buf) && FIND(BIO_free) && FIND(PEM_read_bio_X509) &&
           FIND(X509_get0_notBefore) && FIND(X509_get0_notAfter) && FIND(X509_free) &&
           FIND(ASN1_TIME_to_tm);
#undef FIND
}

static int64_t seconds_of(const ASN1_TIME *time)
{
    struct tm parts = {0};
    return crypto.ASN1_TIME_to_tm(time, &parts) == 1 ? timegm(&parts) : 0;
}

static bool find_dates(int64_t *from, int64_t *until, const char *pem, int64_t now, bool early)
{
    BIO *source = load_crypto() ? crypto.BIO_new_mem_buf(pem, -1) : NULL;
    if (source == NULL) {
        return false;
    }
    bool found = false;
    X509 *certificate = NULL;
    while (!found && (certificate = crypto.PEM_read_bio_X509(source, NULL, NULL, NULL)) != NULL) {
        *from = seconds_of(crypto.X509_get0_notBefore(certificate));
        *until = seconds_of(crypto.X509_get0_notAfter(certificate));
        found = early ? now < *from : now >= *until;
        crypto.X509_free(certificate);
    }
    crypto.BIO_free(source);
    return found;
}

/* Appends the server's certificates, from a handshake that trusts anyone and sends no request. */
static void add_certificates(lk_buf *pem, const char *url)
{
    CURL *handle = NULL;
    struct curl_certinfo *chain = NULL;
    if (lk_curl_open(&handle, (lk_trust){.anyone = true}, NULL) == LK_OK &&
        LK_CURL_SET(handle, URL, url) && LK_CURL_SET(handle, CONNECT_ONLY, 1L) &&
        LK_CURL_SET(handle, CERTINFO, 1L) && lk_curl.easy_perform(handle) == CURLE_OK) {
        lk_curl.easy_getinfo(handle, CURLINFO_CERTINFO, &chain);
    }
    for (int i = 0; chain != NULL && i < chain->num_of_certs; i++) {
        for (const struct curl_slist *item = chain->certinfo[i]; item != NULL; item = item->next) {
            if (strncmp(item->data, "Cert:", strlen("Cert:")) == 0) {
                lk_buf_add_text(pem, item->data + strlen("Cert:"));
            }
        }
    }
    lk_curl_close(handle);
}

lk_status lk_validity_explain(const char *url, const char *ca, bool early, lk_error *err)
{
    LK_AUTO(lk_buf) pem = {0};
    add_certificates(&pem, url);
    lk_buf_add_text(&pem, ca != NULL ? ca : "");
    const int64_t now = lk_time_now();
    int64_t from = 0;
    int64_t until = 0;
    char dates[96] = "";
    if (find_dates(&from, &until, lk_buf_text(&pem), now, early)) {
        snprintf(dates, sizeof dates, "It is valid from %s until %s. ", lk_time_text(from).text,
                 lk_time_text(until).text);
    }
    return LK_FAIL(err, LK_E_NETWORK,
                   "the certificate of the server or its authority %s, so nothing was sent. %sThis "
                   "machine's clock says %s. If that is wrong, set it. If it is right, the "
                   "dealer's clock %s: tell its operator.",
                   early ? "is not yet valid" : "has expired", dates, lk_time_text(now).text,
                   early ? "was ahead when it made the certificate"
                         : "is or was behind, or the certificate was not renewed");
}
