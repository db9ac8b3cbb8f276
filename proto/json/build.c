/* Builds JSON values, and writes them as text. */
#include "proto/json/json.h"

#include <string.h>

#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

static int add_piece(const char *piece, size_t length, void *out)
{
    lk_buf_add(out, piece, length);
    return 0;
}

lk_status lk_json_dump(lk_buf *out, const json_t *value, size_t flags, lk_error *err)
{
    if (value == NULL || json_dump_callback(value, add_piece, out, flags | JSON_ENCODE_ANY) != 0) {
        return LK_NO_MEMORY(err);
    }
    return lk_buf_check(out, err);
}

static json_t *take_string(lk_buf *text)
{
    json_t *value = text->failed ? NULL : json_stringn_nocheck(lk_buf_text(text), text->length);
    lk_buf_free(text);
    return value;
}

json_t *lk_json_text(const char *text)
{
    lk_buf valid = {0};
    lk_text_repair(&valid, text, strlen(text));
    return take_string(&valid);
}

json_t *lk_json_base64(const void *bytes, size_t length)
{
    lk_buf text = {0};
    lk_base64_add(&text, bytes, length, LK_BASE64);
    return take_string(&text);
}

json_t *lk_json_base64url(const void *bytes, size_t length)
{
    lk_buf text = {0};
    lk_base64_add(&text, bytes, length, LK_BASE64_URL);
    return take_string(&text);
}

json_t *lk_json_hex(const void *bytes, size_t length)
{
    lk_buf text = {0};
    lk_hex_add(&text, bytes, length);
    return take_string(&text);
}

json_t *lk_json_time(int64_t seconds)
{
    return json_string(lk_time_text(seconds).text);
}

void lk_json_set(json_t **object, const char *key, json_t *value)
{
    if (json_object_set_new(*object, key, value) != 0) {
        json_decref(*object);
        *object = NULL;
    }
}

void lk_json_append(json_t **array, json_t *value)
{
    if (json_array_append_new(*array, value) != 0) {
        json_decref(*array);
        *array = NULL;
    }
}
