/*
 * Holders with the same parts are drawn as one class, which is widened at the end. The members of a
 * threshold need no such step: the diagram remembers how many came, and not which. It stays small
 * if holders who belong together are asked about together, so two orders are tried.
 */
#include "core/hierarchy/model.h"

#include <string.h>

#include "core/base/memory.h"

static const lk_diagram_budget first_try = {.steps = 1000 * 1000, .nodes = 1 << 17};
static const lk_diagram_budget last_try = {.steps = 3 * 1000 * 1000, .nodes = 1 << 18};

void lk_model_init(lk_model *model, const lk_access *access, lk_standing *holders)
{
    *model = (lk_model){.access = access, .holders = holders};
    for (size_t part = 0; part < access->part_count; part++) {
        LK_EACH (holder, access->parts[part]) {
            lk_bits_add(holders[holder].parts.bits, part);
        }
    }
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        uint16_t first = 0;
        while (memcmp(&holders[first].parts, &holders[holder].parts, sizeof(lk_part_set)) != 0) {
            first++;
        }
        model->class_of[holder] = first;
        lk_bits_add(model->everyone.bits, holder);
    }
}

typedef struct {
    size_t count;
    lk_holder_set placed;
    uint16_t variable_of[LK_MAX_ROSTER];
    uint16_t widths[LK_MAX_ROSTER]; /* of each class, at its first variable */
    uint16_t touched[LK_MAX_PARTS]; /* when a holder of the part was last placed */
} ordering;

static void place_classes(ordering *order, const lk_model *model, const lk_holder_set *holders)
{
    LK_EACH (holder, *holders) {
        if (lk_bits_has(order->placed.bits, holder)) {
            continue;
        }
        for (size_t other = holder; other < model->access->holder_count; other++) {
            if (model->class_of[other] == model->class_of[holder]) {
                lk_bits_add(order->placed.bits, other);
                order->variable_of[other] = (uint16_t)order->count++;
                order->widths[order->variable_of[holder]]++;
            }
        }
        LK_EACH (part, model->holders[holder].parts) {
            order->touched[part] = (uint16_t)order->count;
        }
    }
}

/* Always finishes the part that is nearest to finished, so that few are open at a time. */
static void place_by_parts(ordering *order, const lk_model *model)
{
    const lk_access *access = model->access;
    for (;;) {
        size_t best = SIZE_MAX;
        size_t fewest = SIZE_MAX;
        for (size_t part = 0; part < access->part_count; part++) {
            lk_holder_set joined = order->placed;
            lk_bits_join(joined.bits, access->parts[part].bits, LK_HOLDER_WORDS);
            const size_t open = lk_bits_count(joined.bits, LK_HOLDER_WORDS) - order->count;
            const bool fresher = best != SIZE_MAX && order->touched[part] > order->touched[best];
            if (open > 0 && (open < fewest || (open == fewest && fresher))) {
                best = part;
                fewest = open;
            }
        }
        if (best == SIZE_MAX) {
            return;
        }
        place_classes(order, model, &access->parts[best]);
    }
}

/* `nodes` has room for two ids a part and one a slot. */
static lk_node_id draw_access(lk_diagram *diagram, const lk_access *access, const ordering *order,
                              lk_drawing_kind kind, lk_node_id *nodes)
{
    const bool rule = kind == LK_DRAW_RULE;
    lk_node_id *operands = nodes + access->part_count;
    lk_node_id *slots = operands + access->part_count;
    for (size_t part = 0; part < access->part_count; part++) {
        lk_holder_set variables = {0};
        LK_EACH (holder, access->parts[part]) {
            if (order->widths[order->variable_of[holder]] > 0) {
                lk_bits_add(variables.bits, order->variable_of[holder]);
            }
        }
        nodes[part] = lk_diagram_any(diagram, &variables);
    }
    for (size_t slot = 0; slot < access->slot_count && diagram->status == LK_OK; slot++) {
        size_t count = 0;
        LK_EACH (part, access->slots[slot]) {
            operands[count++] = nodes[part];
        }
        slots[slot] =
            lk_diagram_fold(diagram, rule ? LK_RULE_BOTH : LK_FAMILY_PRODUCT, operands, count);
    }
    return lk_diagram_fold(diagram, rule ? LK_RULE_EITHER : LK_FAMILY_UNION, slots,
                           access->slot_count);
}

static lk_status widen(lk_drawing *drawing, const ordering *order, lk_error *err)
{
    LK_AUTO(lk_diagram) narrow = drawing->diagram;
    lk_diagram_init(&drawing->diagram, last_try);
    drawing->root = lk_diagram_widen(&drawing->diagram, &narrow, drawing->root, order->widths);
    return lk_diagram_finish(&drawing->diagram, &drawing->root, err);
}

static lk_status draw_in_order(lk_drawing *drawing, const lk_model *model, lk_drawing_kind kind,
                               bool by_parts, lk_error *err)
{
    const lk_access *access = model->access;
    LK_AUTO_FREE lk_node_id *nodes = NULL;
    LK_TRY(LK_NEW(nodes, 2 * access->part_count + access->slot_count, err));
    ordering order = {0};
    if (by_parts) {
        place_by_parts(&order, model);
    }
    place_classes(&order, model, &model->everyone);
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        drawing->holder_of[order.variable_of[holder]] = (uint16_t)holder;
    }
    lk_diagram_init(&drawing->diagram, by_parts ? last_try : first_try);
    drawing->root = draw_access(&drawing->diagram, access, &order, kind, nodes);
    LK_TRY(lk_diagram_finish(&drawing->diagram, &drawing->root, err));
    return widen(drawing, &order, err);
}

lk_status lk_model_draw(lk_drawing *drawing, const lk_model *model, lk_drawing_kind kind,
                        lk_error *err)
{
    drawing->diagram = (lk_diagram){0};
    /* First the order in which the holders were written, which follows a policy's nesting. */
    const lk_status status = draw_in_order(drawing, model, kind, false, err);
    if (status != LK_E_UNDECIDED) {
        return status;
    }
    lk_drawing_free(drawing);
    return draw_in_order(drawing, model, kind, true, err);
}

void lk_drawing_free(lk_drawing *drawing)
{
    lk_diagram_free(&drawing->diagram);
}

lk_status lk_rule_coalitions(lk_drawing *coalitions, const lk_drawing *rule, lk_error *err)
{
    memcpy(coalitions->holder_of, rule->holder_of, sizeof rule->holder_of);
    lk_diagram_init(&coalitions->diagram, last_try);
    coalitions->root = lk_diagram_minimal(&coalitions->diagram, &rule->diagram, rule->root);
    return lk_diagram_finish(&coalitions->diagram, &coalitions->root, err);
}
