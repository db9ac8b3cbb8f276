#include "server/config/webhooks.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "server/net/address.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-"
#define FORM "write `NAME URL whsec_SECRET`, or begin a comment with #"

enum {
    LONGEST_NAME = 32,
    SHORTEST_SECRET = 24,
    LONGEST_SECRET = 64
};

/* What follows `start`, or NULL. */
static const char *after(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

static bool is_loopback(const char *host)
{
    uint8_t address[sizeof(struct in_addr)];
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "::1") == 0 ||
           (inet_pton(AF_INET, host, address) == 1 && address[0] == IN_LOOPBACKNET);
}

/* Whether it is http[s]://[USER@]HOST[:PORT] and any path, all in printable ASCII. */
static bool read_url(lk_endpoint *endpoint, const char *url)
{
    const char *host = after(url, "https://") ? after(url, "https://") : after(url, "http://");
    for (const char *at = url; *at != '\0'; at++) {
        if (*at <= ' ' || *at > '~' || *at == '\\') {
            return false;
        }
    }
    if (host == NULL) {
        return false;
    }
    const char *end = host + strcspn(host, "/?#");
    const char *user_end = memchr(host, '@', (size_t)(end - host));
    host = user_end == NULL ? host : user_end + 1;
    char origin[2 * LK_HOST_TEXT];
    snprintf(origin, sizeof origin, "https://%.*s", (int)(end - host), host);
    return lk_endpoint_from_url(endpoint, origin, NULL) == LK_OK;
}

static lk_status add_secret(lk_webhook *webhook, const char *text, lk_error *err)
{
    if (webhook->secret_count == LK_MAX_WEBHOOK_SECRETS) {
        return LK_FAIL(err, LK_E_USAGE, "give at most %d secrets", LK_MAX_WEBHOOK_SECRETS);
    }
    lk_buf *secret = &webhook->secrets[webhook->secret_count++];
    const lk_base64_form form = strchr(text, '=') == NULL ? LK_BASE64_BARE : LK_BASE64;
    if (lk_base64_decode(secret, text, strlen(text), form, NULL) == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (secret->length < SHORTEST_SECRET || secret->length > LONGEST_SECRET) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a secret is whsec_ and the base64 of %d to %d random bytes, such as "
                       "`openssl rand -base64 32` prints",
                       SHORTEST_SECRET, LONGEST_SECRET);
    }
    return LK_OK;
}

static lk_status add_word(lk_webhook *webhook, const char *word, lk_error *err)
{
    if (after(word, "whsec_") != NULL) {
        return add_secret(webhook, after(word, "whsec_"), err);
    }
    if (after(word, "ca=/") != NULL && webhook->ca == NULL) {
        webhook->ca = after(word, "ca=");
        return LK_OK;
    }
    if (after(word, "proxy=") != NULL && webhook->proxy == NULL &&
        read_url(&(lk_endpoint){0}, after(word, "proxy="))) {
        webhook->proxy = after(word, "proxy=");
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_USAGE,
                   "only whsec_SECRET, one ca=/FULL/PATH and one proxy=http://HOST:PORT may "
                   "follow the URL");
}

/* NULL at the end of the line, or at a comment. */
static const char *next_word(char **line)
{
    while (*line != NULL) {
        const char *word = strsep(line, " \t");
        if (*word != '\0') {
            return *word == '#' ? NULL : word;
        }
    }
    return NULL;
}

static lk_status read_webhook(lk_webhook *webhook, char *line, lk_error *err)
{
    lk_endpoint endpoint;
    webhook->url = next_word(&line);
    if (webhook->url == NULL || strlen(webhook->name) > LONGEST_NAME ||
        webhook->name[strspn(webhook->name, NAME_LETTERS)] != '\0') {
        return LK_FAIL(err, LK_E_USAGE, FORM "; a name has up to %d letters, digits and hyphens",
                       LONGEST_NAME);
    }
    if (!read_url(&endpoint, webhook->url)) {
        return LK_FAIL(err, LK_E_USAGE, "the URL must be https://HOST[:PORT]/PATH, in ASCII");
    }
    for (const char *word = next_word(&line); word != NULL; word = next_word(&line)) {
        LK_TRY(add_word(webhook, word, err));
    }
    if (after(webhook->url, "http://") && (!is_loopback(endpoint.host) || webhook->proxy)) {
        return LK_FAIL(err, LK_E_USAGE, "use https://; http:// is for loopback, with no proxy");
    }
    if (webhook->secret_count == 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the secret is missing; after the URL, write whsec_ and what `openssl rand "
                       "-base64 32` prints");
    }
    return LK_OK;
}

static lk_status parse_line(lk_webhooks *webhooks, char *line, lk_error *err)
{
    const char *name = next_word(&line);
    if (name == NULL) {
        return LK_OK;
    }
    for (size_t i = 0; i < webhooks->count; i++) {
        if (strcmp(webhooks->items[i].name, name) == 0) {
            return LK_FAIL(err, LK_E_USAGE, "an earlier line has the same name; choose another");
        }
    }
    if (webhooks->count == LK_MAX_WEBHOOKS) {
        return LK_FAIL(err, LK_E_USAGE, "there may be at most %d webhooks", LK_MAX_WEBHOOKS);
    }
    lk_webhook *webhook = &webhooks->items[webhooks->count++];
    webhook->name = name;
    return read_webhook(webhook, line, err);
}

lk_status lk_webhooks_parse(lk_webhooks *webhooks, const void *bytes, size_t length, lk_error *err)
{
    LK_TRY(lk_text_decode(&webhooks->text, bytes, length, LK_TEXT_SPACES, err));
    char *rest = (char *)webhooks->text.data;
    for (size_t number = 1; rest != NULL; number++) {
        const lk_status status = parse_line(webhooks, strsep(&rest, "\n"), err);
        if (status != LK_OK) {
            lk_error_prefix(err, "line %zu", number);
            return status;
        }
    }
    return webhooks->count > 0 ? LK_OK : LK_FAIL(err, LK_E_USAGE, "it names no webhook; " FORM);
}

void lk_webhooks_free(lk_webhooks *webhooks)
{
    for (size_t i = 0; i < webhooks->count; i++) {
        for (size_t j = 0; j < LK_MAX_WEBHOOK_SECRETS; j++) {
            lk_buf_free(&webhooks->items[i].secrets[j]);
        }
    }
    lk_buf_free(&webhooks->text);
    *webhooks = (lk_webhooks){0};
}
