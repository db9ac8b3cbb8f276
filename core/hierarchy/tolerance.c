/* How many absences a deal always survives: one fewer than the smallest group that can block it. */
#include "core/base/memory.h"
#include "core/hierarchy/model.h"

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
    *spent += 4 * access->part_count + slot;
    LK_EACH (part, access->slots[slot]) {
        lk_holder_set more = *absent;
        lk_bits_join(more.bits, access->parts[part].bits, LK_HOLDER_WORDS);
        if (*spent < SEARCH_BUDGET && lk_bits_count(more.bits, LK_HOLDER_WORDS) <= bound &&
            can_block(access, &more, bound, spent)) {
            return true;
        }
    }
    return false;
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
        size_t spent = 0;
        while (blockers <= access->holder_count &&
               !can_block(access, &(lk_holder_set){0}, blockers, &spent)) {
            if (spent >= SEARCH_BUDGET) {
                hierarchy->tolerates_exact = false;
                break;
            }
            blockers++;
        }
    }
    hierarchy->recoverable = blockers > 0;
    hierarchy->tolerates = blockers > 0 ? blockers - 1 : 0;
    return LK_OK;
}
