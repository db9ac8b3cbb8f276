#include "client/net/https.h"

#define CURL_DISABLE_TYPECHECK /* its macros assume that the library is linked */
#include <curl/curl.h>
#include <dlfcn.h>
#include <openssl/x509_vfy.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/library.h"
#include "client/net/validity.h"
#include "core/base/memory.h"

enum {
    CONNECT_SECONDS = 15,
    SILENCE_SECONDS = 120,
    MAX_ANSWER = 512 * 1024 * 1024 /* the shares of the largest deal fit */
};

/* Loaded on demand: linking libcurl would add 10 ms to the start of every offline command. */
static struct {
    __typeof__(curl_global_init_mem) *global_init_mem;
    __typeof__(curl_easy_init) *easy_init;
    __typeof__(curl_easy_setopt) *easy_setopt;
    __typeof__(curl_easy_perform) *easy_perform;
    __typeof__(curl_easy_getinfo) *easy_getinfo;
    __typeof__(curl_easy_cleanup) *easy_cleanup;
    __typeof__(curl_easy_strerror) *easy_strerror;
    bool ready;
    atomic_bool starved; /* an allocation failed, which libcurl may blame on the network */
} curl;

struct lk_https {
    CURL *handle;
    const char *ca;
    /* Of the last exchange: */
    char detail[CURL_ERROR_SIZE];
    char proxy_variable[sizeof "https_proxy"]; /* the one that libcurl followed, or "" */
    bool sent;
};

static void *watched(void *memory)
{
    if (memory == NULL) {
        curl.starved = true;
    }
    return memory;
}

/* libcurl's buffers hold tokens, shares and secrets, so it gets the allocator that wipes. */
static void *allocate_items(size_t count, size_t size)
{
    return watched(lk_alloc(count, size));
}

static void *allocate(size_t size)
{
    return allocate_items(size, 1);
}

static void *reallocate(void *memory, size_t size)
{
    return watched(lk_grow(memory, size, 1));
}

static char *duplicate(const char *text)
{
    return watched(lk_strdup(text));
}

static lk_status load_curl(lk_error *err)
{
    if (curl.ready) {
        return LK_OK;
    }
    /* libcurl would write the keys of every TLS session there. */
    unsetenv("SSLKEYLOGFILE");
    void *library = dlopen("libcurl.so.4", RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) lk_library_find(library, "curl_" #name, &curl.name)
    if (library == NULL || !FIND(global_init_mem) || !FIND(easy_init) || !FIND(easy_setopt) ||
        !FIND(easy_perform) || !FIND(easy_getinfo) || !FIND(easy_cleanup) || !FIND(easy_strerror)) {
        return LK_FAIL(err, LK_E_IO, "this command needs libcurl; install libcurl4 (%s)",
                       dlerror());
    }
#undef FIND
    curl.ready = curl.global_init_mem(CURL_GLOBAL_DEFAULT, allocate, lk_free, reallocate, duplicate,
                                      allocate_items) == CURLE_OK;
    return curl.ready ? LK_OK : LK_FAIL(err, LK_E_INTERNAL, "libcurl does not start");
}

#define SET(option, value) (curl.easy_setopt(https->handle, CURLOPT_##option, value) == CURLE_OK)

static size_t receive(char *bytes, size_t size, size_t count, void *context)
{
    lk_buf *body = context;
    if (size * count > MAX_ANSWER - body->length) {
        return 0;
    }
    lk_buf_add(body, bytes, size * count);
    return body->failed ? 0 : size * count;
}

static bool starts_with(const char *text, size_t length, const char *start)
{
    return length >= strlen(start) && memcmp(text, start, strlen(start)) == 0;
}

/* Only libcurl's trace tells whether it chose a proxy, and our request from one to the proxy. */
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

static bool set_trust(lk_https *https, lk_trust trust)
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
    char *pem = lk_strdup(trust.ca);
    struct curl_blob blob = {pem, strlen(trust.ca), CURL_BLOB_COPY};
    const bool done = pem != NULL && SET(CAINFO_BLOB, &blob);
    lk_free(pem);
    return done;
}

/* The proxy variables would send even loopback traffic to the proxy. */
static bool set_proxy_exceptions(lk_https *https)
{
    const char *own = getenv("no_proxy");
    own = own != NULL ? own : getenv("NO_PROXY");
    if (own != NULL && strcmp(own, "*") == 0) {
        return true;
    }
    lk_buf hosts = {0};
    lk_buf_printf(&hosts, "localhost,127.0.0.1,127.0.0.0/8,::1,%s", own == NULL ? "" : own);
    const bool done = !hosts.failed && SET(NOPROXY, lk_buf_text(&hosts));
    lk_buf_free(&hosts);
    return done;
}

static bool configure(lk_https *https, lk_trust trust)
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
           SET(USERAGENT, "latinkey/" LK_VERSION) && SET(ERRORBUFFER, https->detail) &&
           SET(WRITEFUNCTION, receive) && SET(DEBUGFUNCTION, trace) && SET(DEBUGDATA, https) &&
           SET(VERBOSE, 1L) && set_trust(https, trust) && set_proxy_exceptions(https);
}

lk_status lk_https_open(lk_https **https, lk_trust trust, lk_error *err)
{
    *https = NULL;
    /* libcurl takes any other text for the name of a key file, and ';' for "or". */
    if (trust.pin != NULL &&
        (strncmp(trust.pin, "sha256//", strlen("sha256//")) != 0 || strchr(trust.pin, ';'))) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer's TLS pin is not of the form sha256//BASE64");
    }
    const lk_status status = load_curl(err);
    if (status != LK_OK) {
        return status;
    }
    lk_https *made = lk_alloc(1, sizeof *made);
    if (made == NULL) {
        return LK_NO_MEMORY(err);
    }
    made->ca = trust.ca;
    made->handle = curl.easy_init();
    if (made->handle == NULL || !configure(made, trust)) {
        lk_https_close(made);
        return LK_FAIL(err, LK_E_INTERNAL,
                       "cannot set libcurl up: it is out of memory, or older than 7.77");
    }
    *https = made;
    return LK_OK;
}

void lk_https_close(lk_https *https)
{
    if (https != NULL) {
        curl.easy_cleanup(https->handle);
        lk_free(https);
    }
}

/* Appends the server's certificates, from a handshake that trusts anyone and sends no request. */
static void add_certificates(lk_buf *pem, const char *url)
{
    lk_https *https = NULL;
    struct curl_certinfo *chain = NULL;
    if (lk_https_open(&https, (lk_trust){.anyone = true}, NULL) == LK_OK && SET(URL, url) &&
        SET(CONNECT_ONLY, 1L) && SET(CERTINFO, 1L) &&
        curl.easy_perform(https->handle) == CURLE_OK) {
        curl.easy_getinfo(https->handle, CURLINFO_CERTINFO, &chain);
    }
    for (int i = 0; chain != NULL && i < chain->num_of_certs; i++) {
        for (const struct curl_slist *item = chain->certinfo[i]; item != NULL; item = item->next) {
            if (starts_with(item->data, strlen(item->data), "Cert:")) {
                lk_buf_add_text(pem, item->data + strlen("Cert:"));
            }
        }
    }
    lk_https_close(https);
}

static lk_status explain_distrust(const lk_https *https, const char *url, const char *detail,
                                  lk_error *err)
{
    long verdict = X509_V_OK;
    curl.easy_getinfo(https->handle, CURLINFO_SSL_VERIFYRESULT, &verdict);
    if (verdict != X509_V_ERR_CERT_NOT_YET_VALID && verdict != X509_V_ERR_CERT_HAS_EXPIRED) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the server's certificate is not trusted, so nothing was sent (%s). Check "
                       "\"url\" and \"ca\" in the profile.",
                       detail);
    }
    LK_AUTO(lk_buf) pem = {0};
    add_certificates(&pem, url);
    lk_buf_add_text(&pem, https->ca != NULL ? https->ca : "");
    return lk_validity_explain(lk_buf_text(&pem), verdict == X509_V_ERR_CERT_NOT_YET_VALID, err);
}

static lk_status explain(const lk_https *https, const char *url, CURLcode code, lk_error *err)
{
    const char *detail = https->detail[0] != '\0' ? https->detail : curl.easy_strerror(code);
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
                       strstr(detail, " '") != NULL ? curl.easy_strerror(code) : detail);
    }
    if (code == CURLE_COULDNT_CONNECT) {
        return LK_FAIL(err, LK_E_NETWORK, "cannot connect. Is latinkeyd running there?");
    }
    return LK_FAIL(err, LK_E_NETWORK, "%s", detail);
}

static CURLcode perform(lk_https *https, const lk_https_request *request,
                        const struct curl_slist *headers, lk_https_answer *answer)
{
    const bool has_body = request->body != NULL;
    const bool ready = SET(URL, request->url) && SET(HTTPHEADER, headers) &&
                       SET(WRITEDATA, &answer->body) && SET(CUSTOMREQUEST, request->method) &&
                       (has_body ? SET(POSTFIELDSIZE_LARGE, (curl_off_t)request->body->length) &&
                                       SET(POSTFIELDS, lk_buf_text(request->body))
                                 : SET(HTTPGET, 1L));
    if (!ready) {
        return CURLE_OUT_OF_MEMORY;
    }
    https->detail[0] = '\0';
    https->proxy_variable[0] = '\0';
    https->sent = false;
    curl.starved = false;
    const CURLcode code = curl.easy_perform(https->handle);
    curl_off_t wait = 0;
    curl.easy_getinfo(https->handle, CURLINFO_RESPONSE_CODE, &answer->status);
    curl.easy_getinfo(https->handle, CURLINFO_RETRY_AFTER, &wait);
    answer->sent = https->sent;
    answer->pin_differed = code == CURLE_SSL_PINNEDPUBKEYNOTMATCH;
    answer->retry_after = (long)wait;
    const bool starved = code != CURLE_OK && !answer->pin_differed && curl.starved;
    return answer->body.failed || starved ? CURLE_OUT_OF_MEMORY : code;
}

lk_status lk_https_send(lk_https *https, const lk_https_request *request, lk_https_answer *answer,
                        lk_error *err)
{
    *answer = (lk_https_answer){0};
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
    curl.easy_setopt(https->handle, CURLOPT_HTTPHEADER, NULL);
    for (size_t i = 0; i < LK_COUNT(lines); i++) {
        lk_buf_free(&lines[i]);
    }
    return code == CURLE_OK ? LK_OK : explain(https, request->url, code, err);
}
