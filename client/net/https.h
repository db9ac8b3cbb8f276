/* One HTTPS exchange at a time, through libcurl. Commands use dealer.h. */
#ifndef LK_NET_HTTPS_H
#define LK_NET_HTTPS_H

#include "core/base/buffer.h"

typedef struct lk_https lk_https;

/* At most one is set; with none, the system's authorities are trusted. Borrowed until close. */
typedef struct {
    const char *ca;
    const char *pin;
    bool anyone;
} lk_trust;

typedef struct {
    const char *method;
    const char *url;
    const char *token;           /* secret; or NULL */
    const char *idempotency_key; /* or NULL */
    const lk_buf *body;          /* JSON; or NULL */
    size_t max_answer;           /* bytes */
} lk_https_request;

typedef struct {
    bool sent; /* any of the request left this machine */
    bool pin_differed;
    long status;
    long retry_after; /* seconds, or 0 */
    size_t limit;     /* the request's max_answer */
    lk_buf body;      /* the caller frees it */
} lk_https_answer;

/* Close it even on failure. */
LK_MUST lk_status lk_https_open(lk_https **https, lk_trust trust, lk_error *err);
void lk_https_close(lk_https *https);

/* LK_E_NETWORK unless a whole answer came, of whatever status. */
LK_MUST lk_status lk_https_send(lk_https *https, const lk_https_request *request,
                                lk_https_answer *answer, lk_error *err);

#endif
