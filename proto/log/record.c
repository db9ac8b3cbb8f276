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
    const char **names = lk_alloc(json_object_size(object), sizeof *names);
    if (names == NULL) {
        return LK_NO_MEMORY(err);
    }
    size_t count = 0;
    for (void *at = json_object_iter(object); at != NULL; at = json_object_iter_next(object, at)) {
        if (left_out == NULL || strcmp(json_object_iter_key(at), left_out) != 0) {
            names[count++] = json_object_iter_key(at);
        }
    }
    qsort((void *)names, count, sizeof *names, compare_names);
    add_tag(state, 'o', count);
    lk_status status = LK_OK;
    for (size_t i = 0; i < count && status == LK_OK; i++) {
        add_string(state, names[i], strlen(names[i]));
        status = add_value(state, json_object_get(object, names[i]), err);
    }
    lk_free((void *)names);
    return status;
}

/* lk_json_load bounds the depth of this recursion. */
static lk_status add_value(hasher *state, json_t *value, lk_error *err)
{
    lk_status status = LK_OK;
    if (json_is_object(value)) {
        status = add_object(state, value, NULL, err);
    } else if (json_is_array(value)) {
        add_tag(state, 'a', json_array_size(value));
        for (size_t i = 0; i < json_array_size(value) && status == LK_OK; i++) {
            status = add_value(state, json_array_get(value, i), err);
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
        status = LK_FAIL(err, LK_E_INPUT, "a log record can hold only whole numbers");
    }
    return status;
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
