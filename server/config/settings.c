#include "server/config/settings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/text.h"
#include "server/storage/store.h"

const lk_setting_info lk_setting_table[LK_SETTING_COUNT] = {
    {"state", "DIR", NULL, "keys, database and profiles (~/.local/state/latinkey)"},
    {"keys", "DIR", NULL, "key files that replicas share (the state folder)"},
    {"listen", "HOST:PORT", "127.0.0.1:7443", "where to serve; port 0 takes a free one"},
    {"url", "URL", NULL, "how clients reach the dealer (the address served)"},
    {"database", "FILE|URL", NULL, "an SQLite file or postgresql:// (STATE/latinkey.db)"},
    {"database-file", "FILE", NULL, "a file that holds the database's URL and password"},
    {"tls-cert", "FILE", NULL, "your own certificate chain, in PEM form"},
    {"tls-key", "FILE", NULL, "its private key"},
    {"tls-ca", "FILE", NULL, "the authority that profiles trust (the chain's root)"},
    {"tls-names", "HOST,...", NULL, "further names for the self-made certificate"},
    {"max-connections", "N", "1024", "open connections"},
    {"request-timeout", "SECONDS", "30", "for a client to send a whole request"},
    {"drain-timeout", "SECONDS", "10", "for requests under way at SIGTERM"},
    {"open-rate", "N", "600", "requests a minute from one address to open routes"},
    {"auth-failure-rate", "N", "30", "bad tokens a minute from one address"},
    {"log-level", "LEVEL", "info", "debug, info, warning or error"},
};

typedef struct {
    char text[64];
} variable_name;

static variable_name variable_of(lk_setting setting)
{
    variable_name name;
    snprintf(name.text, sizeof name.text, "LATINKEYD_%s", lk_setting_table[setting].name);
    for (char *at = name.text; *at != '\0'; at++) {
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    }
    return name;
}

lk_setting lk_setting_find(const char *name, size_t length)
{
    for (lk_setting setting = 0; setting < LK_SETTING_COUNT; setting++) {
        const char *known = lk_setting_table[setting].name;
        size_t same = 0;
        while (same < length && known[same] != '\0' &&
               known[same] == (name[same] == '_' ? '-' : tolower((unsigned char)name[same]))) {
            same++;
        }
        if (same == length && known[same] == '\0') {
            return setting;
        }
    }
    return LK_SETTING_COUNT;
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

/* Other LATINKEYD_ variables are left alone: container platforms make some from a service's name.
 */
lk_status lk_settings_read_environment(lk_settings *settings, lk_error *err)
{
    lk_status status = LK_OK;
    for (lk_setting setting = 0; status == LK_OK && setting < LK_SETTING_COUNT; setting++) {
        const char *text = getenv(variable_of(setting).text);
        status = lk_settings_put(settings, setting, text ? text : "", LK_FROM_ENVIRONMENT, err);
    }
    return status;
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
    const char *operand = lk_setting_table[setting].operand;
    const char *slash = strrchr(settings->file, '/');
    const bool is_path = strncmp(operand, "FILE", 4) == 0 || strcmp(operand, "DIR") == 0;
    lk_buf text = {0};
    if (is_path && *value == '~') {
        return LK_FAIL(err, LK_E_USAGE, "only a shell knows `~`; write the whole path");
    }
    if (is_path && slash != NULL && *value != '/' && *value != '\0' && !lk_store_is_url(value)) {
        lk_buf_add(&text, settings->file, (size_t)(slash + 1 - settings->file));
    }
    lk_buf_add_text(&text, value);
    lk_status status = lk_buf_check(&text, err);
    if (status == LK_OK) {
        status = lk_settings_put(settings, setting, lk_buf_text(&text), LK_FROM_FILE, err);
    }
    lk_buf_free(&text);
    return status;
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
    const lk_setting setting = lk_setting_find(line, length);
    const char *value = bare_value(sign + 1);
    line[length] = '\0';
    if (setting == LK_SETTING_COUNT) {
        return LK_FAIL(err, LK_E_USAGE, "unknown setting \"%s\"; `latinkeyd --help` lists them",
                       lk_text_brief(line).text);
    }
    if (settings->values[setting].line != 0) {
        return LK_FAIL(err, LK_E_USAGE, "%s is already set on line %zu; keep one",
                       lk_setting_table[setting].name, settings->values[setting].line);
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
    lk_buf text = {0};
    settings->file = path;
    lk_status status = lk_text_decode(&text, bytes, length, LK_TEXT_SPACES | LK_TEXT_QUOTES, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
    }
    char *rest = (char *)text.data;
    for (size_t number = 1; status == LK_OK && rest != NULL; number++) {
        status = parse_line(settings, strsep(&rest, "\n"), number, err);
        if (status != LK_OK) {
            lk_error_prefix(err, "%s, line %zu", lk_text_brief(path).text, number);
        }
    }
    lk_buf_free(&text);
    return status;
}

const char *lk_settings_get(const lk_settings *settings, lk_setting setting)
{
    const char *text = settings->values[setting].text;
    return text != NULL ? text : lk_setting_table[setting].fallback;
}

void lk_settings_blame(const lk_settings *settings, lk_setting setting, lk_error *err)
{
    const char *name = lk_setting_table[setting].name;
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
