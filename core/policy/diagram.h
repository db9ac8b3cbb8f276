/*
 * Decision diagrams over holders. Equal subproblems are one node and are solved once, so a policy
 * with astronomically many clauses or coalitions is counted without being expanded.
 *
 * A node is read in one of two ways, and each operation keeps to one:
 *  - a rule (Bryant's ordered diagrams): whether a set of holders is enough;
 *  - a family (Minato's zero-suppressed diagrams): sets of holders, none within another.
 */
#ifndef LK_POLICY_DIAGRAM_H
#define LK_POLICY_DIAGRAM_H

#include "core/policy/access.h"

typedef uint32_t lk_node_id;

enum {
    LK_NODE_NEVER,  /* the rule that nothing meets; the family with no set */
    LK_NODE_ALWAYS, /* the rule that everything meets; the family of the empty set */
    LK_NODE_FIRST
};

/* Children have smaller ids and later variables. The two ends have variable LK_MAX_ROSTER. */
typedef struct {
    uint32_t variable;
    lk_node_id absent;
    lk_node_id present;
} lk_node;

typedef enum {
    LK_RULE_BOTH,
    LK_RULE_EITHER,
    LK_FAMILY_PRODUCT, /* the minimal unions of a set from each */
    LK_FAMILY_UNION,   /* the minimal sets of the two together */
    LK_FAMILY_WITHOUT, /* the sets of the first that contain no set of the second */
    LK_FAMILY_EXCEPT   /* the sets of the first that are not in the second */
} lk_operation;

/* The operand that leaves the other as it is. */
static inline lk_node_id lk_diagram_neutral(lk_operation operation)
{
    const bool conjunction = operation == LK_RULE_BOTH || operation == LK_FAMILY_PRODUCT;
    return conjunction ? LK_NODE_ALWAYS : LK_NODE_NEVER;
}

/* Once `status` is LK_E_MEMORY or LK_E_UNDECIDED every result is void: check once, at the end. */
typedef struct {
    lk_status status;
    size_t steps_left;
    size_t max_nodes;
    size_t count;
    lk_node *nodes;
    size_t capacity;
    lk_node_id *index;
    struct lk_memo *memos;
} lk_diagram;

typedef struct {
    size_t steps;
    size_t nodes; /* a power of two; each takes 36 bytes */
} lk_diagram_budget;

void lk_diagram_init(lk_diagram *diagram, lk_diagram_budget budget);
void lk_diagram_free(lk_diagram *diagram);

/* The one node with these members. The caller leaves out nodes that say nothing. */
lk_node_id lk_diagram_node(lk_diagram *diagram, lk_node node);

/* The rule "any of these variables", which is also the family of them one by one. */
lk_node_id lk_diagram_any(lk_diagram *diagram, const lk_holder_set *variables);

lk_node_id lk_diagram_apply(lk_diagram *diagram, lk_operation operation, lk_node_id a,
                            lk_node_id b);

/* Applies a symmetric operation across `operands`, which it reorders. */
lk_node_id lk_diagram_fold(lk_diagram *diagram, lk_operation operation, lk_node_id *operands,
                           size_t count);

/*
 * Copies another, finished diagram. Each variable v becomes "any one of the `widths[v]` variables
 * that start at v".
 */
lk_node_id lk_diagram_widen(lk_diagram *diagram, const lk_diagram *narrow, lk_node_id root,
                            const uint16_t *widths);

/* The family of the minimal sets that meet the rule of another, finished diagram. */
lk_node_id lk_diagram_minimal(lk_diagram *diagram, const lk_diagram *rule, lk_node_id root);

/*
 * Drops the nodes that `*root` does not reach, and updates it. After that the diagram is for
 * reading only. Returns its status, with no message for LK_E_UNDECIDED.
 */
LK_MUST lk_status lk_diagram_finish(lk_diagram *diagram, lk_node_id *root, lk_error *err);

/* A family's sets, smallest first and then in the order of their variables. */
typedef struct {
    double total; /* exact up to 2^53 */
    size_t count;
    lk_holder_set *sets;
} lk_family;

/* Counts the family of a finished diagram, and lists up to `limit` of its sets, or none on failure.
 */
LK_MUST lk_status lk_diagram_list(lk_family *family, const lk_diagram *diagram, lk_node_id root,
                                  size_t limit, lk_error *err);
void lk_family_free(lk_family *family);

#endif
