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

static lk_status count_coalitions(lk_family *found, const lk_model *model, const lk_drawing *rule,
                                  size_t limit, lk_error *err)
{
    lk_drawing drawing = {0};
    lk_status status = rule != NULL ? lk_rule_coalitions(&drawing, rule, err) : LK_E_UNDECIDED;
    if (status == LK_E_UNDECIDED) {
        /* A layout's coalitions can be few even when its rule is too tangled to draw. */
        lk_diagram_free(&drawing.diagram);
        status = lk_model_draw(&drawing, model, LK_DRAW_COALITIONS, err);
    }
    if (status == LK_OK) {
        status = lk_diagram_list(found, &drawing.diagram, drawing.root, limit, err);
    }
    for (size_t i = 0; i < found->count; i++) {
        lk_holder_set holders = {0};
        LK_EACH (variable, found->sets[i]) {
            lk_bits_add(holders.bits, drawing.holder_of[variable]);
        }
        found->sets[i] = holders;
    }
    lk_diagram_free(&drawing.diagram);
    return status;
}

static lk_status find_coalitions(lk_hierarchy *hierarchy, const lk_model *model,
                                 const lk_drawing *rule, size_t limit, lk_error *err)
{
    lk_family found = {0};
    lk_status status =
        hierarchy->recoverable ? count_coalitions(&found, model, rule, limit, err) : LK_OK;
    hierarchy->coalitions_counted = status != LK_E_UNDECIDED;
    if (!hierarchy->coalitions_counted) {
        status = lk_sample_coalitions(&found, model, limit, err);
    }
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
    return status;
}

static lk_status analyse(lk_hierarchy *hierarchy, const lk_access *access, bool power_only,
                         size_t coalition_limit, lk_error *err)
{
    *hierarchy = (lk_hierarchy){.holder_count = access->holder_count};
    hierarchy->holders = lk_alloc(access->holder_count, sizeof *hierarchy->holders);
    if (hierarchy->holders == NULL) {
        hierarchy->holder_count = 0;
        return LK_NO_MEMORY(err);
    }
    lk_model model;
    lk_model_init(&model, access, hierarchy->holders);
    lk_drawing drawing;
    lk_status status = lk_model_draw(&drawing, &model, LK_DRAW_RULE, err);
    const lk_drawing *rule = status == LK_OK ? &drawing : NULL;
    if (status != LK_E_MEMORY) {
        status = lk_model_power(&model, rule, &hierarchy->power_exact, err);
    }
    if (status == LK_OK && !power_only) {
        status = lk_model_tolerance(hierarchy, &model, rule, err);
    }
    if (status == LK_OK && !power_only) {
        compare_holders(hierarchy, &model);
        status = find_coalitions(hierarchy, &model, rule, coalition_limit, err);
    }
    lk_diagram_free(&drawing.diagram);
    if (status != LK_OK) {
        lk_hierarchy_free(hierarchy);
    }
    return status;
}

lk_status lk_hierarchy_of(lk_hierarchy *hierarchy, const lk_access *access, size_t coalition_limit,
                          lk_error *err)
{
    return analyse(hierarchy, access, false, coalition_limit, err);
}

lk_status lk_levels(uint32_t *levels, const lk_access *access, lk_error *err)
{
    lk_hierarchy hierarchy;
    const lk_status status = analyse(&hierarchy, access, true, 0, err);
    for (size_t holder = 0; status == LK_OK && holder < hierarchy.holder_count; holder++) {
        levels[holder] = hierarchy.holders[holder].level;
    }
    lk_hierarchy_free(&hierarchy);
    return status;
}

void lk_hierarchy_free(lk_hierarchy *hierarchy)
{
    lk_free(hierarchy->holders);
    lk_free(hierarchy->coalitions);
    *hierarchy = (lk_hierarchy){0};
}
