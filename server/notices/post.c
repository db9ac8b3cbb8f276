#include "server/notices/post.h"

#include <inttypes.h>
#include <sodium.h>
#include <unistd.h>

#include "host/files.h"
#include "host/libcurl.h"
#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"

typedef struct {
    CURL *handle;
    lk_buf lines[4];
    struct curl_slist headers[4];
} request;

static void request_free(request *sent)
{
    lk_curl_close(sent->handle);
    for (size_t i = 0; i < LK_COUNT(sent->lines); i++) {
        lk_buf_free(&sent->lines[i]);
    }
}

lk_status lk_post_prepare(const lk_webhook *webhook, lk_error *err)
{
    if (webhook->ca != NULL && eaccess(webhook->ca, R_OK) != 0) {
        return lk_file_failure("read", webhook->ca, err);
    }
    return lk_curl_load(err);
}

static void add_signature(lk_buf *line, const lk_buf *secret, const lk_buf *content)
{
    crypto_auth_hmacsha256_state state;
    uint8_t tag[crypto_auth_hmacsha256_BYTES];
    crypto_auth_hmacsha256_init(&state, secret->data, secret->length);
    crypto_auth_hmacsha256_update(&state, content->data, content->length);
    crypto_auth_hmacsha256_final(&state, tag);
    sodium_memzero(&state, sizeof state);
    lk_buf_add_text(line, " v1,");
    lk_base64_add(line, tag, sizeof tag, LK_BASE64);
}

static lk_status write_headers(request *sent, const lk_webhook *webhook, const lk_notice *notice,
                               lk_error *err)
{
    const int64_t now = lk_time_now();
    LK_AUTO(lk_buf) content = {0};
    lk_buf_printf(&content, "%s.%" PRId64 ".%s", notice->id, now, lk_buf_text(&notice->body));
    LK_TRY(lk_buf_check(&content, err));
    lk_buf_add_text(&sent->lines[0], "Content-Type: application/json");
    lk_buf_printf(&sent->lines[1], "webhook-id: %s", notice->id);
    lk_buf_printf(&sent->lines[2], "webhook-timestamp: %" PRId64, now);
    lk_buf_add_text(&sent->lines[3], "webhook-signature:");
    for (size_t i = 0; i < webhook->secret_count; i++) {
        add_signature(&sent->lines[3], &webhook->secrets[i], &content);
    }
    for (size_t i = 0; i < LK_COUNT(sent->lines); i++) {
        LK_TRY(lk_buf_check(&sent->lines[i], err));
        sent->headers[i].data = (char *)sent->lines[i].data;
        sent->headers[i].next = i + 1 < LK_COUNT(sent->lines) ? &sent->headers[i + 1] : NULL;
    }
    return LK_OK;
}

/* The status says all, so the exchange ends at the first byte of a body, however long. */
static size_t take_nothing(const char *bytes, size_t size, size_t count, void *context)
{
    (void)bytes;
    (void)size;
    (void)count;
    (void)context;
    return 0;
}

static int is_stopped(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                      curl_off_t sent)
{
    (void)to_get;
    (void)got;
    (void)to_send;
    (void)sent;
    return atomic_load((atomic_bool *)context);
}

#define SET(option, value) LK_CURL_SET(handle, option, value)

/* An empty proxy and an empty list of exceptions keep the environment's from applying. */
static bool set_route(CURL *handle, const lk_webhook *webhook)
{
#if LIBCURL_VERSION_NUM >= 0x075700
    (void)SET(QUICK_EXIT, 1L); /* else giving up would wait for a silent name server */
#endif
    return SET(URL, webhook->url) && SET(FOLLOWLOCATION, 0L) && SET(NOPROXY, "") &&
           SET(PROXY, webhook->proxy == NULL ? "" : webhook->proxy) &&
           SET(SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2) &&
           (webhook->ca == NULL || (SET(CAINFO, webhook->ca) && SET(CAPATH, NULL)));
}

static bool set_exchange(const request *sent, const lk_notice *notice, atomic_bool *stop)
{
    CURL *handle = sent->handle;
    return SET(HTTPHEADER, sent->headers) && SET(POSTFIELDS, lk_buf_text(&notice->body)) &&
           SET(USERAGENT, "latinkeyd/" LK_VERSION) && SET(NOSIGNAL, 1L) &&
           SET(HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1) && SET(TIMEOUT, (long)LK_POST_SECONDS) &&
           SET(WRITEFUNCTION, take_nothing) && SET(XFERINFOFUNCTION, is_stopped) &&
           SET(XFERINFODATA, stop) && SET(NOPROGRESS, 0L);
}

lk_status lk_post(const lk_webhook *webhook, const lk_notice *notice, atomic_bool *stop,
                  lk_error *err)
{
    LK_AUTO(request) sent = {.handle = lk_curl.easy_init()};
    LK_TRY(write_headers(&sent, webhook, notice, err));
    if (sent.handle == NULL || !set_route(sent.handle, webhook) ||
        !set_exchange(&sent, notice, stop)) {
        return LK_NO_MEMORY(err);
    }
    long answer = 0;
    const CURLcode code = lk_curl.easy_perform(sent.handle);
    lk_curl.easy_getinfo(sent.handle, CURLINFO_RESPONSE_CODE, &answer);
    if (answer < 200) {
        /* libcurl's fuller message would name the host. */
        return LK_FAIL(err, LK_E_NETWORK, "no answer: %s", lk_curl.easy_strerror(code));
    }
    if (answer < 300) {
        return LK_OK;
    }
    const bool unwell = answer == 408 || answer == 429 || answer > 500;
    return LK_FAIL(err, unwell ? LK_E_NETWORK : LK_E_INPUT, "the receiver answered %ld%s", answer,
                   answer < 400 ? "; redirects are not followed, so give the final URL" : "");
}
