/* The settings as text, and their three sources: flags over the environment over the file. */
#ifndef LK_SERVER_CONFIG_SETTINGS_H
#define LK_SERVER_CONFIG_SETTINGS_H

#include "host/cli/command.h"

typedef enum {
    LK_SET_STATE,
    LK_SET_KEYS,
    LK_SET_LISTEN,
    LK_SET_URL,
    LK_SET_DATABASE,
    LK_SET_DATABASE_FILE,
    LK_SET_TLS_CERT,
    LK_SET_TLS_KEY,
    LK_SET_TLS_CA,
    LK_SET_TLS_NAMES,
    LK_SET_MAX_CONNECTIONS,
    LK_SET_REQUEST_TIMEOUT,
    LK_SET_DRAIN_TIMEOUT,
    LK_SET_OPEN_RATE,
    LK_SET_AUTH_FAILURE_RATE,
    LK_SET_WEBHOOK_FILE,
    LK_SET_LOG_LEVEL,
    LK_SETTING_COUNT
} lk_setting;

/* A later source beats an earlier one. */
typedef enum {
    LK_FROM_DEFAULT,
    LK_FROM_FILE,
    LK_FROM_ENVIRONMENT,
    LK_FROM_FLAG
} lk_setting_source;

/* A flag's name is also the file's key and, in capitals after LATINKEYD_, the variable. */
extern const lk_flag lk_setting_flags[LK_SETTING_COUNT + 1];

/* Start from zero. The database's URL may hold a password, so no message quotes a value. */
typedef struct {
    struct {
        char *text;
        lk_setting_source source;
        size_t line;
    } values[LK_SETTING_COUNT];
    const char *file; /* borrowed */
} lk_settings;

/* Keeps a copy unless a stronger source has spoken. An empty text means the default. */
LK_MUST lk_status lk_settings_put(lk_settings *settings, lk_setting setting, const char *text,
                                  lk_setting_source source, lk_error *err);

LK_MUST lk_status lk_settings_read_environment(lk_settings *settings, lk_error *err);

/* The contents of the file `path`, in any encoding. Paths in it count from the file's folder. */
LK_MUST lk_status lk_settings_parse(lk_settings *settings, const char *path, const void *bytes,
                                    size_t length, lk_error *err);

/* The value, else the default, else NULL. */
const char *lk_settings_get(const lk_settings *settings, lk_setting setting);

/* Puts the flag, the variable or the file's line before the message. */
void lk_settings_blame(const lk_settings *settings, lk_setting setting, lk_error *err);

void lk_settings_free(lk_settings *settings);

#endif
