#include "core/engine/lines.h"

#include <string.h>

#include "core/base/memory.h"

static void trace_item(lk_lines *lines, lk_item *item)
{
    const lk_theta *theta = lines->theta;
    lk_entry entry = item->first;
    size_t open = item->open;
    uint32_t *slot = &lines->item_of_line[lk_line_index(entry, open, theta->n)];
    while (*slot == UINT32_MAX) {
        *slot = lines->item_count;
        item->length++;
        entry = lk_theta_apply(theta, entry);
        open = theta->pi[0] == open ? 0 : theta->pi[1] == open ? 1 : 2;
        slot = &lines->item_of_line[lk_line_index(entry, open, theta->n)];
    }
}

static bool add_item(lk_lines *lines, lk_entry first, uint16_t open)
{
    lk_item *items = lk_grow(lines->items, lines->item_count + (size_t)1, sizeof *items);
    if (items == NULL) {
        return false;
    }
    lines->items = items;
    items[lines->item_count] = (lk_item){.first = first, .open = open};
    trace_item(lines, &items[lines->item_count]);
    lines->item_count++;
    return true;
}

lk_status lk_lines_init(lk_lines *lines, const lk_theta *theta, lk_error *err)
{
    const size_t n = theta->n;
    *lines = (lk_lines){.theta = theta};
    lines->item_of_line = lk_alloc(3 * n * n, sizeof *lines->item_of_line);
    lines->items = lk_alloc(8 * n, sizeof *lines->items);
    bool good = lines->item_of_line != NULL && lines->items != NULL;
    if (good) {
        memset(lines->item_of_line, 0xFF, 3 * n * n * sizeof *lines->item_of_line);
    }
    for (uint16_t open = 0; open < 3; open++) {
        for (uint16_t x = 0; x < n; x++) {
            for (uint16_t y = 0; y < n && good; y++) {
                const lk_entry first = {{x, open == LK_SYMBOL ? y : x, y}};
                good = lines->item_of_line[lk_line_index(first, open, n)] != UINT32_MAX ||
                       add_item(lines, first, open);
            }
        }
    }
    if (!good) {
        lk_lines_free(lines);
        return LK_NO_MEMORY(err);
    }
    return LK_OK;
}

void lk_lines_free(lk_lines *lines)
{
    lk_free(lines->items);
    lk_free(lines->item_of_line);
    *lines = (lk_lines){0};
}

/*
 * An orbit of T entries, each with c of its lines in an item of length λ, covers each line of that
 * item Tc/λ times. So it is a partial Latin square exactly when T = λ/c for all its items.
 */
bool lk_lines_merge_items(const lk_lines *lines, lk_option *option)
{
    const lk_option whole = *option;
    uint32_t period = 0;
    for (size_t i = 0; i < 3; i++) {
        const uint32_t item = whole.items[i];
        uint32_t sharing = 1;
        for (size_t j = 0; j < 3; j++) {
            sharing += j != i && whole.items[j] == item;
            if (j < i && whole.items[j] == item) {
                option->items[i] = lines->item_count;
            }
        }
        period = i == 0 ? lines->items[item].length / sharing : period;
        if (period * sharing != lines->items[item].length) {
            return false;
        }
    }
    return lk_entry_equal(lk_theta_advance(lines->theta, whole.entry, period), whole.entry);
}

void lk_fill_orbit(lk_square *square, const lk_theta *theta, lk_entry entry)
{
    lk_entry next = entry;
    do {
        square->cells[lk_entry_cell(next, square->order)] = next.at[LK_SYMBOL];
        next = lk_theta_apply(theta, next);
    } while (!lk_entry_equal(next, entry));
}
