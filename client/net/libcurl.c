#include "client/net/libcurl.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    CONNECT_SECONDS = 15,
    SILENCE_SECONDS = 120
};

#define SET(option, value) LK_CURL_SET(handle, option, value)

static bool set_trust(CURL *handle, lk_trust trust)
{
    if (trust.ca == NULL && trust.pin == NULL && !trust.anyone) {
        return true;
    }
    /* Unless both are cleared, the system's authorities are trusted as well. */
    if (!SET(CAINFO, NULL) || !SET(CAPATH, NULL)) {
        return false;
    }
    if (trust.ca == NULL) {
        /* The pin is checked even so, and is all that a holder knows of the dealer's TLS. */
        return SET(PINNEDPUBLICKEY, trust.pin) && SET(SSL_VERIFYPEER, 0L) &&
               SET(SSL_VERIFYHOST, 0L);
    }
    LK_AUTO_FREE char *pem = lk_strdup(trust.ca);
    struct curl_blob blob = {pem, strlen(trust.ca), CURL_BLOB_COPY};
    return pem != NULL && SET(CAINFO_BLOB, &blob);
}

/* The proxy variables would send even loopback traffic to the proxy. */
static bool set_proxy_exceptions(CURL *handle)
{
    const char *own = getenv("no_proxy");
    own = own != NULL ? own : getenv("NO_PROXY");
    if (own != NULL && strcmp(own, "*") == 0) {
        return true;
    }
    LK_AUTO(lk_buf) hosts = {0};
    lk_buf_printf(&hosts, "localhost,127.0.0.1,127.0.0.0/8,::1,%s", own == NULL ? "" : own);
    return !hosts.failed && SET(NOPROXY, lk_buf_text(&hosts));
}

static bool configure(CURL *handle, lk_trust trust)
{
#if LIBCURL_VERSION_NUM >= 0x075500
    const bool only_https = SET(PROTOCOLS_STR, "https");
#else
    const bool only_https = SET(PROTOCOLS, (long)CURLPROTO_HTTPS);
#endif
    return only_https && SET(SSLVERSION, (long)CURL_SSLVERSION_TLSv1_3) &&
           SET(HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1) && SET(PATH_AS_IS, 1L) &&
           SET(NOSIGNAL, 1L) && SET(CONNECTTIMEOUT, (long)CONNECT_SECONDS) &&
           SET(LOW_SPEED_LIMIT, 1L) && SET(LOW_SPEED_TIME, (long)SILENCE_SECONDS) &&
           SET(USERAGENT, "latinkey/" LK_VERSION) && set_trust(handle, trust) &&
           set_proxy_exceptions(handle);
}

lk_status lk_curl_open(CURL **handle, lk_trust trust, lk_error *err)
{
    *handle = NULL;
    /* libcurl takes any other text for the name of a key file, and ';' for "or". */
    if (trust.pin != NULL &&
        (strncmp(trust.pin, "sha256//", strlen("sha256//")) != 0 || strchr(trust.pin, ';'))) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer's TLS pin is not of the form sha256//BASE64");
    }
    LK_TRY(lk_curl_load(err));
    *handle = lk_curl.easy_init();
    if (*handle == NULL || !configure(*handle, trust)) {
        return LK_FAIL(err, LK_E_INTERNAL,
                       "cannot set libcurl up: it is out of memory, or older than 7.77");
    }
    return LK_OK;
}
