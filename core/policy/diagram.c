#include "core/policy/diagram.h"

#include "core/base/memory.h"

enum {
    FIRST_CAPACITY = 128,
    NO_ANSWER = INT32_MAX
};

/* A cache: a newer result takes the place of an older one. */
struct lk_memo {
    uint32_t operation;
    lk_node_id a;
    lk_node_id b;
    lk_node_id result;
};

static size_t hash(uint32_t a, uint32_t b, uint32_t c)
{
    const uint64_t mixed =
        ((uint64_t)a << 42 ^ (uint64_t)b << 21 ^ c) * UINT64_C(0x9E3779B97F4A7C15);
    return (size_t)((mixed ^ mixed >> 32) * UINT64_C(0x9E3779B97F4A7C15) >> 32);
}

/* Where the index has this node, or would have it. The index is at most half full. */
static lk_node_id *place_of(const lk_diagram *diagram, lk_node node)
{
    const size_t mask = 2 * diagram->capacity - 1;
    for (size_t at = hash(node.variable, node.absent, node.present);; at++) {
        lk_node_id *place = &diagram->index[at & mask];
        const lk_node *found = &diagram->nodes[*place];
        if (*place == 0 || (found->variable == node.variable && found->absent == node.absent &&
                            found->present == node.present)) {
            return place;
        }
    }
}

static void drop_tables(lk_diagram *diagram)
{
    lk_free(diagram->index);
    lk_free(diagram->memos);
    diagram->index = NULL;
    diagram->memos = NULL;
}

static void grow(lk_diagram *diagram, size_t capacity)
{
    if (diagram->capacity == diagram->max_nodes) {
        diagram->status = LK_E_UNDECIDED;
        return;
    }
    capacity = capacity < diagram->max_nodes ? capacity : diagram->max_nodes;
    drop_tables(diagram);
    lk_node *nodes = lk_grow(diagram->nodes, capacity, sizeof *nodes);
    diagram->nodes = nodes != NULL ? nodes : diagram->nodes;
    diagram->index = lk_alloc(2 * capacity, sizeof *diagram->index);
    diagram->memos = lk_alloc(capacity, sizeof *diagram->memos);
    if (nodes == NULL || diagram->index == NULL || diagram->memos == NULL) {
        diagram->status = LK_E_MEMORY;
        return;
    }
    diagram->capacity = capacity;
    nodes[LK_NODE_NEVER] = nodes[LK_NODE_ALWAYS] = (lk_node){.variable = LK_MAX_ROSTER};
    for (lk_node_id id = LK_NODE_FIRST; id < diagram->count; id++) {
        *place_of(diagram, nodes[id]) = id;
    }
}

void lk_diagram_init(lk_diagram *diagram, lk_diagram_budget budget)
{
    *diagram =
        (lk_diagram){.steps_left = budget.steps, .max_nodes = budget.nodes, .count = LK_NODE_FIRST};
    grow(diagram, FIRST_CAPACITY);
}

void lk_diagram_free(lk_diagram *diagram)
{
    drop_tables(diagram);
    lk_free(diagram->nodes);
    *diagram = (lk_diagram){0};
}

lk_node_id lk_diagram_node(lk_diagram *diagram, lk_node node)
{
    if (diagram->status == LK_OK && diagram->count == diagram->capacity) {
        grow(diagram, 4 * diagram->capacity);
    }
    if (diagram->status != LK_OK) {
        return LK_NODE_NEVER;
    }
    lk_node_id *place = place_of(diagram, node);
    if (*place == 0) {
        *place = (lk_node_id)diagram->count++;
        diagram->nodes[*place] = node;
    }
    return *place;
}

lk_node_id lk_diagram_any(lk_diagram *diagram, const lk_holder_set *variables)
{
    lk_node_id rest = LK_NODE_NEVER;
    for (uint32_t word = LK_HOLDER_WORDS; word-- > 0;) {
        for (uint64_t left = variables->bits[word]; left != 0;) {
            const uint32_t bit = 63 - (uint32_t)__builtin_clzll(left);
            left ^= UINT64_C(1) << bit;
            rest = lk_diagram_node(diagram, (lk_node){64 * word + bit, rest, LK_NODE_ALWAYS});
        }
    }
    return rest;
}

/* The operands of a symmetric operation come in ascending order. */
static lk_node_id answer_at_once(lk_operation operation, lk_node_id a, lk_node_id b)
{
    if (operation == LK_FAMILY_EXCEPT) {
        /* No family has the empty set beside others. */
        return a == b ? LK_NODE_NEVER : a < LK_NODE_FIRST || b < LK_NODE_FIRST ? a : NO_ANSWER;
    }
    if (operation == LK_FAMILY_WITHOUT) {
        if (a == b || b == LK_NODE_ALWAYS) {
            return LK_NODE_NEVER;
        }
        return a < LK_NODE_FIRST || b == LK_NODE_NEVER ? a : NO_ANSWER;
    }
    if (a == b || a == lk_diagram_neutral(operation)) {
        return b;
    }
    return a < LK_NODE_FIRST ? a : NO_ANSWER;
}

/* The half of a family's result that has the variable, given the half that lacks it. */
static lk_node_id present_half(lk_diagram *diagram, lk_operation operation, lk_node a, lk_node b,
                               lk_node_id absent)
{
    lk_node_id sets = LK_NODE_NEVER;
    if (operation != LK_FAMILY_PRODUCT) {
        sets = lk_diagram_apply(diagram, operation, a.present, b.present);
    } else if (a.present == LK_NODE_NEVER) {
        sets = lk_diagram_apply(diagram, operation, a.absent, b.present);
    } else if (b.present == LK_NODE_NEVER) {
        sets = lk_diagram_apply(diagram, operation, a.present, b.absent);
    } else {
        const lk_node_id of_a = lk_diagram_apply(diagram, LK_FAMILY_UNION, a.absent, a.present);
        const lk_node_id of_b = lk_diagram_apply(diagram, LK_FAMILY_UNION, b.absent, b.present);
        sets = lk_diagram_apply(diagram, operation, of_a, of_b);
    }
    return lk_diagram_apply(diagram, LK_FAMILY_WITHOUT, sets,
                            operation == LK_FAMILY_WITHOUT ? b.absent : absent);
}

static lk_node_id split(lk_diagram *diagram, lk_operation operation, lk_node_id a, lk_node_id b)
{
    const bool rule = operation == LK_RULE_BOTH || operation == LK_RULE_EITHER;
    lk_node first = diagram->nodes[a];
    lk_node second = diagram->nodes[b];
    if (first.variable > second.variable) {
        first = (lk_node){second.variable, a, rule ? a : LK_NODE_NEVER};
    } else if (second.variable > first.variable) {
        second = (lk_node){first.variable, b, rule ? b : LK_NODE_NEVER};
    }
    const lk_node_id absent = lk_diagram_apply(diagram, operation, first.absent, second.absent);
    const lk_node_id present =
        rule || operation == LK_FAMILY_EXCEPT
            ? lk_diagram_apply(diagram, operation, first.present, second.present)
            : present_half(diagram, operation, first, second, absent);
    if (present == (rule ? absent : LK_NODE_NEVER)) {
        return absent;
    }
    return lk_diagram_node(diagram, (lk_node){first.variable, absent, present});
}

lk_node_id lk_diagram_apply(lk_diagram *diagram, lk_operation operation, lk_node_id a, lk_node_id b)
{
    if (diagram->status == LK_OK && diagram->steps_left-- == 0) {
        diagram->status = LK_E_UNDECIDED;
    }
    if (diagram->status != LK_OK) {
        return LK_NODE_NEVER;
    }
    const bool swap = a > b && operation != LK_FAMILY_WITHOUT && operation != LK_FAMILY_EXCEPT;
    struct lk_memo wanted = {operation, swap ? b : a, swap ? a : b, NO_ANSWER};
    wanted.result = answer_at_once(operation, wanted.a, wanted.b);
    if (wanted.result != NO_ANSWER) {
        return wanted.result;
    }
    const size_t key = hash(operation, wanted.a, wanted.b);
    const struct lk_memo *memo = &diagram->memos[key & (diagram->capacity - 1)];
    if (memo->operation == wanted.operation && memo->a == wanted.a && memo->b == wanted.b) {
        return memo->result;
    }
    wanted.result = split(diagram, operation, wanted.a, wanted.b);
    if (diagram->status == LK_OK) {
        diagram->memos[key & (diagram->capacity - 1)] = wanted;
    }
    return wanted.result;
}

lk_status lk_diagram_finish(lk_diagram *diagram, lk_node_id *root, lk_error *err)
{
    drop_tables(diagram);
    if (diagram->status == LK_E_UNDECIDED) {
        return LK_E_UNDECIDED;
    }
    if (diagram->status == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    LK_AUTO_FREE lk_node_id *renamed = NULL;
    LK_TRY(LK_NEW(renamed, diagram->count, err));
    lk_node *nodes = diagram->nodes;
    renamed[*root] = 1;
    for (lk_node_id id = *root; id >= LK_NODE_FIRST; id--) {
        if (renamed[id] != 0) {
            renamed[nodes[id].absent] = renamed[nodes[id].present] = 1;
        }
    }
    renamed[LK_NODE_NEVER] = LK_NODE_NEVER;
    renamed[LK_NODE_ALWAYS] = LK_NODE_ALWAYS;
    diagram->count = LK_NODE_FIRST;
    for (lk_node_id id = LK_NODE_FIRST; id <= *root; id++) {
        if (renamed[id] != 0) {
            const lk_node node = nodes[id];
            renamed[id] = (lk_node_id)diagram->count++;
            nodes[renamed[id]] =
                (lk_node){node.variable, renamed[node.absent], renamed[node.present]};
        }
    }
    *root = renamed[*root];
    return LK_OK;
}
