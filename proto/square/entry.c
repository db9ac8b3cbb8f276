/* Reads one entry of a square from JSON. */
#include "proto/square/json.h"

#include "proto/json/fields.h"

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
