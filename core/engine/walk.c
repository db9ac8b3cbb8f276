#include "core/engine/walk.h"

#include "core/base/memory.h"

static bool is_pinned(const lk_walk *walk, const lk_option *option)
{
    return walk->pinned[option->items[0]] || walk->pinned[option->items[1]] ||
           walk->pinned[option->items[2]];
}

static bool is_covered(const lk_walk *walk, uint32_t item)
{
    return item != walk->lines.item_count && walk->place_in_open[item] == UINT32_MAX;
}

static void evict(lk_walk *walk, lk_option option)
{
    for (size_t i = 0; i < 3; i++) {
        if (is_covered(walk, option.items[i])) {
            walk->place_in_open[option.items[i]] = walk->open_count;
            walk->open[walk->open_count++] = option.items[i];
        }
    }
}

static void place(lk_walk *walk, const lk_option *option)
{
    for (size_t i = 0; i < 3; i++) {
        const uint32_t item = option->items[i];
        if (is_covered(walk, item)) {
            evict(walk, walk->owner[item]);
        }
        if (item != walk->lines.item_count) {
            const uint32_t last = walk->open[--walk->open_count];
            walk->open[walk->place_in_open[item]] = last;
            walk->place_in_open[last] = walk->place_in_open[item];
            walk->place_in_open[item] = UINT32_MAX;
            walk->owner[item] = *option;
        }
    }
}

/* A `careless` move ignores evictions, to leave a corner where careful ones go round in circles. */
static void move(lk_walk *walk, bool careless)
{
    const uint32_t item = walk->open[lk_rng_below(walk->rng, walk->open_count)];
    uint32_t count = 0;
    uint32_t fewest = UINT32_MAX;
    for (uint16_t point = 0; point < walk->lines.theta->n; point++) {
        lk_option option;
        if (!lk_lines_option(&walk->lines, lk_item_entry(&walk->lines.items[item], point),
                             &option) ||
            is_pinned(walk, &option)) {
            continue;
        }
        uint32_t evictions = 0;
        for (size_t i = 0; i < 3 && !careless; i++) {
            evictions += is_covered(walk, option.items[i]);
        }
        if (evictions < fewest) {
            fewest = evictions;
            count = 0;
        }
        if (evictions == fewest) {
            walk->candidates[count++] = option;
        }
    }
    walk->impossible = count == 0;
    if (count > 0) {
        place(walk, &walk->candidates[lk_rng_below(walk->rng, count)]);
    }
}

bool lk_walk_run(lk_walk *walk, uint64_t *steps)
{
    const uint64_t n = walk->lines.theta->n;
    const uint64_t patience = 8 * n;
    uint64_t stalled = 0;
    while (*steps > 0 && walk->open_count > 0 && !walk->impossible) {
        const uint32_t before = walk->open_count;
        const bool careless = stalled == patience;
        move(walk, careless);
        stalled = careless || walk->open_count + 2 < before ? 0 : stalled + 1;
        (void)lk_steps_take(steps, 4 * n);
    }
    return walk->open_count == 0 && !walk->impossible;
}

void lk_walk_take(lk_walk *walk, lk_square *square)
{
    for (uint32_t item = 0; item < walk->lines.item_count; item++) {
        if (walk->owner[item].items[0] == item) {
            lk_fill_orbit(square, walk->lines.theta, walk->owner[item].entry);
        }
        if (!walk->pinned[item]) {
            evict(walk, walk->owner[item]);
        }
    }
}

static void pin(lk_walk *walk, lk_entry entry)
{
    lk_option option;
    if (!lk_lines_option(&walk->lines, entry, &option)) {
        walk->impossible = true;
    } else if (is_pinned(walk, &option)) {
        walk->impossible =
            !walk->pinned[option.items[0]] ||
            !lk_theta_same_orbit(walk->lines.theta, entry, walk->owner[option.items[0]].entry);
    } else {
        place(walk, &option);
        for (size_t i = 0; i < 3; i++) {
            walk->pinned[option.items[i]] = option.items[i] != walk->lines.item_count;
        }
    }
}

lk_status lk_walk_init(lk_walk *walk, const lk_theta *theta, const lk_entry *entries, size_t count,
                       lk_rng *rng, lk_error *err)
{
    *walk = (lk_walk){.rng = rng};
    LK_TRY(lk_lines_init(&walk->lines, theta, err));
    const size_t items = walk->lines.item_count;
    walk->owner = lk_alloc(items, sizeof *walk->owner);
    walk->pinned = lk_alloc(items + 1, sizeof *walk->pinned);
    walk->open = lk_alloc(items, sizeof *walk->open);
    walk->place_in_open = lk_alloc(items, sizeof *walk->place_in_open);
    walk->candidates = lk_alloc(theta->n, sizeof *walk->candidates);
    if (walk->owner == NULL || walk->pinned == NULL || walk->open == NULL ||
        walk->place_in_open == NULL || walk->candidates == NULL) {
        lk_walk_free(walk);
        return LK_NO_MEMORY(err);
    }
    for (; walk->open_count < items; walk->open_count++) {
        walk->open[walk->open_count] = walk->place_in_open[walk->open_count] = walk->open_count;
    }
    for (size_t i = 0; i < count && !walk->impossible; i++) {
        pin(walk, entries[i]);
    }
    return LK_OK;
}

void lk_walk_free(lk_walk *walk)
{
    lk_lines_free(&walk->lines);
    lk_free(walk->owner);
    lk_free(walk->pinned);
    lk_free(walk->open);
    lk_free(walk->place_in_open);
    lk_free(walk->candidates);
    *walk = (lk_walk){0};
}
