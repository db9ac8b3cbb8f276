/* How many absences a deal always survives: one fewer than the smallest group that can block it. */
#include "core/base/memory.h"
#include "core/hierarchy/model.h"
#include "core/hierarchy/needs.h"

enum {
    SEARCH_BUDGET = 20 * 1000 * 1000
};

/* The path to failure with the fewest absences; more than all holders if there is none. */
static lk_status fewest_blockers(size_t *fewest, const lk_drawing *rule, size_t holders,
                                 lk_error *err)
{
    LK_AUTO_FREE size_t *absences = NULL;
    LK_TRY(LK_NEW(absences, rule->diagram.count, err));
    absences[LK_NODE_ALWAYS] = holders + 1;
    for (lk_node_id id = LK_NODE_FIRST; id <= rule->root; id++) {
        const size_t without = absences[rule->diagram.nodes[id].absent] + 1;
        const size_t with = absences[rule->diagram.nodes[id].present];
        absences[id] = without < with ? without : with;
    }
    *fewest = absences[rule->root];
    return LK_OK;
}

/* Whether at most `bound` absences, these among them, can block. False once the budget is spent. */
static bool can_block(const lk_access *access, const lk_holder_set *absent, size_t bound,
                      size_t *spent)
{
    lk_holder_set present;
    for (size_t word = 0; word < LK_HOLDER_WORDS; word++) {
        present.bits[word] = ~absent->bits[word];
    }
    const lk_part_set parts = lk_access_parts_of(access, &present);
    const size_t slot = lk_access_covered_slot(access, &parts);
    if (slot == SIZE_MAX) {
        return true;
    }
    *spent += 4 * (access->part_count + access->member_count) + slot;
    /* The slot stays covered until one of its parts is lost, or some holder's points. */
    lk_part_set targets = access->slots[slot];
    for (size_t part = lk_access_square_parts(access); part < access->part_count; part++) {
        lk_bits_add(targets.bits, part);
    }
    LK_EACH (part, targets) {
        lk_holder_set more = *absent;
        lk_bits_join(more.bits, access->parts[part].bits, LK_HOLDER_WORDS);
        if (*spent < SEARCH_BUDGET && lk_bits_has(parts.bits, part) &&
            lk_bits_count(more.bits, LK_HOLDER_WORDS) <= bound &&
            can_block(access, &more, bound, spent)) {
            return true;
        }
    }
    return false;
}

/* Starts from a number that is known not to be too high, and raises it while the budget lasts. */
static size_t search_blockers(const lk_model *model, bool *exact)
{
    const lk_access *access = model->access;
    lk_outlook outlook;
    lk_outlook_init(&outlook, access, &(lk_part_set){0}, &(lk_holder_set){0});
    size_t blockers = 0;
    for (size_t slot = 0, missing = 0; slot < access->slot_count; slot++) {
        const size_t bound = lk_slot_need(&outlook, slot, &missing).blockers;
        blockers = bound > blockers ? bound : blockers;
    }
    lk_holder_set weakest = {0};
    for (size_t i = 0; i + blockers < access->holder_count; i++) {
        lk_bits_add(weakest.bits, outlook.weakest_first[i]);
    }
    if (!lk_access_allows(access, &weakest)) {
        return blockers;
    }
    size_t spent = 0;
    while (blockers <= access->holder_count &&
           !can_block(access, &(lk_holder_set){0}, blockers, &spent)) {
        if (spent >= SEARCH_BUDGET) {
            *exact = false;
            break;
        }
        blockers++;
    }
    return blockers;
}

lk_status lk_model_tolerance(lk_hierarchy *hierarchy, const lk_model *model, const lk_drawing *rule,
                             lk_error *err)
{
    const lk_access *access = model->access;
    size_t blockers = 0;
    hierarchy->tolerates_exact = true;
    if (rule != NULL) {
        LK_TRY(fewest_blockers(&blockers, rule, access->holder_count, err));
    } else {
        blockers = search_blockers(model, &hierarchy->tolerates_exact);
    }
    hierarchy->recoverable = blockers > 0;
    hierarchy->tolerates = blockers > 0 ? blockers - 1 : 0;
    return LK_OK;
}
