#include "proto/share/structure.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "core/scheme/committee.h"
#include "proto/json/fields.h"
#include "proto/share/gate.h"
#include "proto/text/encoding.h"

/* Member i is bit i % 8 of byte i / 8. False for a member past `count`. */
static bool read_mask(uint64_t *bits, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < (count + 7) / 8; i++) {
        bits[i / 8] |= (uint64_t)bytes[i] << (8 * (i % 8));
    }
    return count % 8 == 0 || bytes[count / 8] >> (count % 8) == 0;
}

/* The parts of a slot or a committee, before the access structure has its point parts. */
static lk_status read_part_set(lk_part_set *parts, json_t *object, size_t count, lk_error *err)
{
    uint8_t mask[sizeof(lk_part_set)];
    const lk_field field = {"parts", .hex = mask, .max = (count + 7) / 8};
    LK_TRY(lk_fields_read_known(object, &field, 1, err));
    if (!read_mask(parts->bits, mask, count) || lk_bits_count(parts->bits, LK_PART_WORDS) == 0) {
        return LK_FAIL(err, LK_E_SHARE, "it has no part, or an unknown one");
    }
    return LK_OK;
}

static bool is_held(const lk_access *access, size_t part)
{
    bool held = lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS) > 0;
    for (size_t i = 0; i < access->committee_count; i++) {
        held |= lk_bits_has(access->committees[i].parts.bits, part);
    }
    return held;
}

static lk_status read_numbers(uint32_t **numbers, const json_t *array, const char *name, size_t min,
                              size_t max, lk_error *err)
{
    LK_TRY(LK_NEW(*numbers, json_array_size(array), err));
    for (size_t i = 0; i < json_array_size(array); i++) {
        size_t number = 0;
        if (!lk_json_number(json_array_get(array, i), min, max, &number)) {
            return LK_FAIL(err, LK_E_SHARE, "its %s must be from %zu to %zu", name, min, max);
        }
        (*numbers)[i] = (uint32_t)number;
    }
    return LK_OK;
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
    LK_TRY(lk_fields_read_known(object, fields, LK_COUNT(fields), err));
    if (!read_mask(access->parts[part].bits, mask, access->holder_count) ||
        !is_held(access, part)) {
        return LK_FAIL(err, LK_E_SHARE, "it has no holder, or an unknown one");
    }
    LK_TRY(read_numbers(&shape->lengths, lengths, "lengths", 1, *cells, err));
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

static lk_status read_slot(lk_manifest *manifest, size_t slot, json_t *object, lk_error *err)
{
    lk_access *access = &manifest->description.access;
    const lk_field field = {"wrap", .base64url = manifest->wraps[slot].bytes, .max = LK_WRAP_BYTES};
    LK_TRY(read_part_set(&access->slots[slot], object, access->part_count, err));
    return lk_fields_read_known(object, &field, 1, err);
}

static lk_status read_committee(lk_description *description, size_t index, json_t *object,
                                lk_error *err)
{
    lk_access *access = &description->access;
    const char *gate = "";
    const char *box = "";
    const lk_field fields[] = {{"gate", .text = &gate}, {"box", .text = &box}};
    LK_TRY(lk_fields_read_known(object, fields, LK_COUNT(fields), err));
    LK_TRY(read_part_set(&access->committees[index].parts, object, access->part_count, err));
    access->committees[index].gate = access->member_count;
    LK_TRY(lk_gate_read(access, gate, err));
    return lk_base64_decode(&description->boxes[index], box, strlen(box), LK_BASE64_URL, err);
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

/* Passes a status on. A failure's message then says where it arose. */
static lk_status within(const char *what, size_t index, lk_status status, lk_error *err)
{
    if (status != LK_OK) {
        lk_error_prefix(err, "%s %zu", what, index + 1);
    }
    return status;
}

/* Version 1 has no committees, whatever its claims say. */
static lk_status read_committees(lk_description *description, json_t *claims, lk_error *err)
{
    if (json_integer_value(json_object_get(claims, "version")) != LK_COMMITTEE_VERSION) {
        return LK_OK;
    }
    lk_access *access = &description->access;
    json_t *list = NULL;
    const lk_field field = {"committees", .array = &list, .min = 1, .max = LK_MAX_COMMITTEES};
    LK_TRY(lk_fields_read_known(claims, &field, 1, err));
    LK_TRY(LK_NEW(access->committees, json_array_size(list), err));
    LK_TRY(LK_NEW(description->boxes, json_array_size(list), err));
    access->committee_count = json_array_size(list);
    for (size_t i = 0; i < access->committee_count; i++) {
        LK_TRY(within("committee", i, read_committee(description, i, json_array_get(list, i), err),
                      err));
    }
    return LK_OK;
}

static lk_status add_points(lk_description *description, lk_error *err)
{
    for (size_t i = 0; i < description->access.committee_count; i++) {
        if (description->boxes[i].length != lk_committee_box_length(description, i)) {
            return LK_FAIL(err, LK_E_SHARE, "the box of committee %zu does not fit its parts",
                           i + 1);
        }
    }
    LK_TRY(lk_access_add_point_parts(&description->access, err));
    return lk_description_count_points(description, err);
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
    LK_TRY(lk_fields_read_known(claims, fields, LK_COUNT(fields), err));
    LK_TRY(lk_theta_parse(&description->theta, theta, order, err));
    LK_TRY(lk_access_init(access, json_array_size(holders), json_array_size(parts),
                          json_array_size(slots), err));
    /* With room for a point part for each holder. */
    LK_TRY(LK_NEW(description->shapes, access->part_count + access->holder_count, err));
    LK_TRY(LK_NEW(manifest->wraps, access->slot_count, err));
    LK_TRY(read_holders(access, holders, err));
    LK_TRY(read_committees(description, claims, err));
    size_t cells = order * order;
    for (size_t i = 0; i < access->part_count; i++) {
        LK_TRY(within("part", i, read_part(description, i, json_array_get(parts, i), &cells, err),
                      err));
    }
    for (size_t i = 0; i < access->slot_count; i++) {
        LK_TRY(within("slot", i, read_slot(manifest, i, json_array_get(slots, i), err), err));
    }
    return add_points(description, err);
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
