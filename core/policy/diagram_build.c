/* Diagrams made from many operands, or from other diagrams. */
#include <stdlib.h>

#include "core/base/memory.h"
#include "core/policy/diagram.h"

static lk_node_id fold_halves(lk_diagram *diagram, lk_operation operation,
                              const lk_node_id *operands, size_t count)
{
    if (count == 1) {
        return operands[0];
    }
    const lk_node_id first = fold_halves(diagram, operation, operands, count / 2);
    const lk_node_id second =
        fold_halves(diagram, operation, operands + count / 2, count - count / 2);
    return lk_diagram_apply(diagram, operation, first, second);
}

/* Orders nodes by what they say, later variables first, so that like operands meet early. */
static int compare_nodes(const void *left, const void *right, void *context)
{
    const lk_node *nodes = context;
    lk_node_id a = *(const lk_node_id *)left;
    lk_node_id b = *(const lk_node_id *)right;
    while (a != b && nodes[a].variable == nodes[b].variable && a >= LK_NODE_FIRST) {
        const bool same_absent = nodes[a].absent == nodes[b].absent;
        a = same_absent ? nodes[a].present : nodes[a].absent;
        b = same_absent ? nodes[b].present : nodes[b].absent;
    }
    if (nodes[a].variable != nodes[b].variable) {
        return nodes[a].variable > nodes[b].variable ? -1 : 1;
    }
    return (a > b) - (a < b);
}

/*
 * Takes the operands in groups with the same first variable, last variable first. What has been
 * gathered is then the answer for the later holders alone, which is rarely larger than the whole.
 */
lk_node_id lk_diagram_fold(lk_diagram *diagram, lk_operation operation, lk_node_id *operands,
                           size_t count)
{
    if (diagram->status != LK_OK) {
        return LK_NODE_NEVER;
    }
    qsort_r(operands, count, sizeof *operands, compare_nodes, diagram->nodes);
    lk_node_id result = lk_diagram_neutral(operation);
    for (size_t start = 0, end = 0; start < count; start = end) {
        const uint32_t variable = diagram->nodes[operands[start]].variable;
        while (end < count && diagram->nodes[operands[end]].variable == variable) {
            end++;
        }
        const lk_node_id group = fold_halves(diagram, operation, operands + start, end - start);
        result = lk_diagram_apply(diagram, operation, result, group);
    }
    return result;
}

/* Rebuilds `source` from its ends up: widened if there are `widths`, else as its minimal sets. */
static lk_node_id rebuild(lk_diagram *diagram, const lk_diagram *source, lk_node_id root,
                          const uint16_t *widths)
{
    LK_AUTO_FREE lk_node_id *images = lk_alloc(source->count, sizeof *images);
    if (images == NULL) {
        diagram->status = LK_E_MEMORY;
        return LK_NODE_NEVER;
    }
    images[LK_NODE_ALWAYS] = LK_NODE_ALWAYS;
    for (lk_node_id id = LK_NODE_FIRST; id <= root && diagram->status == LK_OK; id++) {
        const lk_node node = source->nodes[id];
        lk_node_id present = images[node.present];
        images[id] = images[node.absent];
        if (widths == NULL) {
            /* A set that is minimal with the holder, and enough without, is minimal there too. */
            present = lk_diagram_apply(diagram, LK_FAMILY_EXCEPT, present, images[id]);
        }
        for (uint32_t i = widths != NULL ? widths[node.variable] : 1; i-- > 0;) {
            images[id] =
                lk_diagram_node(diagram, (lk_node){node.variable + i, images[id], present});
        }
    }
    return images[root];
}

lk_node_id lk_diagram_widen(lk_diagram *diagram, const lk_diagram *narrow, lk_node_id root,
                            const uint16_t *widths)
{
    return rebuild(diagram, narrow, root, widths);
}

lk_node_id lk_diagram_minimal(lk_diagram *diagram, const lk_diagram *rule, lk_node_id root)
{
    return rebuild(diagram, rule, root, NULL);
}
