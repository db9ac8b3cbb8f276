/* Refuses the fields that a list does not name. No signed token is held to this. */
#include "proto/json/fields.h"

#include <string.h>

#include "proto/text/text.h"

static lk_status check_key(const char *key, const lk_field *fields, size_t count, lk_error *err)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(fields[i].name, key) == 0) {
            return LK_OK;
        }
    }
    LK_AUTO(lk_buf) known = {0};
    for (size_t i = 0; i < count; i++) {
        lk_buf_printf(&known, "%s%s", i == 0 ? "" : ", ", fields[i].name);
    }
    return LK_FAIL(err, LK_E_INPUT, "unknown field \"%s\"; the fields are: %s",
                   lk_text_brief(key).text, count == 0 ? "none" : lk_buf_text(&known));
}

lk_status lk_fields_read(json_t *object, const lk_field *fields, size_t count,
                         lk_unknown_fields unknown, lk_error *err)
{
    if (unknown == LK_REFUSE_UNKNOWN) {
        for (void *at = json_object_iter(object); at != NULL;
             at = json_object_iter_next(object, at)) {
            LK_TRY(check_key(json_object_iter_key(at), fields, count, err));
        }
    }
    return lk_fields_read_known(object, fields, count, err);
}
