#include "proto/hierarchy.h"

#include <stdlib.h>

#include "core/base/memory.h"
#include "core/hierarchy/hierarchy.h"
#include "proto/square/json.h"

enum {
    /* Very large coalitions are cut sooner, so that a client can always load the default answer. */
    NAMES_PER_COALITION = 100
};

typedef struct {
    const lk_description *description;
    const lk_access *access;
    lk_hierarchy hierarchy;
    json_t *names; /* every list shares these strings */
} report;

static json_t *names_json(const report *r, const lk_holder_set *holders)
{
    json_t *list = json_array();
    for (size_t holder = 0; holder < r->access->holder_count; holder++) {
        if (lk_bits_has(holders->bits, holder)) {
            lk_json_append(&list, json_incref(json_array_get(r->names, holder)));
        }
    }
    return list;
}

/* "1-3,7", counting from 1: a holder may have a thousand parts, mostly in runs. */
static json_t *parts_json(const lk_part_set *parts, size_t count)
{
    lk_buf text = {0};
    for (size_t first = 0, end = 0; first < count; first = ++end) {
        while (end < count && lk_bits_has(parts->bits, end)) {
            end++;
        }
        if (end > first) {
            lk_buf_printf(&text, "%s%zu", text.length > 0 ? "," : "", first + 1);
        }
        if (end > first + 1) {
            lk_buf_printf(&text, "-%zu", end);
        }
    }
    json_t *json = text.failed ? NULL : json_string(lk_buf_text(&text));
    lk_buf_free(&text);
    return json;
}

static int longest_first(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left;
    const uint32_t b = *(const uint32_t *)right;
    return (b > a) - (b < a);
}

/* Orbits never overlap, so their lengths add up to the cells that they fix. */
static json_t *orbits_json(const report *r, const lk_part_set *parts, json_int_t *cells)
{
    const lk_part_shape *shapes = r->description->shapes;
    size_t room = 0;
    for (size_t part = 0; part < r->access->part_count; part++) {
        room += shapes[part].orbit_count;
    }
    uint32_t *lengths = lk_alloc(room, sizeof *lengths);
    if (lengths == NULL) {
        return NULL;
    }
    size_t count = 0;
    for (size_t part = 0; part < r->access->part_count; part++) {
        for (size_t i = 0; lk_bits_has(parts->bits, part) && i < shapes[part].orbit_count; i++) {
            lengths[count++] = shapes[part].lengths[i];
            *cells += shapes[part].lengths[i];
        }
    }
    qsort(lengths, count, sizeof *lengths, longest_first);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        const bool same = i > 0 && lengths[i] == lengths[i - 1];
        lk_json_append(&list,
                       same ? json_incref(json_array_get(list, i - 1)) : json_integer(lengths[i]));
    }
    lk_free(lengths);
    return list;
}

static json_t *points_json(const report *r, const lk_part_set *parts)
{
    size_t points = 0;
    for (size_t part = lk_access_square_parts(r->access); part < r->access->part_count; part++) {
        points += lk_bits_has(parts->bits, part) ? r->description->shapes[part].point_count : 0;
    }
    return json_integer((json_int_t)points);
}

static json_t *holder_json(const report *r, size_t holder)
{
    const lk_standing *standing = &r->hierarchy.holders[holder];
    /* With those of their committees, so that no orbits still means holding nothing. */
    lk_part_set reached = standing->parts;
    lk_bits_join(reached.bits, standing->joint_parts.bits, LK_PART_WORDS);
    json_int_t cells = 0;
    json_t *json = json_object();
    lk_json_set(&json, "name", json_incref(json_array_get(r->names, holder)));
    lk_json_set(&json, "level", json_integer(standing->level));
    lk_json_set(&json, "power", json_real(standing->power));
    lk_json_set(&json, "indispensable", json_boolean(standing->indispensable));
    lk_json_set(&json, "substitutes", names_json(r, &standing->substitutes));
    lk_json_set(&json, "stand_ins", names_json(r, &standing->stand_ins));
    lk_json_set(&json, "orbits", orbits_json(r, &reached, &cells));
    lk_json_set(&json, "cells", json_integer(cells));
    lk_json_set(&json, "parts", parts_json(&standing->parts, r->access->part_count));
    if (r->access->committee_count > 0) {
        lk_json_set(&json, "points", points_json(r, &standing->parts));
    }
    return json;
}

/* Appends the gate after those below it. The list is flat, because readers limit JSON's depth. */
static void add_gate(json_t **gates, const lk_access *access, size_t gate, const lk_part_set *parts)
{
    const lk_member *members = access->members;
    json_t *list = json_array();
    for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
        const bool inner = members[m].needed > 0;
        if (inner) {
            add_gate(gates, access, m, &(lk_part_set){0});
        }
        const size_t number = inner ? json_array_size(*gates) : members[m].part + 1;
        lk_json_append(&list, json_pack("{s:I, s:I}", inner ? "gate" : "part", (json_int_t)number,
                                        "weight", (json_int_t)members[m].weight));
    }
    json_t *json = json_pack("{s:I}", "threshold", (json_int_t)members[gate].needed);
    lk_json_set(&json, "members", list);
    lk_json_set(&json, "parts", parts_json(parts, access->part_count));
    lk_json_append(gates, json);
}

/* With committees "slots" is null: a program that knows only slots would get wrong answers. */
static void add_rule(json_t **json, const lk_access *access)
{
    json_t *slots = json_array();
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        lk_json_append(&slots, parts_json(&access->slots[slot], access->part_count));
    }
    if (access->committee_count == 0) {
        lk_json_set(json, "slots", slots);
        return;
    }
    json_t *gates = json_array();
    for (size_t i = 0; i < access->committee_count; i++) {
        add_gate(&gates, access, access->committees[i].gate, &access->committees[i].parts);
    }
    json_t *rule = json_object();
    lk_json_set(&rule, "slots", slots);
    lk_json_set(&rule, "gates", gates);
    lk_json_set(json, "slots", json_null());
    lk_json_set(json, "rule", rule);
}

static json_t *total_json(const lk_hierarchy *hierarchy)
{
    if (!hierarchy->coalitions_counted) {
        return json_null();
    }
    const double total = hierarchy->coalition_total;
    return total < 0x1p53 ? json_integer((json_int_t)total) : json_real(total);
}

static void add_coalitions(json_t **json, const report *r, size_t limit)
{
    const lk_hierarchy *hierarchy = &r->hierarchy;
    const size_t room =
        NAMES_PER_COALITION * (limit > LK_DEFAULT_COALITIONS ? limit : LK_DEFAULT_COALITIONS);
    json_t *list = json_array();
    size_t listed = 0;
    for (size_t names = 0; listed < hierarchy->coalition_count && names < room; listed++) {
        names += lk_bits_count(hierarchy->coalitions[listed].bits, LK_HOLDER_WORDS);
        lk_json_append(&list, names_json(r, &hierarchy->coalitions[listed]));
    }
    lk_json_set(json, "coalitions", list);
    lk_json_set(json, "coalitions_total", total_json(hierarchy));
    lk_json_set(json, "coalitions_cut_short",
                json_boolean(hierarchy->cut_short || listed < hierarchy->coalition_count));
}

static json_t *report_json(const report *r, size_t coalition_limit)
{
    json_t *holders = json_array();
    for (size_t holder = 0; holder < r->access->holder_count; holder++) {
        lk_json_append(&holders, holder_json(r, holder));
    }
    json_t *json = json_object();
    lk_json_set(&json, "holders", holders);
    lk_json_set(&json, "power_exact", json_boolean(r->hierarchy.power_exact));
    lk_json_set(&json, "recoverable", json_boolean(r->hierarchy.recoverable));
    lk_json_set(&json, "tolerates", json_integer((json_int_t)r->hierarchy.tolerates));
    lk_json_set(&json, "tolerates_exact", json_boolean(r->hierarchy.tolerates_exact));
    add_coalitions(&json, r, coalition_limit);
    lk_json_set(&json, "order", json_integer(r->description->theta.n));
    lk_json_set(&json, "theta", lk_theta_json(&r->description->theta));
    add_rule(&json, r->access);
    return json;
}

lk_status lk_hierarchy_json(json_t **json, const lk_description *description,
                            const lk_access *access, size_t coalition_limit, lk_error *err)
{
    *json = NULL;
    report r = {.description = description,
                .access = access != NULL ? access : &description->access};
    LK_TRY(lk_hierarchy_of(&r.hierarchy, r.access, coalition_limit, err));
    r.names = json_array();
    for (size_t holder = 0; holder < r.access->holder_count; holder++) {
        lk_json_append(&r.names, json_string(r.access->holders[holder].text));
    }
    *json = report_json(&r, coalition_limit);
    json_decref(r.names);
    lk_hierarchy_free(&r.hierarchy);
    return *json == NULL ? LK_NO_MEMORY(err) : LK_OK;
}
