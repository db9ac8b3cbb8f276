/*
 * Depth-first search that branches on the item with the fewest options left. An item with one
 * option is a forced move and one with none a dead end, so this rule is also the propagation.
 */
#include "core/engine/cover.h"

static void strike(lk_cover *cover, uint32_t option)
{
    const uint32_t *items = cover->options[option].items;
    cover->is_struck[option] = 1;
    cover->live[items[0]]--;
    cover->live[items[1]]--;
    cover->live[items[2]]--;
}

static void restore(lk_cover *cover, uint32_t struck)
{
    uint32_t *restrict live = cover->live;
    uint8_t *restrict is_struck = cover->is_struck;
    const lk_option *options = cover->options;
    for (uint32_t i = struck; i < cover->struck; i++) {
        const uint32_t option = cover->trail[i];
        is_struck[option] = 0;
        live[options[option].items[0]]++;
        live[options[option].items[1]]++;
        live[options[option].items[2]]++;
    }
    cover->struck = struck;
}

static void close_item(lk_cover *cover, uint32_t item)
{
    const uint32_t place = cover->place_in_open[item];
    const uint32_t last = cover->open[--cover->open_count];
    cover->open[place] = last;
    cover->place_in_open[last] = place;
    cover->open[cover->open_count] = item;
    cover->place_in_open[item] = cover->open_count;

    /* Collected without a branch, because whether an option is struck is unpredictable. */
    const uint32_t start = cover->list_start[item];
    const uint32_t end = cover->list_start[item + 1];
    const uint32_t first = cover->struck;
    uint32_t *restrict trail = cover->trail;
    uint32_t struck = first;
    for (uint32_t i = start; i < end; i++) {
        trail[struck] = cover->lists[i];
        struck += cover->is_struck[cover->lists[i]] == 0;
    }
    for (uint32_t i = first; i < struck; i++) {
        strike(cover, trail[i]);
    }
    cover->struck = struck;
    lk_cover_spend(cover, end - start);
}

void lk_cover_choose(lk_cover *cover, uint32_t option)
{
    lk_choice *choice = &cover->choices[cover->depth++];
    choice->option = option;
    choice->struck = cover->struck;
    choice->open_count = cover->open_count;
    for (size_t i = 0; i < 3; i++) {
        const uint32_t item = cover->options[option].items[i];
        if (item != cover->lines.item_count) {
            close_item(cover, item);
        }
    }
}

void lk_cover_rewind(lk_cover *cover, uint32_t depth)
{
    if (depth < cover->depth) {
        restore(cover, cover->choices[depth].struck);
        cover->open_count = cover->choices[depth].open_count;
        cover->depth = depth;
    }
}

/* Points the next choice at the options of the tightest item. */
static void branch(lk_cover *cover)
{
    uint32_t best = 0;
    uint32_t fewest = UINT32_MAX;
    uint32_t seen = 0;
    for (; seen < cover->open_count && fewest > 1; seen++) {
        const uint32_t item = cover->open[seen];
        if (cover->live[item] < fewest) {
            fewest = cover->live[item];
            best = item;
        }
    }
    lk_choice *choice = &cover->choices[cover->depth];
    choice->end = cover->list_start[best + 1];
    choice->next = fewest == 0 ? choice->end : cover->list_start[best];
    lk_cover_spend(cover, seen);
}

/* Takes the next option at this depth, or failing that at a shallower one down to `floor`. */
static bool advance(lk_cover *cover, uint32_t floor)
{
    for (;;) {
        lk_choice *choice = &cover->choices[cover->depth];
        while (choice->next < choice->end) {
            const uint32_t option = cover->lists[choice->next++];
            if (!cover->is_struck[option]) {
                lk_cover_choose(cover, option);
                return true;
            }
        }
        if (cover->depth == floor) {
            return false;
        }
        lk_cover_rewind(cover, cover->depth - 1);
    }
}

lk_cover_end lk_cover_search(lk_cover *cover, uint32_t without, lk_cover_visitor visit,
                             void *context)
{
    if (cover->contradiction) {
        return LK_COVER_EXHAUSTED;
    }
    const uint32_t floor = cover->depth;
    const uint32_t struck = cover->struck;
    if (without != UINT32_MAX && !cover->is_struck[without]) {
        cover->trail[cover->struck++] = without;
        strike(cover, without);
    }
    lk_cover_end end = LK_COVER_EXHAUSTED;
    do {
        if (cover->open_count == 0) {
            cover->choices[cover->depth] = (lk_choice){0};
            end = visit != NULL && visit(cover, context) ? end : LK_COVER_STOPPED;
        } else if (cover->steps == 0) {
            end = LK_COVER_OUT_OF_STEPS;
        } else {
            branch(cover);
        }
    } while (end == LK_COVER_EXHAUSTED && advance(cover, floor));
    lk_cover_rewind(cover, floor);
    restore(cover, struck);
    return end;
}
