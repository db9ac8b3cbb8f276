/* Looks up the orbit of an entry in the table of options. */
#include "core/engine/cover.h"

/* The orbit's entry on the first line of its least item: the one that the table stores. */
static lk_entry table_entry(const lk_lines *lines, const lk_option *option, uint32_t *least)
{
    *least = option->items[0];
    for (size_t i = 1; i < 3; i++) {
        *least = option->items[i] < *least ? option->items[i] : *least;
    }
    const lk_item *item = &lines->items[*least];
    lk_entry entry = option->entry;
    while (!lk_entry_equal(entry, lk_item_entry(item, entry.at[item->open]))) {
        entry = lk_theta_apply(lines->theta, entry);
    }
    return entry;
}

uint32_t lk_cover_find(const lk_cover *cover, lk_entry entry)
{
    lk_option option;
    if (!lk_entry_fits(entry, cover->lines.theta->n) ||
        !lk_lines_option(&cover->lines, entry, &option)) {
        return UINT32_MAX;
    }
    uint32_t item = 0;
    entry = table_entry(&cover->lines, &option, &item);
    for (uint32_t i = cover->list_start[item]; i < cover->list_start[item + 1]; i++) {
        if (lk_entry_equal(cover->options[cover->lists[i]].entry, entry)) {
            return cover->lists[i];
        }
    }
    return UINT32_MAX;
}
