/*
 * Reads the fields of a JSON object from a list:
 *
 *     const lk_field fields[] = {
 *         {"reason", .text = &reason, .max = 200},
 *         {"limit", .number = &limit, .min = 1, .max = 1000, .optional = true},
 *     };
 *     LK_TRY(lk_fields_read(body, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err));
 */
#ifndef LK_PROTO_FIELDS_H
#define LK_PROTO_FIELDS_H

#include "proto/json/json.h"

/* Set one destination. Texts and JSON values are borrowed from the object. */
typedef struct {
    const char *name;
    const char **text; /* min to max bytes */
    size_t *number;    /* a whole number from min to max */
    int64_t *integer;  /* any whole number */
    bool *flag;
    int64_t *time;      /* RFC 3339, as seconds since 1970 */
    lk_buf *base64;     /* min to max bytes are appended; the caller frees it even on failure */
    uint8_t *hex;       /* exactly max bytes */
    uint8_t *base64url; /* exactly max bytes */
    json_t **array;     /* min to max items */
    json_t **object;
    json_t **any;
    size_t min;
    size_t max;    /* 0 for no limit */
    bool optional; /* when absent or null, the destination keeps its value */
} lk_field;

typedef enum {
    LK_REFUSE_UNKNOWN, /* what a person wrote: a misspelt option must not pass in silence */
    LK_IGNORE_UNKNOWN  /* what a later release may have written */
} lk_unknown_fields;

/* LK_E_INPUT, naming the field, or saying that `object` is not an object. */
LK_MUST lk_status lk_fields_read(json_t *object, const lk_field *fields, size_t count,
                                 lk_unknown_fields unknown, lk_error *err);

/* The same with LK_IGNORE_UNKNOWN. It links less, so the code to trust calls this one. */
LK_MUST lk_status lk_fields_read_known(json_t *object, const lk_field *fields, size_t count,
                                       lk_error *err);

/* Whether `value` is a whole number from min to max; if so, stores it. */
LK_MUST bool lk_json_number(const json_t *value, size_t min, size_t max, size_t *number);

#endif
