/* The profiles admin.json and auditor.json of the state folder, and others like them. */
#ifndef LK_SERVER_STATE_PROFILES_H
#define LK_SERVER_STATE_PROFILES_H

#include "server/config/config.h"
#include "server/storage/store.h"

typedef struct {
    char text[sizeof "https://[]:65535" + LK_HOST_TEXT];
} lk_url;

/* The `url` setting, or else the listening address as this machine reaches it. */
lk_url lk_public_url(const lk_config *config);

/* Writes both profiles and then stores their tokens, if the database has never had any. */
LK_MUST lk_status lk_profiles_establish(const lk_config *config, lk_store *store, lk_error *err);

/* Brings the URL and the authority of this dealer's own up to date. A failure is only logged. */
void lk_profiles_refresh(const lk_config *config, lk_store *store);

/* Whether the profile `name`, if the state folder has it, is of this database and authority. */
LK_MUST lk_status lk_profile_check(const lk_config *config, lk_tx *tx, const char *name,
                                   lk_error *err);

/* Writes a profile of this dealer with `token`, which is secret, to a new file. */
LK_MUST lk_status lk_profile_create(const lk_config *config, const char *token, const char *path,
                                    lk_error *err);

#endif
