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

static lk_holder_set holders_below(const lk_access *access, size_t gate)
{
    lk_holder_set holders = {0};
    for (const lk_member *member = &access->members[gate];
         member < &access->members[access->members[gate].end]; member++) {
        if (member->needed == 0) {
            lk_bits_join(holders.bits, access->parts[member->part].bits, LK_HOLDER_WORDS);
        }
    }
    return holders;
}

void lk_model_init(lk_model *model, const lk_access *access, lk_standing *holders)
{
    *model = (lk_model){.access = access, .holders = holders};
    for (size_t part = 0; part < access->part_count; part++) {
        LK_EACH (holder, access->parts[part]) {
            lk_bits_add(holders[holder].parts.bits, part);
        }
    }
    for (size_t i = 0; i < access->committee_count; i++) {
        const lk_holder_set members = holders_below(access, access->committees[i].gate);
        LK_EACH (holder, members) {
            lk_bits_join(holders[holder].joint_parts.bits, access->committees[i].parts.bits,
                         LK_PART_WORDS);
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
} ordering;

/* The holders of a part of the square, or all who are below a gate. */
typedef struct {
    lk_holder_set holders;
    size_t touched; /* when one of them was last placed */
} group;

static void place_class(ordering *order, const lk_model *model, size_t holder)
{
    if (lk_bits_has(order->placed.bits, holder)) {
        return;
    }
    for (size_t other = holder; other < model->access->holder_count; other++) {
        if (model->class_of[other] == model->class_of[holder]) {
            lk_bits_add(order->placed.bits, other);
            order->variable_of[other] = (uint16_t)order->count++;
            order->widths[order->variable_of[holder]]++;
        }
    }
}

/* Heaviest first: a coalition is then minimal if its last member is needed, whoever came before. */
static void place_member(ordering *order, const lk_model *model, size_t member)
{
    const lk_member *members = model->access->members;
    if (members[member].needed == 0) {
        LK_EACH (holder, model->access->parts[members[member].part]) {
            place_class(order, model, holder);
        }
        return;
    }
    for (uint32_t weight = LK_MAX_WEIGHT; weight > 0; weight--) {
        for (size_t m = member + 1; m < members[member].end; m = members[m].end) {
            if (members[m].weight == weight) {
                place_member(order, model, m);
            }
        }
    }
}

static size_t list_groups(group *groups, const lk_access *access)
{
    size_t count = 0;
    for (; count < lk_access_square_parts(access); count++) {
        groups[count].holders = access->parts[count];
    }
    for (size_t gate = 0; gate < access->member_count; gate++) {
        if (access->members[gate].needed > 0) {
            groups[count++].holders = holders_below(access, gate);
        }
    }
    return count;
}

/* Always finishes the group that is nearest to finished, so that few are open at a time. */
static lk_status place_by_groups(ordering *order, const lk_model *model, lk_error *err)
{
    LK_AUTO_FREE group *groups = NULL;
    LK_TRY(LK_NEW(groups, model->access->part_count + model->access->member_count, err));
    const group *end = groups + list_groups(groups, model->access);
    for (;;) {
        const group *best = NULL;
        size_t fewest = SIZE_MAX;
        for (const group *next = groups; next < end; next++) {
            lk_holder_set joined = order->placed;
            lk_bits_join(joined.bits, next->holders.bits, LK_HOLDER_WORDS);
            const size_t open = lk_bits_count(joined.bits, LK_HOLDER_WORDS) - order->count;
            const bool fresher = best != NULL && next->touched > best->touched;
            if (open > 0 && (open < fewest || (open == fewest && fresher))) {
                best = next;
                fewest = open;
            }
        }
        if (best == NULL) {
            return LK_OK;
        }
        LK_EACH (holder, best->holders) {
            const size_t before = order->count;
            place_class(order, model, holder);
            for (group *next = groups; order->count > before && next < end; next++) {
                next->touched =
                    lk_bits_has(next->holders.bits, holder) ? order->count : next->touched;
            }
        }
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
    for (size_t i = 0; i < access->committee_count; i++) {
        const lk_committee *committee = &access->committees[i];
        const lk_node_id met =
            lk_draw_member(diagram, kind, access->members, committee->gate, nodes);
        LK_EACH (part, committee->parts) {
            nodes[part] = lk_diagram_apply(diagram, rule ? LK_RULE_EITHER : LK_FAMILY_UNION,
                                           nodes[part], met);
        }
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
                               bool by_groups, lk_error *err)
{
    const lk_access *access = model->access;
    LK_AUTO_FREE lk_node_id *nodes = NULL;
    LK_TRY(LK_NEW(nodes, 2 * access->part_count + access->slot_count, err));
    ordering order = {0};
    if (by_groups) {
        LK_TRY(place_by_groups(&order, model, err));
    }
    for (size_t i = 0; i < access->committee_count; i++) {
        place_member(&order, model, access->committees[i].gate);
    }
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        place_class(&order, model, holder);
        drawing->holder_of[order.variable_of[holder]] = (uint16_t)holder;
    }
    lk_diagram_init(&drawing->diagram,
                    by_groups || access->committee_count > 0 ? last_try : first_try);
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
