#include "proto/square/json.h"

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
    LK_AUTO(lk_buf) text = {0};
    lk_theta_print(&text, theta);
    return text.failed ? NULL : json_string(lk_buf_text(&text));
}
