/* The file that names the webhooks. docs/notices.md gives its form. */
#ifndef LK_SERVER_CONFIG_WEBHOOKS_H
#define LK_SERVER_CONFIG_WEBHOOKS_H

#include "core/base/buffer.h"

enum {
    LK_MAX_WEBHOOKS = 8,
    LK_MAX_WEBHOOK_SECRETS = 2 /* the old and the new, while a receiver changes over */
};

/* Only the name may be logged or stored. */
typedef struct {
    const char *name;
    const char *url;   /* secret: a chat service takes whatever is sent there */
    const char *ca;    /* a file, or NULL for the system's authorities */
    const char *proxy; /* or NULL; may hold a password */
    size_t secret_count;
    lk_buf secrets[LK_MAX_WEBHOOK_SECRETS];
} lk_webhook;

/* Start from zero. */
typedef struct {
    size_t count;
    lk_webhook items[LK_MAX_WEBHOOKS];
    lk_buf text; /* what the items point into */
} lk_webhooks;

/* A file's contents, in any encoding. No message quotes them. Free it even on failure. */
LK_MUST lk_status lk_webhooks_parse(lk_webhooks *webhooks, const void *bytes, size_t length,
                                    lk_error *err);
void lk_webhooks_free(lk_webhooks *webhooks);

#endif
