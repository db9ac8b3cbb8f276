#include "client/net/https.h"

#include <openssl/x509_vfy.h>
#include <stdio.h>
#include <string.h>

#include "client/net/libcurl.h"
#include "client/net/validity.h"
#include "core/base/memory.h"

struct lk_https {
    CURL *handle;
    const char *ca;
    /* Of the last exchange: */
    char detail[CURL_ERROR_SIZE];
    char proxy_variable[sizeof "https_proxy"]; /* the one that libcurl followed, or "" */
    bool sent;
};

static size_t receive(char *bytes, size_t size, size_t count, void *context)
{
    lk_https_answer *answer = context;
    lk_buf *body = &answer->body;
    if (size * count > answer->limit - body->length) {
        return 0;
    }
    lk_buf_add(body, bytes, size * count);
    return body->failed ? 0 : size * count;
}

static bool starts_with(const char *text, size_t length, const char *start)
{
    return length >= strlen(start) && memcmp(text, start, strlen(start)) == 0;
}

/* Notes what only libcurl's trace tells: which proxy it chose, and whether our request left. */
static int trace(CURL *handle, curl_infotype type, char *text, size_t length, void *context)
{
    static const char uses[] = "Uses proxy env variable ";
    static const char *const names[] = {"https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"};
    lk_https *https = context;
    (void)handle;
    https->sent |= type == CURLINFO_HEADER_OUT && !starts_with(text, length, "CONNECT ");
    if (type != CURLINFO_TEXT || !starts_with(text, length, uses)) {
        return 0;
    }
    for (size_t i = 0; i < LK_COUNT(names); i++) {
        if (starts_with(text + strlen(uses), length - strlen(uses), names[i])) {
            snprintf(https->proxy_variable, sizeof https->proxy_variable, "%s", names[i]);
        }
    }
    return 0;
}

lk_status lk_https_open(lk_https **https, lk_trust trust, lk_error *err)
{
    LK_TRY(LK_NEW(*https, 1, err));
    (*https)->ca = trust.ca;
    LK_TRY(lk_curl_open(&(*https)->handle, trust, err));
    CURL *handle = (*https)->handle;
    const bool ready = LK_CURL_SET(handle, ERRORBUFFER, (*https)->detail) &&
                       LK_CURL_SET(handle, WRITEFUNCTION, receive) &&
                       LK_CURL_SET(handle, DEBUGFUNCTION, trace) &&
                       LK_CURL_SET(handle, DEBUGDATA, *https) && LK_CURL_SET(handle, VERBOSE, 1L);
    return ready ? LK_OK : LK_NO_MEMORY(err);
}

void lk_https_close(lk_https *https)
{
    if (https != NULL) {
        lk_curl_close(https->handle);
        lk_free(https);
    }
}

static lk_status explain_distrust(const lk_https *https, const char *url, const char *detail,
                                  lk_error *err)
{
    long verdict = X509_V_OK;
    lk_curl.easy_getinfo(https->handle, CURLINFO_SSL_VERIFYRESULT, &verdict);
    if (verdict != X509_V_ERR_CERT_NOT_YET_VALID && verdict != X509_V_ERR_CERT_HAS_EXPIRED) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the server's certificate is not trusted, so nothing was sent (%s). Check "
                       "\"url\" and \"ca\" in the profile.",
                       detail);
    }
    return lk_validity_explain(url, https->ca, verdict == X509_V_ERR_CERT_NOT_YET_VALID, err);
}

static lk_status explain(const lk_https *https, const char *url, CURLcode code, lk_error *err)
{
    const char *detail = https->detail[0] != '\0' ? https->detail : lk_curl.easy_strerror(code);
    switch (code) {
    case CURLE_OUT_OF_MEMORY:
        return LK_NO_MEMORY(err);
    case CURLE_SSL_PINNEDPUBKEYNOTMATCH:
        return LK_FAIL(err, LK_E_NETWORK,
                       "the server's TLS key differs from the pin in the invitation, so nothing "
                       "was sent. Tell the operator.");
    case CURLE_PEER_FAILED_VERIFICATION:
        return explain_distrust(https, url, detail, err);
    case CURLE_SSL_CACERT_BADFILE:
        return LK_FAIL(err, LK_E_INPUT, "the profile's \"ca\" is damaged; get a new copy");
    default:
        break;
    }
    if (https->proxy_variable[0] != '\0' && !https->sent) {
        /* libcurl quotes a malformed address, with any password in it. */
        return LK_FAIL(err, LK_E_NETWORK,
                       "cannot connect through the proxy that $%s names, so nothing was sent (%s). "
                       "Check the proxy, or add the dealer's host to $no_proxy.",
                       https->proxy_variable,
                       strstr(detail, " '") != NULL ? lk_curl.easy_strerror(code) : detail);
    }
    if (code == CURLE_COULDNT_CONNECT) {
        return LK_FAIL(err, LK_E_NETWORK, "cannot connect. Is latinkeyd running there?");
    }
    return LK_FAIL(err, LK_E_NETWORK, "%s", detail);
}

static CURLcode perform(lk_https *https, const lk_https_request *request,
                        const struct curl_slist *headers, lk_https_answer *answer)
{
    CURL *handle = https->handle;
    const bool has_body = request->body != NULL;
    const bool ready =
        LK_CURL_SET(handle, URL, request->url) && LK_CURL_SET(handle, HTTPHEADER, headers) &&
        LK_CURL_SET(handle, WRITEDATA, answer) &&
        LK_CURL_SET(handle, CUSTOMREQUEST, request->method) &&
        (has_body ? LK_CURL_SET(handle, POSTFIELDSIZE_LARGE, (curl_off_t)request->body->length) &&
                        LK_CURL_SET(handle, POSTFIELDS, lk_buf_text(request->body))
                  : LK_CURL_SET(handle, HTTPGET, 1L));
    if (!ready) {
        return CURLE_OUT_OF_MEMORY;
    }
    https->detail[0] = '\0';
    https->proxy_variable[0] = '\0';
    https->sent = false;
    lk_curl.out_of_memory = false;
    const CURLcode code = lk_curl.easy_perform(handle);
    curl_off_t wait = 0;
    lk_curl.easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &answer->status);
    lk_curl.easy_getinfo(handle, CURLINFO_RETRY_AFTER, &wait);
    answer->sent = https->sent;
    answer->pin_differed = code == CURLE_SSL_PINNEDPUBKEYNOTMATCH;
    answer->retry_after = (long)wait;
    const bool out_of_memory = code != CURLE_OK && !answer->pin_differed && lk_curl.out_of_memory;
    return answer->body.failed || out_of_memory ? CURLE_OUT_OF_MEMORY : code;
}

lk_status lk_https_send(lk_https *https, const lk_https_request *request, lk_https_answer *answer,
                        lk_error *err)
{
    *answer = (lk_https_answer){.limit = request->max_answer};
    const char *const wanted[][2] = {
        {"Accept: ", "application/json"},
        {"Expect:", ""},
        {"Content-Type: ", request->body != NULL ? "application/json" : NULL},
        {"Authorization: Bearer ", request->token},
        {"Idempotency-Key: ", request->idempotency_key},
    };
    lk_buf lines[LK_COUNT(wanted)] = {0};
    struct curl_slist nodes[LK_COUNT(wanted)];
    struct curl_slist *headers = NULL;
    bool failed = false;
    for (size_t i = 0; i < LK_COUNT(wanted); i++) {
        if (wanted[i][1] != NULL) {
            lk_buf_printf(&lines[i], "%s%s", wanted[i][0], wanted[i][1]);
            failed |= lines[i].failed;
            nodes[i] = (struct curl_slist){(char *)lines[i].data, headers};
            headers = &nodes[i];
        }
    }
    const CURLcode code = failed ? CURLE_OUT_OF_MEMORY : perform(https, request, headers, answer);
    lk_curl.easy_setopt(https->handle, CURLOPT_HTTPHEADER, NULL);
    for (size_t i = 0; i < LK_COUNT(lines); i++) {
        lk_buf_free(&lines[i]);
    }
    if (code == CURLE_WRITE_ERROR && !answer->body.failed) {
        return LK_FAIL(err, LK_E_NETWORK, "the server's answer is too large: over %zu MiB",
                       answer->limit / (1024 * 1024));
    }
    return code == CURLE_OK ? LK_OK : explain(https, request->url, code, err);
}
