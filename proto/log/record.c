#include "proto/log/log.h"

#include <endian.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

typedef crypto_hash_sha256_state hasher;

static lk_status add_value(hasher *state, json_t *value, lk_error *err);

static void add_tag(hasher *state, char tag, uint64_t number)
{
    const uint64_t little = htole64(number);
    crypto_hash_sha256_update(state, (const uint8_t *)&tag, 1);
    crypto_hash_sha256_update(state, (const uint8_t *)&little, sizeof little);
}

static void add_string(hasher *state, const char *text, size_t length)
{
    add_tag(state, 's', length);
    crypto_hash_sha256_update(state, (const uint8_t *)text, length);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static lk_status add_object(hasher *state, json_t *object, const char *left_out, lk_error *err)
{
    LK_AUTO_FREE const char **names = NULL;
    LK_TRY(LK_NEW(names, json_object_size(object), err));
    size_t count = 0;
    for (void *at = json_object_iter(object); at != NULL; at = json_object_iter_next(object, at)) {
        if (left_out == NULL || strcmp(json_object_iter_key(at), left_out) != 0) {
            names[count++] = json_object_iter_key(at);
        }
    }
    qsort((void *)names, count, sizeof *names, compare_names);
    add_tag(state, 'o', count);
    for (size_t i = 0; i < count; i++) {
        add_string(state, names[i], strlen(names[i]));
        LK_TRY(add_value(state, json_object_get(object, names[i]), err));
    }
    return LK_OK;
}

/* lk_json_load bounds the depth of this recursion. */
static lk_status add_value(hasher *state, json_t *value, lk_error *err)
{
    if (json_is_object(value)) {
        LK_TRY(add_object(state, value, NULL, err));
    } else if (json_is_array(value)) {
        add_tag(state, 'a', json_array_size(value));
        for (size_t i = 0; i < json_array_size(value); i++) {
            LK_TRY(add_value(state, json_array_get(value, i), err));
        }
    } else if (json_is_string(value)) {
        add_string(state, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value)) {
        add_tag(state, 'i', (uint64_t)json_integer_value(value));
    } else if (json_is_boolean(value)) {
        add_tag(state, 'b', json_is_true(value) ? 1 : 0);
    } else if (json_is_null(value)) {
        add_tag(state, 'n', 0);
    } else {
        return LK_FAIL(err, LK_E_INPUT, "a log record can hold only whole numbers");
    }
    return LK_OK;
}

lk_status lk_log_record_hash(uint8_t hash[LK_LOG_HASH_BYTES], json_t *record, lk_error *err)
{
    static const char label[] = "latinkey log record 1";
    hasher state;
    crypto_hash_sha256_init(&state);
    add_string(&state, label, strlen(label));
    const lk_status status = add_object(&state, record, "hash", err);
    crypto_hash_sha256_final(&state, hash);
    return status;
}
