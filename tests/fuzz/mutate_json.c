/*
 * Most changes of a byte break JSON's syntax, which jansson judges and we do not. So half of the
 * changes to an input that is JSON are made to one of its values instead.
 */
#include <jansson.h>
#include <string.h>

#include "core/base/random.h"
#include "tests/fuzz/fuzz.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);

static json_t *edge_value(lk_rng *rng)
{
    static const char *const edges[] = {
        "null",
        "true",
        "\"\"",
        "[]",
        "{}",
        "[[]]",
        "[1,1]",
        "[1,1,1]",
        "1.5",
        "-1",
        "0",
        "1",
        "2",
        "255",
        "513",
        "1001",
        "65537",
        "4294967297",
        "9223372036854775807",
    };
    return json_loads(edges[lk_rng_below(rng, LK_COUNT(edges))], JSON_DECODE_ANY, NULL);
}

static json_t *changed_text(const json_t *value)
{
    uint8_t text[1024];
    const size_t length = strnlen(json_string_value(value), sizeof text - 1) + 1;
    memcpy(text, json_string_value(value), length);
    const size_t changed = LLVMFuzzerMutate(text, length > 1 ? length - 1 : 1, sizeof text);
    return json_stringn((const char *)text, changed);
}

static void change_member(json_t *container, lk_rng *rng);

/* A new reference, or NULL to remove the value. */
static json_t *changed_value(json_t *value, lk_rng *rng)
{
    if (lk_rng_below(rng, 6) == 0) {
        return lk_rng_below(rng, 3) == 0 ? NULL : edge_value(rng);
    }
    if (json_array_size(value) + json_object_size(value) > 0) {
        change_member(value, rng);
        return json_incref(value);
    }
    if (json_is_integer(value)) {
        return json_integer(json_integer_value(value) % 1000000 + lk_rng_below(rng, 7) - 3);
    }
    return json_is_string(value) ? changed_text(value) : edge_value(rng);
}

static void change_member(json_t *container, lk_rng *rng)
{
    const uint32_t count = (uint32_t)(json_array_size(container) + json_object_size(container));
    const size_t index = lk_rng_below(rng, count);
    if (json_is_array(container)) {
        json_t *item = json_array_get(container, index);
        if (lk_rng_below(rng, 8) == 0) {
            json_array_insert_new(container, lk_rng_below(rng, count + 1), json_deep_copy(item));
        } else if (json_array_set_new(container, index, changed_value(item, rng)) != 0) {
            json_array_remove(container, index);
        }
        return;
    }
    void *member = json_object_iter(container);
    for (size_t i = 0; i < index; i++) {
        member = json_object_iter_next(container, member);
    }
    json_t *value = changed_value(json_object_iter_value(member), rng);
    if (json_object_iter_set_new(container, member, value) != 0) {
        json_object_del(container, json_object_iter_key(member));
    }
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    json_t *root = size > 2 && data[1] == '{' && seed % 2 == 0
                       ? json_loadb((const char *)data + 1, size - 1, 0, NULL)
                       : NULL;
    size_t length = 0;
    if (json_object_size(root) > 0) {
        lk_rng rng;
        lk_rng_from_seed(&rng, seed);
        change_member(root, &rng);
        length = json_dumpb(root, (char *)data + 1, room - 1, JSON_COMPACT);
    }
    json_decref(root);
    return length > 0 && length < room ? length + 1 : LLVMFuzzerMutate(data, size, room);
}
