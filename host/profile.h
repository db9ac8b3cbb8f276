/* A profile: where a dealer is, how to know it, and a token for it. {"url", "ca", "token"}. */
#ifndef LK_HOST_PROFILE_H
#define LK_HOST_PROFILE_H

#include "proto/json/json.h"

/* The texts are borrowed from `json`, if it was read, or else from the caller. */
typedef struct {
    const char *url;   /* https://HOST[:PORT] */
    const char *ca;    /* PEM; the only authority trusted. NULL trusts the system's instead. */
    const char *token; /* secret */
    json_t *json;
} lk_profile;

/* LK_E_USAGE unless a dealer's address starts with https://. */
LK_MUST lk_status lk_url_check(const char *url, lk_error *err);

/* Reads a profile as people save it. Messages name the file. Free it even on failure. */
LK_MUST lk_status lk_profile_read(lk_profile *profile, const char *path, lk_error *err);

/* Appends the text of a profile's file. */
LK_MUST lk_status lk_profile_write(lk_buf *out, const lk_profile *profile, lk_error *err);

void lk_profile_free(lk_profile *profile);

#endif
