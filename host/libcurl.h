/* libcurl, loaded on demand: linking it would add 10 ms to the start of every command. */
#ifndef LK_HOST_LIBCURL_H
#define LK_HOST_LIBCURL_H

#define CURL_DISABLE_TYPECHECK /* its macros assume that the library is linked */
#include <curl/curl.h>
#include <stdatomic.h>

#include "core/base/status.h"

typedef struct {
    __typeof__(curl_global_init_mem) *global_init_mem;
    __typeof__(curl_easy_init) *easy_init;
    __typeof__(curl_easy_setopt) *easy_setopt;
    __typeof__(curl_easy_perform) *easy_perform;
    __typeof__(curl_easy_getinfo) *easy_getinfo;
    __typeof__(curl_easy_cleanup) *easy_cleanup;
    __typeof__(curl_easy_strerror) *easy_strerror;
    atomic_bool out_of_memory; /* an allocation failed, which libcurl may blame on the network */
} lk_libcurl;

/* Usable once lk_curl_load has succeeded. */
extern lk_libcurl lk_curl;

#define LK_CURL_SET(handle, option, value)                                                         \
    (lk_curl.easy_setopt(handle, CURLOPT_##option, value) == CURLE_OK)

/* The first call must come before any other thread uses libcurl. */
LK_MUST lk_status lk_curl_load(lk_error *err);

/* Accepts NULL. */
void lk_curl_close(CURL *handle);

#endif
