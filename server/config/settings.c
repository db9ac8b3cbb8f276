#include "server/config/settings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/text.h"
#include "server/storage/store.h"

const lk_flag lk_setting_flags[LK_SETTING_COUNT + 1] = {
    {"state", "DIR", .help = "Keys, database and profiles (~/.local/state/latinkey)"},
    {"keys", "DIR", .help = "Key files that replicas share (the state folder)"},
    {"listen", "HOST:PORT", .help = "Where to serve; port 0 takes a free one",
     .fallback = "127.0.0.1:7443"},
    {"url", "URL", .help = "How clients reach the dealer (the address served)"},
    {"database", "FILE|URL", .help = "An SQLite file or postgresql:// (STATE/latinkey.db)"},
    {"database-file", "FILE", .help = "A file that holds the database's URL and password"},
    {"tls-cert", "FILE", .help = "Your own certificate chain, in PEM form"},
    {"tls-key", "FILE", .help = "Its private key"},
    {"tls-ca", "FILE", .help = "The authority that profiles trust (the chain's root)"},
    {"tls-names", "HOST,...", .help = "Further names for the self-made certificate"},
    {"max-connections", "N", .help = "The most open connections", .fallback = "1024"},
    {"request-timeout", "SECONDS", .help = "Time for a client to send a whole request",
     .fallback = "30"},
    {"drain-timeout", "SECONDS", .help = "Time for requests under way at SIGTERM",
     .fallback = "10"},
    {"open-rate", "N", .help = "Requests a minute from one address to open routes",
     .fallback = "600"},
    {"auth-failure-rate", "N", .help = "Bad tokens a minute from one address", .fallback = "30"},
    {"webhook-file", "FILE", .help = "A file of webhooks, a line each: NAME URL whsec_SECRET"},
    {"log-level", "LEVEL", .help = "One of debug, info, warning and error", .fallback = "info"},
    {0},
};

typedef struct {
    char text[64];
} variable_name;

static variable_name variable_of(lk_setting setting)
{
    variable_name name;
    snprintf(name.text, sizeof name.text, "LATINKEYD_%s", lk_setting_flags[setting].name);
    for (char *at = name.text; *at != '\0'; at++) {
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    }
    return name;
}

/* LK_SETTING_COUNT if there is none. */
static lk_setting find_setting(const char *name, size_t length)
{
    lk_setting setting = 0;
    while (setting < LK_SETTING_COUNT &&
           !lk_flag_is_called(&lk_setting_flags[setting], name, length, true)) {
        setting++;
    }
    return setting;
}

lk_status lk_settings_put(lk_settings *settings, lk_setting setting, const char *text,
                          lk_setting_source source, lk_error *err)
{
    if (*text == '\0' || source < settings->values[setting].source) {
        return LK_OK;
    }
    char *copy = lk_strdup(text);
    if (copy == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_free(settings->values[setting].text);
    settings->values[setting].text = copy;
    settings->values[setting].source = source;
    return LK_OK;
}

/* Unknown LATINKEYD_ variables are no error: container platforms make some of their own. */
lk_status lk_settings_read_environment(lk_settings *settings, lk_error *err)
{
    for (lk_setting setting = 0; setting < LK_SETTING_COUNT; setting++) {
        const char *text = getenv(variable_of(setting).text);
        LK_TRY(lk_settings_put(settings, setting, text ? text : "", LK_FROM_ENVIRONMENT, err));
    }
    return LK_OK;
}

/* Cuts quotes, a trailing comment and spaces off, in place. NULL if the quotes are wrong. */
static char *bare_value(char *text)
{
    text += strspn(text, " \t");
    if (*text == '"' || *text == '\'') {
        char *end = strchr(text + 1, *text);
        const char *rest = end == NULL ? NULL : end + 1 + strspn(end + 1, " \t");
        if (rest == NULL || (*rest != '\0' && *rest != '#')) {
            return NULL;
        }
        *end = '\0';
        return text + 1;
    }
    size_t length = 0;
    for (size_t i = 0; text[i] != '\0'; i++) {
        if (text[i] == '#' && (i == 0 || isblank((unsigned char)text[i - 1]))) {
            break;
        }
        length = isblank((unsigned char)text[i]) ? length : i + 1;
    }
    text[length] = '\0';
    return text;
}

static lk_status put_from_file(lk_settings *settings, lk_setting setting, const char *value,
                               lk_error *err)
{
    const char *operand = lk_setting_flags[setting].value;
    const char *slash = strrchr(settings->file, '/');
    const bool is_path = strncmp(operand, "FILE", 4) == 0 || strcmp(operand, "DIR") == 0;
    LK_AUTO(lk_buf) text = {0};
    if (is_path && *value == '~') {
        return LK_FAIL(err, LK_E_USAGE, "only a shell knows `~`; write the whole path");
    }
    if (is_path && slash != NULL && *value != '/' && *value != '\0' && !lk_store_is_url(value)) {
        lk_buf_add(&text, settings->file, (size_t)(slash + 1 - settings->file));
    }
    lk_buf_add_text(&text, value);
    LK_TRY(lk_buf_check(&text, err));
    return lk_settings_put(settings, setting, lk_buf_text(&text), LK_FROM_FILE, err);
}

static lk_status parse_line(lk_settings *settings, char *line, size_t number, lk_error *err)
{
    line += strspn(line, " \t");
    if (*line == '\0' || *line == '#' || *line == ';') {
        return LK_OK;
    }
    const size_t length = strcspn(line, " \t=:/@");
    char *sign = line + length + strspn(line + length, " \t");
    if (length == 0 || *sign != '=') {
        return LK_FAIL(err, LK_E_USAGE, "write `name = value`, or begin a comment with #");
    }
    const lk_setting setting = find_setting(line, length);
    const char *value = bare_value(sign + 1);
    line[length] = '\0';
    if (setting == LK_SETTING_COUNT) {
        return LK_FAIL(err, LK_E_USAGE, "unknown setting \"%s\"; `latinkeyd --help` lists them",
                       lk_text_brief(line).text);
    }
    if (settings->values[setting].line != 0) {
        return LK_FAIL(err, LK_E_USAGE, "%s is already set on line %zu; keep one",
                       lk_setting_flags[setting].name, settings->values[setting].line);
    }
    if (value == NULL) {
        return LK_FAIL(err, LK_E_USAGE, "the quotes must go around the whole value");
    }
    settings->values[setting].line = number;
    return put_from_file(settings, setting, value, err);
}

lk_status lk_settings_parse(lk_settings *settings, const char *path, const void *bytes,
                            size_t length, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    settings->file = path;
    lk_status status = lk_text_decode(&text, bytes, length, LK_TEXT_SPACES | LK_TEXT_QUOTES, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
        return status;
    }
    char *rest = (char *)text.data;
    for (size_t number = 1; rest != NULL; number++) {
        status = parse_line(settings, strsep(&rest, "\n"), number, err);
        if (status != LK_OK) {
            lk_error_prefix(err, "%s, line %zu", lk_text_brief(path).text, number);
            return status;
        }
    }
    return LK_OK;
}

const char *lk_settings_get(const lk_settings *settings, lk_setting setting)
{
    const char *text = settings->values[setting].text;
    return text != NULL ? text : lk_setting_flags[setting].fallback;
}

void lk_settings_blame(const lk_settings *settings, lk_setting setting, lk_error *err)
{
    const char *name = lk_setting_flags[setting].name;
    if (settings->values[setting].source == LK_FROM_FILE) {
        lk_error_prefix(err, "%s, line %zu: %s", lk_text_brief(settings->file).text,
                        settings->values[setting].line, name);
    } else if (settings->values[setting].source == LK_FROM_ENVIRONMENT) {
        lk_error_prefix(err, "%s", variable_of(setting).text);
    } else {
        lk_error_prefix(err, "--%s", name);
    }
}

void lk_settings_free(lk_settings *settings)
{
    for (size_t i = 0; i < LK_SETTING_COUNT; i++) {
        lk_free(settings->values[i].text);
    }
    *settings = (lk_settings){0};
}
