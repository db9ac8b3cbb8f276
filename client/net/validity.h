/* Why a certificate is out of date, which is mostly a wrong clock. */
#ifndef LK_NET_VALIDITY_H
#define LK_NET_VALIDITY_H

#include <stdbool.h>

#include "core/base/status.h"

/*
 * Always LK_E_NETWORK. The message has this machine's time, and the dates of the first certificate
 * that is not valid now: one of the server at `url`, or the authority `ca`, which may be NULL.
 * `early` means not yet valid, and otherwise expired.
 */
LK_MUST lk_status lk_validity_explain(const char *url, const char *ca, bool early, lk_error *err);

#endif
