/* One signed request to a webhook, as the Standard Webhooks specification has it. */
#ifndef LK_SERVER_NOTICES_POST_H
#define LK_SERVER_NOTICES_POST_H

#include <stdatomic.h>

#include "server/config/webhooks.h"
#include "server/notices/message.h"

enum {
    LK_POST_SECONDS = 10 /* the longest that one takes */
};

/* Loads libcurl and checks the webhook's `ca`. Call it for each, before any thread posts. */
LK_MUST lk_status lk_post_prepare(const lk_webhook *webhook, lk_error *err);

/*
 * LK_OK for an answer of 2xx. LK_E_INPUT if the receiver is there and refuses, perhaps this notice
 * alone. It gives up within a second of `stop` being set. No message holds any of the URL.
 */
LK_MUST lk_status lk_post(const lk_webhook *webhook, const lk_notice *notice, atomic_bool *stop,
                          lk_error *err);

#endif
