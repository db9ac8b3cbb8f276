/* Reading a family back out of its diagram. */
#include "core/base/memory.h"
#include "core/policy/diagram.h"

/* What lies below a node. The family with no set has smallest > largest. */
typedef struct {
    double total;
    int32_t smallest;
    int32_t largest;
} extent;

typedef struct {
    const lk_node *nodes;
    const extent *extents;
    lk_family *family;
    size_t limit;
    lk_holder_set chosen;
} walk;

static void measure(extent *extents, const lk_diagram *diagram)
{
    extents[LK_NODE_NEVER] = (extent){0, 2 * LK_MAX_ROSTER, -2 * LK_MAX_ROSTER};
    extents[LK_NODE_ALWAYS] = (extent){1, 0, 0};
    for (size_t id = LK_NODE_FIRST; id < diagram->count; id++) {
        const extent out = extents[diagram->nodes[id].absent];
        const extent in = extents[diagram->nodes[id].present];
        extents[id] = (extent){out.total + in.total,
                               out.smallest <= in.smallest ? out.smallest : in.smallest + 1,
                               out.largest > in.largest ? out.largest : in.largest + 1};
    }
}

/* Every branch entered holds a set of at most this size, and fewer than `limit` are smaller. */
static void list_size(walk *w, lk_node_id id, int32_t size)
{
    if (w->family->count == w->limit || size < w->extents[id].smallest ||
        size > w->extents[id].largest) {
        return;
    }
    if (id == LK_NODE_ALWAYS) {
        w->family->sets[w->family->count++] = w->chosen;
        return;
    }
    const lk_node *node = &w->nodes[id];
    lk_bits_add(w->chosen.bits, node->variable);
    list_size(w, node->present, size - 1);
    lk_bits_remove(w->chosen.bits, node->variable);
    list_size(w, node->absent, size);
}

lk_status lk_diagram_list(lk_family *family, const lk_diagram *diagram, lk_node_id root,
                          size_t limit, lk_error *err)
{
    *family = (lk_family){0};
    LK_AUTO_FREE extent *extents = NULL;
    LK_TRY(LK_NEW(extents, diagram->count, err));
    measure(extents, diagram);
    family->total = extents[root].total;
    walk w = {.nodes = diagram->nodes, .extents = extents, .family = family};
    w.limit = family->total < (double)limit ? (size_t)family->total : limit;
    LK_TRY(LK_NEW(family->sets, w.limit, err));
    for (int32_t size = extents[root].smallest; size <= extents[root].largest; size++) {
        list_size(&w, root, size);
    }
    return LK_OK;
}

void lk_family_free(lk_family *family)
{
    lk_free(family->sets);
    *family = (lk_family){0};
}
