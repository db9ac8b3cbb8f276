#include "host/profile.h"

#include <string.h>
#include <strings.h>

#include "host/files.h"
#include "proto/json/fields.h"
#include "proto/text/text.h"

enum {
    MAX_PROFILE = 1024 * 1024
};

/* Copy and paste leaves blanks around a value. Inside one they would break a request's header. */
static lk_status trim(json_t *root, const char *key, const char **text, lk_error *err)
{
    static const char blanks[] = " \t\r\n";
    const char *start = *text + strspn(*text, blanks);
    size_t length = 0;
    while ((uint8_t)start[length] > ' ' && (uint8_t)start[length] < 0x7F) {
        length++;
    }
    if (length == 0 || start[length + strspn(start + length, blanks)] != '\0') {
        return LK_FAIL(err, LK_E_INPUT, "\"%s\" must be one word of plain ASCII; copy it again",
                       key);
    }
    json_t *value = json_stringn(start, length);
    if (json_object_set_new(root, key, value) != 0) {
        return LK_NO_MEMORY(err);
    }
    *text = json_string_value(value);
    return LK_OK;
}

lk_status lk_url_check(const char *url, lk_error *err)
{
    if (strncasecmp(url, "https://", strlen("https://")) == 0) {
        return LK_OK;
    }
    const char *scheme_end = strstr(url, "://");
    const char *host = scheme_end != NULL ? scheme_end + strlen("://") : url;
    return LK_FAIL(err, LK_E_USAGE, "the dealer's URL must start with https://, as in https://%s",
                   lk_text_brief(host[0] != '\0' ? host : "HOST:PORT").text);
}

static lk_status parse(lk_profile *profile, const lk_buf *bytes, lk_error *err)
{
    const lk_field fields[] = {
        {"url", .text = &profile->url, .min = 1, .max = 2048},
        {"ca", .text = &profile->ca, .optional = true},
        {"token", .text = &profile->token, .min = 1, .max = 1024},
    };
    LK_TRY(lk_json_load_saved(&profile->json, bytes->data, bytes->length, err));
    LK_TRY(lk_fields_read(profile->json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    LK_TRY(trim(profile->json, "url", &profile->url, err));
    LK_TRY(trim(profile->json, "token", &profile->token, err));
    lk_error why;
    if (lk_url_check(profile->url, &why) != LK_OK) {
        return LK_FAIL(err, LK_E_INPUT, "%s", why.message);
    }
    if (profile->ca != NULL && strstr(profile->ca, "-----BEGIN CERTIFICATE-----") == NULL) {
        return LK_FAIL(err, LK_E_INPUT,
                       "\"ca\" must be the text of a PEM certificate, not a file name. Leave it "
                       "out to trust the system's authorities.");
    }
    return LK_OK;
}

lk_status lk_profile_read(lk_profile *profile, const char *path, lk_error *err)
{
    *profile = (lk_profile){0};
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_file_read(&bytes, path, MAX_PROFILE, err));
    const lk_status status = parse(profile, &bytes, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "profile %s", lk_text_brief(path).text);
    }
    return status;
}

lk_status lk_profile_write(lk_buf *out, const lk_profile *profile, lk_error *err)
{
    json_auto_t *json = json_object();
    lk_json_set(&json, "url", json_string(profile->url));
    if (profile->ca != NULL) {
        lk_json_set(&json, "ca", json_string(profile->ca));
    }
    lk_json_set(&json, "token", json_string(profile->token));
    LK_TRY(lk_json_dump(out, json, JSON_INDENT(2), err));
    lk_buf_add_byte(out, '\n');
    return lk_buf_check(out, err);
}

void lk_profile_free(lk_profile *profile)
{
    json_decref(profile->json);
    *profile = (lk_profile){0};
}
