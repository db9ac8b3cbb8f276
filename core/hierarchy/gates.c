/* A committee's gates in a diagram, which remembers how much weight came and not whose. */
#include <stdlib.h>

#include "core/base/memory.h"
#include "core/hierarchy/model.h"

typedef struct {
    lk_node_id node;
    uint32_t variable; /* its first */
    uint32_t weight;
} operand;

static int later_first(const void *left, const void *right)
{
    const operand *a = left;
    const operand *b = right;
    if (a->variable != b->variable) {
        return a->variable > b->variable ? -1 : 1;
    }
    return a->node != b->node ? (a->node > b->node) - (a->node < b->node)
                              : (a->weight > b->weight) - (a->weight < b->weight);
}

/* "`member` and `with`, or else `without`". Whatever meets `without` also meets `with`. */
static lk_node_id choose(lk_diagram *diagram, lk_drawing_kind kind, lk_node_id member,
                         lk_node_id with, lk_node_id without)
{
    if (with == without) {
        return with;
    }
    const bool rule = kind == LK_DRAW_RULE;
    const lk_node *nodes = diagram->nodes;
    const lk_node top = nodes[member];
    if (rule && top.absent == LK_NODE_NEVER && top.present == LK_NODE_ALWAYS &&
        top.variable < nodes[with].variable && top.variable < nodes[without].variable) {
        return lk_diagram_node(diagram, (lk_node){top.variable, without, with});
    }
    const lk_node_id both =
        lk_diagram_apply(diagram, rule ? LK_RULE_BOTH : LK_FAMILY_PRODUCT, member, with);
    return lk_diagram_apply(diagram, rule ? LK_RULE_EITHER : LK_FAMILY_UNION, both, without);
}

lk_node_id lk_draw_member(lk_diagram *diagram, lk_drawing_kind kind, const lk_member *members,
                          size_t member, const lk_node_id *parts)
{
    const size_t needed = members[member].needed;
    if (needed == 0) {
        return parts[members[member].part];
    }
    LK_AUTO_FREE operand *operands = lk_alloc(members[member].end - member, sizeof *operands);
    LK_AUTO_FREE lk_node_id *at_least = lk_alloc(needed + 1, sizeof *at_least);
    if (operands == NULL || at_least == NULL) {
        diagram->status = LK_E_MEMORY;
    }
    size_t count = 0;
    size_t total = 0;
    for (size_t m = member + 1; m < members[member].end && diagram->status == LK_OK;
         m = members[m].end) {
        const lk_node_id node = lk_draw_member(diagram, kind, members, m, parts);
        operands[count++] = (operand){node, diagram->nodes[node].variable, members[m].weight};
        total += members[m].weight;
    }
    if (diagram->status != LK_OK) {
        return LK_NODE_NEVER;
    }
    qsort(operands, count, sizeof *operands, later_first);
    /* `at_least[k]` is "a weight of k from the operands so far", where the rest can add enough. */
    at_least[0] = LK_NODE_ALWAYS;
    for (size_t i = 0, so_far = 0; i < count && diagram->status == LK_OK; i++) {
        const size_t weight = operands[i].weight;
        so_far += weight;
        for (size_t k = needed < so_far ? needed : so_far; k > 0 && k + total >= needed + so_far;
             k--) {
            at_least[k] = choose(diagram, kind, operands[i].node,
                                 at_least[k > weight ? k - weight : 0], at_least[k]);
        }
    }
    return at_least[needed];
}
