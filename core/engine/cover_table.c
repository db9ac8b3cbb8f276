/* Builds the table of options that the given entries leave possible. */
#include "core/base/memory.h"
#include "core/engine/cover.h"

/* About 100 MiB of table. The largest deal needs a quarter of it. */
enum {
    MAX_OPTIONS = 1 << 21
};

/* `giver` holds, for each covered item, one more than the index of the entry that covers it. */
static bool give(const lk_lines *lines, const lk_entry *entries, size_t index, uint32_t *giver)
{
    lk_option option;
    if (!lk_lines_option(lines, entries[index], &option)) {
        return false;
    }
    const uint32_t earlier = giver[option.items[0]];
    if (earlier != 0) {
        return lk_theta_same_orbit(lines->theta, entries[earlier - 1], entries[index]);
    }
    if (giver[option.items[1]] != 0 || giver[option.items[2]] != 0) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        giver[option.items[i]] = (uint32_t)index + 1;
    }
    giver[lines->item_count] = 0;
    return true;
}

/* Adds the options whose least item is `item`, so that each is added once. */
static lk_status add_options(lk_cover *cover, uint32_t item, const uint32_t *giver, lk_error *err)
{
    const lk_lines *lines = &cover->lines;
    const uint16_t n = lines->theta->n;
    if (cover->option_count + n > MAX_OPTIONS) {
        return LK_FAIL(err, LK_E_UNDECIDED, "undecided: too much of the square is open to search");
    }
    LK_TRY(LK_GROW(cover->options, (size_t)cover->option_count + n, err));
    for (uint16_t point = 0; point < n; point++) {
        lk_option *option = &cover->options[cover->option_count];
        bool wanted = lk_lines_option(lines, lk_item_entry(&lines->items[item], point), option);
        for (size_t i = 0; i < 3; i++) {
            wanted &= option->items[i] >= item && giver[option->items[i]] == 0;
        }
        cover->option_count += wanted;
    }
    return LK_OK;
}

static lk_status index_options(lk_cover *cover, lk_error *err)
{
    const uint32_t item_count = cover->lines.item_count;
    const size_t options = cover->option_count;
    LK_TRY(LK_NEW(cover->list_start, item_count + (size_t)2, err));
    LK_TRY(LK_NEW(cover->lists, 3 * options, err));
    LK_TRY(LK_NEW(cover->is_struck, options, err));
    LK_TRY(LK_NEW(cover->trail, options + 1, err));
    LK_TRY(LK_NEW(cover->live, item_count + (size_t)1, err));
    LK_TRY(LK_NEW(cover->choices, cover->open_count + (size_t)1, err));
    for (size_t i = 0; i < 3 * options; i++) {
        cover->list_start[cover->options[i / 3].items[i % 3] + 1]++;
    }
    for (uint32_t item = 0; item <= item_count; item++) {
        cover->list_start[item + 1] += cover->list_start[item];
    }
    for (uint32_t option = 0; option < options; option++) {
        for (size_t i = 0; i < 3; i++) {
            const uint32_t item = cover->options[option].items[i];
            cover->lists[cover->list_start[item] + cover->live[item]++] = option;
        }
    }
    return LK_OK;
}

static lk_status build(lk_cover *cover, const lk_theta *theta, const lk_entry *entries,
                       size_t count, lk_error *err)
{
    LK_TRY(lk_lines_init(&cover->lines, theta, err));
    const uint32_t item_count = cover->lines.item_count;
    LK_AUTO_FREE uint32_t *giver = NULL;
    LK_TRY(LK_NEW(giver, item_count + (size_t)1, err));
    LK_TRY(LK_NEW(cover->open, item_count, err));
    LK_TRY(LK_NEW(cover->place_in_open, item_count, err));
    for (size_t i = 0; i < count && !cover->contradiction; i++) {
        cover->contradiction = !give(&cover->lines, entries, i, giver);
    }
    for (uint32_t item = 0; item < item_count && !cover->contradiction; item++) {
        if (giver[item] == 0) {
            cover->place_in_open[item] = cover->open_count;
            cover->open[cover->open_count++] = item;
            LK_TRY(add_options(cover, item, giver, err));
        }
    }
    return index_options(cover, err);
}

lk_status lk_cover_init(lk_cover *cover, const lk_theta *theta, const lk_entry *entries,
                        size_t count, uint64_t steps, lk_error *err)
{
    *cover = (lk_cover){.steps = steps};
    for (size_t i = 0; i < count; i++) {
        if (!lk_entry_fits(entries[i], theta->n)) {
            return LK_FAIL(err, LK_E_INPUT, "entry %zu lies outside a square of order %u", i + 1,
                           theta->n);
        }
    }
    const lk_status status = build(cover, theta, entries, count, err);
    if (status != LK_OK) {
        lk_cover_free(cover);
    }
    return status;
}

void lk_cover_free(lk_cover *cover)
{
    lk_lines_free(&cover->lines);
    lk_free(cover->options);
    lk_free(cover->list_start);
    lk_free(cover->lists);
    lk_free(cover->is_struck);
    lk_free(cover->trail);
    lk_free(cover->live);
    lk_free(cover->open);
    lk_free(cover->place_in_open);
    lk_free(cover->choices);
    *cover = (lk_cover){0};
}
