#include "client/net/validity.h"

#include <openssl/pem.h>
#include <stdio.h>
#include <time.h>

#include "client/cli/library.h"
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

lk_status lk_validity_explain(const char *pem, bool early, lk_error *err)
{
    const int64_t now = lk_time_now();
    int64_t from = 0;
    int64_t until = 0;
    char dates[96] = "";
    if (find_dates(&from, &until, pem, now, early)) {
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
