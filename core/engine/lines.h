/*
 * The items of the exact cover. A line is two coordinates of an entry: a cell, a row and a symbol,
 * or a column and a symbol. A Latin square has exactly one entry on each line, and Θ permutes the
 * lines, so a square of L(Θ) is a set of entry orbits that covers each orbit of lines once.
 */
#ifndef LK_ENGINE_LINES_H
#define LK_ENGINE_LINES_H

#include "core/engine/steps.h"
#include "core/latin/theta.h"

/* An orbit of lines. */
typedef struct {
    lk_entry first; /* its first line, with `open` the coordinate that the line leaves free */
    uint16_t open;
    uint32_t length;
} lk_item;

/* An orbit of entries that is a partial Latin square. */
typedef struct {
    uint32_t items[3]; /* where two of its lines share an item, the repeat is item_count */
    lk_entry entry;
} lk_option;

typedef struct {
    const lk_theta *theta; /* borrowed */
    uint32_t item_count;
    lk_item *items;
    uint32_t *item_of_line;
} lk_lines;

LK_MUST lk_status lk_lines_init(lk_lines *lines, const lk_theta *theta, lk_error *err);
void lk_lines_free(lk_lines *lines);

static inline size_t lk_line_index(lk_entry entry, size_t open, size_t n)
{
    return (open * n + entry.at[open == 0 ? 1 : 0]) * n + entry.at[open == 2 ? 1 : 2];
}

/* The slow half of lk_lines_option. */
bool lk_lines_merge_items(const lk_lines *lines, lk_option *option);

/* Describes the orbit of `entry`. False if two entries of that orbit share a line. */
static inline bool lk_lines_option(const lk_lines *lines, lk_entry entry, lk_option *option)
{
    const size_t n = lines->theta->n;
    const uint32_t a = lines->item_of_line[lk_line_index(entry, 0, n)];
    const uint32_t b = lines->item_of_line[lk_line_index(entry, 1, n)];
    const uint32_t c = lines->item_of_line[lk_line_index(entry, 2, n)];
    *option = (lk_option){{a, b, c}, entry};
    if (a == b || b == c || a == c) {
        return lk_lines_merge_items(lines, option);
    }
    /* The power of Θ that returns one line must return the entry, and so the other two lines. */
    return lines->items[a].length == lines->items[b].length &&
           lines->items[b].length == lines->items[c].length;
}

/* The entry that puts `point` on the item's first line. Each option of the item has one such. */
static inline lk_entry lk_item_entry(const lk_item *item, uint16_t point)
{
    lk_entry entry = item->first;
    entry.at[item->open] = point;
    return entry;
}

/* Writes the whole orbit of `entry` into the square. */
void lk_fill_orbit(lk_square *square, const lk_theta *theta, lk_entry entry);

#endif
