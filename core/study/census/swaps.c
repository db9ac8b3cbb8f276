#include "core/study/census/swaps.h"

#include "core/base/memory.h"
#include "core/engine/cover.h"

typedef struct {
    const lk_square *square;
    const lk_orbits *orbits;
    lk_cover cover;
    uint32_t *swap_of_entry;
    uint8_t owner[LK_MAX_ITEMS]; /* the orbit that covers each item in L */
    uint64_t owned[LK_MAX_CENSUS_ORBITS][LK_ITEM_WORDS];
} source;

static void source_free(source *from)
{
    lk_cover_free(&from->cover);
    lk_free(from->swap_of_entry);
}

static uint32_t *swap_of(const source *from, lk_entry entry)
{
    const size_t n = from->square->order;
    return &from->swap_of_entry[lk_entry_cell(entry, n) * n + entry.at[LK_SYMBOL]];
}

static void add_swap(lk_swaps *swaps, const source *from, const lk_option *option)
{
    const uint32_t item_count = from->cover.lines.item_count;
    const size_t index = swaps->count++;
    lk_swap *swap = &swaps->swaps[index];
    swap->first_alike = (uint32_t)index;
    for (size_t i = 0; i < 3; i++) {
        const uint32_t item = option->items[option->items[i] == item_count ? 0 : i];
        swap->items[i] = (uint8_t)item;
        lk_bits_add(swap->covers, item);
        lk_bits_add(&swap->displaces, from->owner[item]);
        lk_bits_add(swaps->covering + item * swaps->words, index);
        lk_bits_add(swaps->displacing + from->owner[item] * swaps->words, index);
        lk_bits_join(swap->opens, from->owned[from->owner[item]], LK_ITEM_WORDS);
    }
    lk_entry entry = option->entry;
    do {
        *swap_of(from, entry) = (uint32_t)index;
        entry = lk_theta_apply(from->cover.lines.theta, entry);
    } while (!lk_entry_equal(entry, option->entry));
}

static lk_status list_swaps(lk_swaps *swaps, source *from, lk_error *err)
{
    const lk_cover *cover = &from->cover;
    const size_t orbit_count = from->orbits->count;
    swaps->words = LK_WORDS(cover->option_count - orbit_count);
    swaps->words = (swaps->words + LK_SWAP_STRIDE - 1) / LK_SWAP_STRIDE * LK_SWAP_STRIDE;
    swaps->swaps = lk_alloc(cover->option_count, sizeof *swaps->swaps);
    swaps->covering = lk_alloc(cover->lines.item_count * swaps->words, sizeof(uint64_t));
    swaps->displacing = lk_alloc(orbit_count * swaps->words, sizeof(uint64_t));
    from->swap_of_entry =
        lk_alloc(lk_square_size(from->square) * from->square->order, sizeof(uint32_t));
    if (!swaps->swaps || !swaps->covering || !swaps->displacing || !from->swap_of_entry) {
        return LK_NO_MEMORY(err);
    }
    for (size_t orbit = 0; orbit < orbit_count; orbit++) {
        const uint32_t option = lk_cover_find(cover, from->orbits->orbits[orbit].first);
        for (size_t i = 0; i < 3; i++) {
            const uint32_t item = cover->options[option].items[i];
            if (item < cover->lines.item_count) {
                from->owner[item] = (uint8_t)orbit;
                lk_bits_add(from->owned[orbit], item);
            }
        }
    }
    for (size_t option = 0; option < cover->option_count; option++) {
        if (!lk_square_has(from->square, cover->options[option].entry)) {
            add_swap(swaps, from, &cover->options[option]);
        }
    }
    return LK_OK;
}

static void group_swaps(lk_swaps *swaps, const source *from, const lk_elements *apar,
                        const uint32_t *members, size_t count)
{
    for (size_t option = 0; option < from->cover.option_count; option++) {
        const lk_entry entry = from->cover.options[option].entry;
        const uint32_t swap = *swap_of(from, entry);
        if (lk_square_has(from->square, entry) || swaps->swaps[swap].first_alike != swap) {
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            const lk_entry image = lk_element_apply(apar, members[i], entry);
            swaps->swaps[*swap_of(from, image)].first_alike = swap;
        }
    }
}

static lk_status find_symmetry(lk_swaps *swaps, const source *from, const lk_elements *apar,
                               lk_error *err)
{
    const lk_orbits *orbits = from->orbits;
    uint32_t *members = NULL;
    size_t count = 1;
    if (apar != NULL) {
        LK_TRY(lk_normaliser_of(&members, &count, apar, from->cover.lines.theta, err));
        group_swaps(swaps, from, apar, members, count);
    }
    lk_orbit_map *maps = lk_alloc(count, sizeof *maps);
    for (size_t i = 0; i < count && maps != NULL; i++) {
        for (size_t orbit = 0; orbit < orbits->count; orbit++) {
            const lk_entry first = orbits->orbits[orbit].first;
            const lk_entry image = apar == NULL ? first : lk_element_apply(apar, members[i], first);
            maps[i].to[orbit] = (uint8_t)orbits->of_cell[lk_entry_cell(image, from->square->order)];
        }
    }
    lk_free(members);
    if (maps == NULL) {
        return LK_NO_MEMORY(err);
    }
    swaps->symmetry = (lk_symmetry){orbits->count, count, maps};
    lk_symmetry_tidy(&swaps->symmetry);
    return LK_OK;
}

lk_status lk_swaps_init(lk_swaps *swaps, const lk_square *square, const lk_theta *theta,
                        const lk_orbits *orbits, const lk_elements *apar, lk_error *err)
{
    *swaps = (lk_swaps){0};
    LK_AUTO(source) from = {.square = square, .orbits = orbits};
    LK_TRY(lk_cover_init(&from.cover, theta, NULL, 0, UINT64_MAX, err));
    LK_TRY(list_swaps(swaps, &from, err));
    return find_symmetry(swaps, &from, apar != NULL && apar->count > 0 ? apar : NULL, err);
}

void lk_swaps_free(lk_swaps *swaps)
{
    lk_free(swaps->swaps);
    lk_free(swaps->covering);
    lk_free(swaps->displacing);
    lk_free(swaps->symmetry.maps);
    *swaps = (lk_swaps){0};
}
