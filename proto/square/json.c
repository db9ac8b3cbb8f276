#include "proto/square/json.h"

#include "proto/json/fields.h"

static json_t *points_json(const uint16_t *points, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        lk_json_append(&array, json_integer(points[i] == LK_EMPTY ? 0 : points[i] + 1));
    }
    return array;
}

json_t *lk_square_json(const lk_square *square)
{
    json_t *rows = json_array();
    for (size_t row = 0; row < square->order; row++) {
        lk_json_append(&rows, points_json(square->cells + row * square->order, square->order));
    }
    return rows;
}

json_t *lk_entries_json(const lk_entry *entries, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        lk_json_append(&array, points_json(entries[i].at, LK_COUNT(entries[i].at)));
    }
    return array;
}

json_t *lk_theta_json(const lk_theta *theta)
{
    lk_buf text = {0};
    lk_theta_print(&text, theta);
    json_t *value = text.failed ? NULL : json_string(lk_buf_text(&text));
    lk_buf_free(&text);
    return value;
}

bool lk_entry_from_json(lk_entry *entry, const json_t *value, size_t order)
{
    bool valid = json_array_size(value) == LK_COUNT(entry->at);
    for (size_t i = 0; i < LK_COUNT(entry->at) && valid; i++) {
        size_t point = 1;
        valid = lk_json_number(json_array_get(value, i), 1, order, &point);
        entry->at[i] = (uint16_t)(point - 1);
    }
    return valid;
}
