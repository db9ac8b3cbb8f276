#include "core/hierarchy/hierarchy.h"

#include <stdlib.h>

#include "core/base/memory.h"
#include "core/hierarchy/levels.h"
#include "core/hierarchy/model.h"

static void compare_holders(lk_hierarchy *hierarchy, const lk_model *model)
{
    LK_EACH (holder, model->everyone) {
        lk_standing *standing = &hierarchy->holders[holder];
        lk_holder_set others = model->everyone;
        lk_bits_remove(others.bits, holder);
        standing->indispensable =
            hierarchy->recoverable && !lk_access_allows(model->access, &others);
        if (lk_bits_count(standing->parts.bits, LK_PART_WORDS) == 0) {
            continue;
        }
        LK_EACH (other, others) {
            if (model->class_of[other] == model->class_of[holder]) {
                lk_bits_add(standing->substitutes.bits, other);
            } else if (lk_bits_within(standing->parts.bits, hierarchy->holders[other].parts.bits,
                                      LK_PART_WORDS)) {
                lk_bits_add(standing->stand_ins.bits, other);
            }
        }
    }
}

/* Smallest first, then the one with the earliest holder that the other lacks. */
static int compare_coalitions(const void *left, const void *right)
{
    const uint64_t *a = ((const lk_holder_set *)left)->bits;
    const uint64_t *b = ((const lk_holder_set *)right)->bits;
    const size_t sizes[] = {lk_bits_count(a, LK_HOLDER_WORDS), lk_bits_count(b, LK_HOLDER_WORDS)};
    if (sizes[0] != sizes[1]) {
        return sizes[0] < sizes[1] ? -1 : 1;
    }
    for (size_t word = 0; word < LK_HOLDER_WORDS; word++) {
        if (a[word] != b[word]) {
            return (a[word] >> __builtin_ctzll(a[word] ^ b[word]) & 1U) != 0 ? -1 : 1;
        }
    }
    return 0;
}

static lk_status draw_coalitions(lk_drawing *drawing, const lk_model *model, const lk_drawing *rule,
                                 lk_error *err)
{
    const lk_status status = rule != NULL ? lk_rule_coalitions(drawing, rule, err) : LK_E_UNDECIDED;
    if (status != LK_E_UNDECIDED) {
        return status;
    }
    /* A layout's coalitions can be few even when its rule is too tangled to draw. */
    lk_drawing_free(drawing);
    return lk_model_draw(drawing, model, LK_DRAW_COALITIONS, err);
}

static lk_status count_coalitions(lk_family *found, const lk_model *model, const lk_drawing *rule,
                                  size_t limit, lk_error *err)
{
    LK_AUTO(lk_drawing) drawing = {0};
    LK_TRY(draw_coalitions(&drawing, model, rule, err));
    LK_TRY(lk_diagram_list(found, &drawing.diagram, drawing.root, limit, err));
    for (size_t i = 0; i < found->count; i++) {
        lk_holder_set holders = {0};
        LK_EACH (variable, found->sets[i]) {
            lk_bits_add(holders.bits, drawing.holder_of[variable]);
        }
        found->sets[i] = holders;
    }
    return LK_OK;
}

static lk_status find_coalitions(lk_hierarchy *hierarchy, const lk_model *model,
                                 const lk_drawing *rule, size_t limit, lk_error *err)
{
    lk_family found = {0};
    const lk_status counted =
        hierarchy->recoverable ? count_coalitions(&found, model, rule, limit, err) : LK_OK;
    hierarchy->coalitions_counted = counted != LK_E_UNDECIDED;
    LK_TRY(hierarchy->coalitions_counted ? counted
                                         : lk_sample_coalitions(&found, model, limit, err));
    hierarchy->coalitions = found.sets;
    hierarchy->coalition_total = found.total;
    if (found.count > 1) {
        qsort(found.sets, found.count, sizeof *found.sets, compare_coalitions);
    }
    size_t kept = 0;
    for (size_t i = 0; i < found.count; i++) {
        if (kept == 0 || compare_coalitions(&found.sets[kept - 1], &found.sets[i]) != 0) {
            found.sets[kept++] = found.sets[i];
        }
    }
    hierarchy->coalition_count = kept;
    hierarchy->cut_short = !hierarchy->coalitions_counted || found.total > (double)kept;
    return LK_OK;
}

static lk_status analyse(lk_hierarchy *hierarchy, const lk_access *access, bool power_only,
                         size_t coalition_limit, lk_error *err)
{
    *hierarchy = (lk_hierarchy){.holder_count = access->holder_count};
    LK_TRY(LK_NEW(hierarchy->holders, access->holder_count, err));
    lk_model model;
    lk_model_init(&model, access, hierarchy->holders);
    LK_AUTO(lk_drawing) drawing = {0};
    const lk_status drawn = lk_model_draw(&drawing, &model, LK_DRAW_RULE, err);
    if (drawn == LK_E_MEMORY) {
        return drawn;
    }
    const lk_drawing *rule = drawn == LK_E_UNDECIDED ? NULL : &drawing;
    LK_TRY(lk_model_power(&model, rule, &hierarchy->power_exact, err));
    if (power_only) {
        return LK_OK;
    }
    LK_TRY(lk_model_tolerance(hierarchy, &model, rule, err));
    compare_holders(hierarchy, &model);
    return find_coalitions(hierarchy, &model, rule, coalition_limit, err);
}

lk_status lk_hierarchy_of(lk_hierarchy *hierarchy, const lk_access *access, size_t coalition_limit,
                          lk_error *err)
{
    const lk_status status = analyse(hierarchy, access, false, coalition_limit, err);
    if (status != LK_OK) {
        lk_hierarchy_free(hierarchy);
    }
    return status;
}

lk_status lk_levels(uint32_t *levels, const lk_access *access, lk_error *err)
{
    LK_AUTO(lk_hierarchy) hierarchy = {0};
    LK_TRY(analyse(&hierarchy, access, true, 0, err));
    for (size_t holder = 0; holder < hierarchy.holder_count; holder++) {
        levels[holder] = hierarchy.holders[holder].level;
    }
    return LK_OK;
}

void lk_hierarchy_free(lk_hierarchy *hierarchy)
{
    lk_free(hierarchy->holders);
    lk_free(hierarchy->coalitions);
    *hierarchy = (lk_hierarchy){0};
}
