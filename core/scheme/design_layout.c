/* Turns the operator's own square and entries into parts and slots. */
#include <string.h>

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/engine/critical_within.h"
#include "core/latin/orbits.h"
#include "core/scheme/design.h"

#define LAYOUT_STEPS (LK_DEFAULT_STEPS / 4)

typedef struct {
    const lk_layout *layout;
    lk_orbits orbits;
    uint32_t *part_of_orbit; /* one more than the part, or 0 for an orbit that is not issued */
    lk_entry *bases;         /* the first entry issued from each part's orbit */
    size_t part_count;
} issuance;

static void issuance_free(issuance *issued)
{
    lk_free(issued->bases);
    lk_free(issued->part_of_orbit);
    lk_orbits_free(&issued->orbits);
}

static uint32_t *part_number(const issuance *issued, lk_entry entry)
{
    const size_t cell = lk_entry_cell(entry, issued->layout->square.order);
    return &issued->part_of_orbit[issued->orbits.of_cell[cell]];
}

static lk_status number_parts(issuance *issued, const struct lk_layout_holder *holder,
                              lk_error *err)
{
    if (holder->entry_count == 0) {
        return LK_FAIL(err, LK_E_LAYOUT, "%s has no entries", holder->name.text);
    }
    for (size_t i = 0; i < holder->entry_count; i++) {
        if (!lk_square_has(&issued->layout->square, holder->entries[i])) {
            return LK_FAIL(err, LK_E_LAYOUT,
                           "entry number %zu of %s is not in the square; an entry is [row, column, "
                           "symbol], counted from 1",
                           i + 1, holder->name.text);
        }
        uint32_t *number = part_number(issued, holder->entries[i]);
        if (*number == 0 && issued->part_count == LK_MAX_PARTS) {
            return LK_FAIL(err, LK_E_LIMIT, "the layout issues more than %d orbits", LK_MAX_PARTS);
        }
        if (*number == 0) {
            issued->bases[issued->part_count++] = holder->entries[i];
            *number = (uint32_t)issued->part_count;
        }
    }
    return LK_OK;
}

static lk_status find_slots(lk_set_list *slots, const issuance *issued, lk_error *err)
{
    const lk_theta *theta = &issued->layout->theta;
    lk_completion all;
    LK_TRY(lk_complete(&all, theta, issued->bases, issued->part_count,
                       &(lk_search){.steps = LAYOUT_STEPS}, err));
    lk_square_free(&all.square);
    if (all.verdict == LK_MULTIPLE) {
        return LK_FAIL(err, LK_E_LAYOUT,
                       "nobody could recover: all the entries together have more than one "
                       "completion, so they contain no critical set");
    }
    const lk_status status =
        all.verdict != LK_UNIQUE
            ? LK_E_UNDECIDED
            : lk_critical_within(slots, theta, issued->bases, issued->part_count, LK_MAX_SLOTS,
                                 LAYOUT_STEPS, err);
    if (status == LK_E_UNDECIDED) {
        return LK_FAIL(err, status,
                       "undecided: the layout's critical sets could not be listed within the step "
                       "budget; use a smaller square or a theta with longer orbits");
    }
    if (status == LK_E_LIMIT) {
        return LK_FAIL(err, status,
                       "the issued orbits contain more than %d critical sets, the limit on slots; "
                       "issue fewer orbits",
                       LK_MAX_SLOTS);
    }
    LK_TRY(status);
    if (lk_bits_count(slots->sets, slots->words) == 0) {
        return LK_FAIL(err, LK_E_LAYOUT,
                       "the layout needs no share at all: only one square has this theta, so the "
                       "empty set is critical");
    }
    return LK_OK;
}

/* A second entry of one orbit tells a holder nothing more, so only their first is kept. */
static lk_status hand_out(lk_description *description, const issuance *issued, size_t holder,
                          lk_entry entry, lk_error *err)
{
    const size_t part = *part_number(issued, entry) - 1;
    lk_holder_set *holders = &description->access.parts[part];
    if (lk_bits_has(holders->bits, holder)) {
        return LK_OK;
    }
    const size_t rank = lk_bits_count(holders->bits, LK_HOLDER_WORDS);
    LK_TRY(LK_GROW(description->shapes[part].offsets, rank + 1, err));
    uint32_t *offsets = description->shapes[part].offsets;
    for (lk_entry e = issued->bases[part]; !lk_entry_equal(e, entry); offsets[rank]++) {
        e = lk_theta_apply(&description->theta, e);
    }
    lk_bits_add(holders->bits, holder);
    return LK_OK;
}

static lk_status describe(lk_design *design, const issuance *issued, const lk_set_list *slots,
                          lk_error *err)
{
    const lk_layout *layout = issued->layout;
    lk_access *access = &design->description.access;
    design->description.theta = layout->theta;
    LK_TRY(lk_access_init(access, layout->holder_count, issued->part_count, slots->count, err));
    LK_TRY(lk_design_add_parts(design, err));
    LK_TRY(lk_square_copy(&design->square, &layout->square, err));
    for (size_t slot = 0; slot < slots->count; slot++) {
        memcpy(access->slots[slot].bits, slots->sets + slot * slots->words,
               slots->words * sizeof *slots->sets);
    }
    for (size_t part = 0; part < issued->part_count; part++) {
        LK_TRY(lk_design_add_orbit(design, part, issued->bases[part], err));
    }
    for (size_t index = 0; index < layout->holder_count; index++) {
        const struct lk_layout_holder *holder = &layout->holders[index];
        access->holders[index] = holder->name;
        for (size_t i = 0; i < holder->entry_count; i++) {
            LK_TRY(hand_out(&design->description, issued, index, holder->entries[i], err));
        }
    }
    return LK_OK;
}

lk_status lk_design_from_layout(lk_design *design, const lk_layout *layout, lk_error *err)
{
    *design = (lk_design){0};
    if (layout->holder_count == 0) {
        return LK_FAIL(err, LK_E_LAYOUT, "nobody could recover: the layout has no holders");
    }
    if (layout->holder_count > LK_MAX_HOLDERS) {
        return LK_FAIL(err, LK_E_LIMIT, "the layout has more than %d holders", LK_MAX_HOLDERS);
    }
    LK_AUTO(issuance) issued = {.layout = layout};
    lk_error cause;
    const lk_status status = lk_orbits_of(&issued.orbits, &layout->square, &layout->theta, &cause);
    if (status != LK_OK) {
        return LK_FAIL(err, status == LK_E_INPUT ? LK_E_LAYOUT : status, "%s", cause.message);
    }
    LK_TRY(LK_NEW(issued.part_of_orbit, issued.orbits.count, err));
    LK_TRY(LK_NEW(issued.bases, LK_MAX_PARTS, err));
    for (size_t i = 0; i < layout->holder_count; i++) {
        LK_TRY(number_parts(&issued, &layout->holders[i], err));
    }
    LK_AUTO(lk_set_list) slots = {0};
    LK_AUTO(lk_design) made = {0};
    LK_TRY(find_slots(&slots, &issued, err));
    LK_TRY(describe(&made, &issued, &slots, err));
    *design = LK_TAKE(made);
    return LK_OK;
}
