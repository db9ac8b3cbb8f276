#include "proto/share/structure.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "proto/json/fields.h"
#include "proto/square/json.h"

/* A set of `count` possible members: member i is bit i % 8 of byte i / 8. */
static json_t *mask_json(const uint64_t *bits, size_t count)
{
    uint8_t bytes[sizeof(lk_part_set)];
    const size_t length = (count + 7) / 8;
    for (size_t i = 0; i < length; i++) {
        bytes[i] = (uint8_t)(bits[i / 8] >> (8 * (i % 8)));
    }
    return lk_json_hex(bytes, length);
}

/* False for an empty set, and for one with a member past `count`. */
static bool read_mask(uint64_t *bits, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < (count + 7) / 8; i++) {
        bits[i / 8] |= (uint64_t)bytes[i] << (8 * (i % 8));
    }
    return lk_bits_count(bits, LK_WORDS(count)) > 0 &&
           (count % 8 == 0 || bytes[count / 8] >> (count % 8) == 0);
}

static json_t *numbers_json(const uint32_t *numbers, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        lk_json_append(&array, json_integer(numbers[i]));
    }
    return array;
}

static lk_status read_numbers(uint32_t **numbers, const json_t *array, const char *name, size_t min,
                              size_t max, lk_error *err)
{
    *numbers = lk_alloc(json_array_size(array), sizeof **numbers);
    if (*numbers == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < json_array_size(array); i++) {
        size_t number = 0;
        if (!lk_json_number(json_array_get(array, i), min, max, &number)) {
            return LK_FAIL(err, LK_E_SHARE, "its %s must be from %zu to %zu", name, min, max);
        }
        (*numbers)[i] = (uint32_t)number;
    }
    return LK_OK;
}

static json_t *part_json(const lk_description *description, size_t part)
{
    const lk_part_shape *shape = &description->shapes[part];
    const uint64_t *holders = description->access.parts[part].bits;
    json_t *object = json_object();
    lk_json_set(&object, "holders", mask_json(holders, description->access.holder_count));
    lk_json_set(&object, "lengths", numbers_json(shape->lengths, shape->orbit_count));
    if (shape->offsets != NULL) {
        lk_json_set(&object, "offsets",
                    numbers_json(shape->offsets, lk_bits_count(holders, LK_HOLDER_WORDS)));
    }
    return object;
}

/* `*cells` is what the earlier parts' orbits have left of the square. */
static lk_status read_part(lk_description *description, size_t part, json_t *object, size_t *cells,
                           lk_error *err)
{
    lk_access *access = &description->access;
    lk_part_shape *shape = &description->shapes[part];
    uint8_t mask[sizeof(lk_holder_set)];
    json_t *lengths = NULL;
    json_t *offsets = NULL;
    const lk_field fields[] = {
        {"holders", .hex = mask, .max = (access->holder_count + 7) / 8},
        {"lengths", .array = &lengths, .min = 1},
        {"offsets", .array = &offsets, .optional = true},
    };
    lk_status status = lk_fields_read(object, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status == LK_OK && !read_mask(access->parts[part].bits, mask, access->holder_count)) {
        status = LK_FAIL(err, LK_E_SHARE, "it has no holder, or an unknown one");
    }
    if (status == LK_OK) {
        status = read_numbers(&shape->lengths, lengths, "lengths", 1, *cells, err);
    }
    if (status != LK_OK) {
        return status;
    }
    shape->orbit_count = json_array_size(lengths);
    for (size_t i = 0; i < shape->orbit_count; i++) {
        if (__builtin_sub_overflow(*cells, shape->lengths[i], cells)) {
            return LK_FAIL(err, LK_E_SHARE, "its orbits do not fit in the square");
        }
    }
    const size_t holders = lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS);
    const size_t capacity = lk_part_capacity(shape);
    if (offsets == NULL ? holders > capacity : json_array_size(offsets) != holders) {
        return LK_FAIL(err, LK_E_SHARE, "it does not have an entry for each of its holders");
    }
    return offsets == NULL
               ? LK_OK
               : read_numbers(&shape->offsets, offsets, "offsets", 0, capacity - 1, err);
}

static json_t *slot_json(const lk_manifest *manifest, size_t slot)
{
    const lk_access *access = &manifest->description.access;
    json_t *object = json_object();
    lk_json_set(&object, "parts", mask_json(access->slots[slot].bits, access->part_count));
    lk_json_set(&object, "wrap", lk_json_base64url(manifest->wraps[slot].bytes, LK_WRAP_BYTES));
    return object;
}

static lk_status read_slot(lk_manifest *manifest, size_t slot, json_t *object, lk_error *err)
{
    lk_access *access = &manifest->description.access;
    uint8_t mask[sizeof(lk_part_set)];
    const lk_field fields[] = {
        {"parts", .hex = mask, .max = (access->part_count + 7) / 8},
        {"wrap", .base64url = manifest->wraps[slot].bytes, .max = LK_WRAP_BYTES},
    };
    const lk_status status =
        lk_fields_read(object, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status == LK_OK && !read_mask(access->slots[slot].bits, mask, access->part_count)) {
        return LK_FAIL(err, LK_E_SHARE, "it has no part, or an unknown one");
    }
    return status;
}

bool lk_claim_name(lk_name *name, const json_t *value)
{
    const char *text = json_string_value(value);
    if (text == NULL || !lk_name_is_safe(text, json_string_length(value))) {
        return false;
    }
    *name = (lk_name){0};
    memcpy(name->text, text, json_string_length(value));
    return true;
}

static lk_status read_holders(lk_access *access, const json_t *holders, lk_error *err)
{
    for (size_t i = 0; i < access->holder_count; i++) {
        if (!lk_claim_name(&access->holders[i], json_array_get(holders, i)) ||
            lk_access_find(access, access->holders[i].text) != i) {
            return LK_FAIL(err, LK_E_SHARE, "holder %zu has an unsafe or repeated name", i + 1);
        }
    }
    return LK_OK;
}

void lk_structure_write(json_t **claims, const lk_manifest *manifest)
{
    const lk_description *description = &manifest->description;
    const lk_access *access = &description->access;
    json_t *holders = json_array();
    json_t *parts = json_array();
    json_t *slots = json_array();
    for (size_t i = 0; i < access->holder_count; i++) {
        lk_json_append(&holders, json_string(access->holders[i].text));
    }
    for (size_t i = 0; i < access->part_count; i++) {
        lk_json_append(&parts, part_json(description, i));
    }
    for (size_t i = 0; i < access->slot_count; i++) {
        lk_json_append(&slots, slot_json(manifest, i));
    }
    lk_json_set(claims, "order", json_integer(description->theta.n));
    lk_json_set(claims, "theta", lk_theta_json(&description->theta));
    lk_json_set(claims, "holders", holders);
    lk_json_set(claims, "parts", parts);
    lk_json_set(claims, "slots", slots);
}

lk_status lk_structure_read(lk_manifest *manifest, json_t *claims, lk_error *err)
{
    lk_description *description = &manifest->description;
    lk_access *access = &description->access;
    size_t order = 0;
    const char *theta = NULL;
    json_t *holders = NULL;
    json_t *parts = NULL;
    json_t *slots = NULL;
    const lk_field fields[] = {
        {"order", .number = &order, .min = 1, .max = LK_MAX_ORDER},
        {"theta", .text = &theta},
        {"holders", .array = &holders, .min = 1, .max = LK_MAX_HOLDERS},
        {"parts", .array = &parts, .min = 1, .max = LK_MAX_PARTS},
        {"slots", .array = &slots, .min = 1, .max = LK_MAX_SLOTS},
    };
    lk_status status = lk_fields_read(claims, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    status = status == LK_OK ? lk_theta_parse(&description->theta, theta, order, err) : status;
    if (status == LK_OK) {
        status = lk_access_init(access, json_array_size(holders), json_array_size(parts),
                                json_array_size(slots), err);
    }
    if (status != LK_OK) {
        return status;
    }
    description->shapes = lk_alloc(access->part_count, sizeof *description->shapes);
    manifest->wraps = lk_alloc(access->slot_count, sizeof *manifest->wraps);
    if (description->shapes == NULL || manifest->wraps == NULL) {
        return LK_NO_MEMORY(err);
    }
    status = read_holders(access, holders, err);
    size_t cells = order * order;
    for (size_t i = 0; i < access->part_count && status == LK_OK; i++) {
        status = read_part(description, i, json_array_get(parts, i), &cells, err);
        if (status != LK_OK) {
            lk_error_prefix(err, "part %zu", i + 1);
        }
    }
    for (size_t i = 0; i < access->slot_count && status == LK_OK; i++) {
        status = read_slot(manifest, i, json_array_get(slots, i), err);
        if (status != LK_OK) {
            lk_error_prefix(err, "slot %zu", i + 1);
        }
    }
    return status;
}

lk_status lk_claims_status(lk_status status, lk_error *err)
{
    if (status == LK_OK || status == LK_E_MEMORY) {
        return status;
    }
    if (err != NULL) {
        err->status = LK_E_SHARE;
    }
    return LK_E_SHARE;
}
