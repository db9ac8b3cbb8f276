#include "server/config/config.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/text.h"
#include "server/storage/store.h"

enum {
    LARGEST_FILE = 256 * 1024,
    HOUR = 3600,
    MOST_CONNECTIONS = 100000,
    HIGHEST_RATE = 60000000
};

static lk_status read_number(unsigned *number, const char *text, unsigned most, lk_error *err)
{
    const unsigned long value = strtoul(text, NULL, 10);
    if (text[strspn(text, "0123456789")] != '\0' || value < 1 || value > most) {
        return LK_FAIL(err, LK_E_USAGE, "give a whole number from 1 to %u, with no unit", most);
    }
    *number = (unsigned)value;
    return LK_OK;
}

static lk_status read_path(lk_path *path, const char *text, lk_error *err)
{
    if (strlen(text) >= sizeof path->text) {
        return LK_FAIL(err, LK_E_USAGE, "the path is too long");
    }
    snprintf(path->text, sizeof path->text, "%s", text);
    return LK_OK;
}

/* Splits the setting's own text in place. */
static lk_status read_names(lk_config *config, lk_error *err)
{
    char *rest = config->settings.values[LK_SET_TLS_NAMES].text;
    while (rest != NULL) {
        const char *name = strsep(&rest, ",; \t");
        if (*name == '\0') {
            continue;
        }
        if (!lk_host_is_valid(name) || config->tls_name_count == LK_MAX_TLS_NAMES) {
            return LK_FAIL(err, LK_E_USAGE,
                           "give up to %d host names or IP addresses, with commas between them",
                           LK_MAX_TLS_NAMES);
        }
        config->tls_names[config->tls_name_count++] = name;
    }
    return LK_OK;
}

static lk_status read_webhooks(lk_webhooks *webhooks, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    if (strstr(path, "://") != NULL || strstr(path, "whsec_") != NULL) {
        /* Taken for a file's name, it would be quoted in the message. */
        return LK_FAIL(err, LK_E_USAGE, "URLs and secrets go into a file; give that file's path");
    }
    LK_TRY(lk_file_read(&bytes, path, LARGEST_FILE, err));
    const lk_status status = lk_webhooks_parse(webhooks, bytes.data, bytes.length, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
    }
    return status;
}

static lk_status apply(lk_config *config, lk_setting setting, const char *text, lk_error *err)
{
    lk_limits *limits = &config->limits;
    switch (setting) {
    case LK_SET_STATE:
        return read_path(&config->state, text, err);
    case LK_SET_KEYS:
        return read_path(&config->keys, text, err);
    case LK_SET_LISTEN:
        return lk_endpoint_parse(&config->listen, text, err);
    case LK_SET_URL:
        return lk_endpoint_from_url(&config->public, text, err);
    case LK_SET_TLS_NAMES:
        return read_names(config, err);
    case LK_SET_MAX_CONNECTIONS:
        return read_number(&limits->connections, text, MOST_CONNECTIONS, err);
    case LK_SET_REQUEST_TIMEOUT:
        return read_number(&limits->request_seconds, text, HOUR, err);
    case LK_SET_DRAIN_TIMEOUT:
        return read_number(&limits->drain_seconds, text, HOUR, err);
    case LK_SET_OPEN_RATE:
        return read_number(&limits->open_rate, text, HIGHEST_RATE, err);
    case LK_SET_AUTH_FAILURE_RATE:
        return read_number(&limits->auth_failure_rate, text, HIGHEST_RATE, err);
    case LK_SET_WEBHOOK_FILE:
        return read_webhooks(&config->webhooks, text, err);
    case LK_SET_LOG_LEVEL:
        return lk_journal_level_parse(&config->log_level, text, err);
    default:
        return LK_OK; /* it is settled together with others, below */
    }
}

static lk_status settle_tls(lk_config *config, lk_error *err)
{
    config->tls_cert = lk_settings_get(&config->settings, LK_SET_TLS_CERT);
    config->tls_key = lk_settings_get(&config->settings, LK_SET_TLS_KEY);
    config->tls_ca = lk_settings_get(&config->settings, LK_SET_TLS_CA);
    if ((config->tls_cert == NULL) != (config->tls_key == NULL)) {
        return LK_FAIL(err, LK_E_USAGE, "set both tls-cert and tls-key, or neither");
    }
    if (config->tls_cert == NULL && config->tls_ca != NULL) {
        return LK_FAIL(err, LK_E_USAGE, "tls-ca goes with tls-cert; set that too, or neither");
    }
    if (config->tls_cert != NULL && config->tls_name_count > 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "tls-names is for the self-made certificate; leave it or tls-cert out");
    }
    return LK_OK;
}

/* Returns `status`. If that is a failure, says where the setting came from. */
static lk_status blame(const lk_config *config, lk_setting setting, lk_status status, lk_error *err)
{
    if (status != LK_OK) {
        lk_settings_blame(&config->settings, setting, err);
    }
    return status;
}

static lk_status read_database_file(lk_config *config, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_file_read(&bytes, path, LARGEST_FILE, err));
    LK_TRY(lk_text_decode(&text, bytes.data, bytes.length, LK_TEXT_SPACES, err));
    const char *url = lk_buf_text(&text) + strspn(lk_buf_text(&text), " \t\n");
    const size_t length = strcspn(url, " \t\n");
    const char *rest = url + length + strspn(url + length, " \t\n");
    if (*rest != '\0' || !lk_store_is_url(url)) {
        return LK_FAIL(err, LK_E_USAGE, "the file must hold a postgresql:// URL and no more");
    }
    LK_TRY(LK_NEW(config->database, length + 1, err));
    memcpy(config->database, url, length);
    return LK_OK;
}

static lk_status settle_database(lk_config *config, lk_error *err)
{
    const lk_settings *settings = &config->settings;
    const char *given = lk_settings_get(settings, LK_SET_DATABASE);
    const char *file = lk_settings_get(settings, LK_SET_DATABASE_FILE);
    const lk_setting_source source = settings->values[LK_SET_DATABASE].source;
    if (settings->values[LK_SET_DATABASE_FILE].source > source) {
        return blame(config, LK_SET_DATABASE_FILE, read_database_file(config, file, err), err);
    }
    if (file != NULL && settings->values[LK_SET_DATABASE_FILE].source == source) {
        return LK_FAIL(err, LK_E_USAGE, "set database or database-file, not both");
    }
    lk_path usual;
    if (given == NULL) {
        LK_TRY(lk_path_join(&usual, config->state.text, LK_DATABASE_FILE, err));
        given = usual.text;
    } else if (!lk_store_is_url(given) && (strstr(given, "://") || strchr(given, '='))) {
        /* Taken for a file's name, it would be quoted in messages, password and all. */
        lk_error_set(err, LK_E_USAGE, "give the path of an SQLite file or a postgresql:// URL");
        return blame(config, LK_SET_DATABASE, LK_E_USAGE, err);
    }
    return lk_text_keep(&config->database, given) ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status read_sources(lk_settings *settings, const char *path, lk_error *err)
{
    path = path != NULL ? path : getenv("LATINKEYD_CONFIG");
    LK_TRY(lk_settings_read_environment(settings, err));
    if (path == NULL || *path == '\0') {
        return LK_OK;
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_file_read(&bytes, path, LARGEST_FILE, err));
    return lk_settings_parse(settings, path, bytes.data, bytes.length, err);
}

lk_status lk_config_load(lk_config *config, const char *path, lk_error *err)
{
    LK_TRY(read_sources(&config->settings, path, err));
    for (lk_setting setting = 0; setting < LK_SETTING_COUNT; setting++) {
        const char *text = lk_settings_get(&config->settings, setting);
        if (text != NULL) {
            LK_TRY(blame(config, setting, apply(config, setting, text, err), err));
        }
    }
    if (config->state.text[0] == '\0') {
        LK_TRY(lk_default_state_folder(&config->state, err));
    }
    if (config->keys.text[0] == '\0') {
        config->keys = config->state;
    }
    LK_TRY(settle_tls(config, err));
    return settle_database(config, err);
}

void lk_config_free(lk_config *config)
{
    lk_settings_free(&config->settings);
    lk_webhooks_free(&config->webhooks);
    lk_free(config->database);
    config->database = NULL;
}
