/* The settings, checked and with their defaults worked out. */
#ifndef LK_SERVER_CONFIG_CONFIG_H
#define LK_SERVER_CONFIG_CONFIG_H

#include "host/files.h"
#include "server/config/settings.h"
#include "server/config/webhooks.h"
#include "server/net/address.h"
#include "server/net/limits.h"
#include "server/observe/journal.h"

#define LK_DATABASE_FILE "latinkey.db"

enum {
    LK_MAX_TLS_NAMES = 32
};

/* Start from zero. Texts are borrowed from `settings`, and NULL when not set. */
typedef struct {
    lk_settings settings;
    lk_path state;
    lk_path keys;
    char *database; /* a path or a URL, which may hold a password */
    lk_endpoint listen;
    lk_endpoint public; /* from `url`; the port is 0 without one */
    const char *tls_cert;
    const char *tls_key;
    const char *tls_ca;
    size_t tls_name_count;
    const char *tls_names[LK_MAX_TLS_NAMES];
    lk_limits limits;
    lk_webhooks webhooks;
    lk_journal_level log_level;
} lk_config;

/*
 * Adds the environment and the file, which is `path` or else $LATINKEYD_CONFIG or else none, to the
 * flags already in `settings`. Creates nothing. Free it even on failure.
 */
LK_MUST lk_status lk_config_load(lk_config *config, const char *path, lk_error *err);

void lk_config_free(lk_config *config);

#endif
