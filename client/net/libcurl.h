/* libcurl as the client sets it up. */
#ifndef LK_NET_LIBCURL_H
#define LK_NET_LIBCURL_H

#include "client/net/https.h"
#include "host/libcurl.h"

/* Makes a handle that speaks only HTTPS over TLS 1.3. Close it even on failure. */
LK_MUST lk_status lk_curl_open(CURL **handle, lk_trust trust, lk_error *err);

#endif
