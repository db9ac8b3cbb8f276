/*
 * The minimal conjunctive form of a formula, as a family of clauses. `and` is the union of two
 * families and `or` their product; the family with no clause is always met.
 */
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/diagram.h"
#include "core/policy/formula.h"

static const lk_diagram_budget budget = {.steps = 6 * 1000 * 1000, .nodes = 1 << 18};

/* How a formula's `and` and `or` are carried out: on families of clauses, or on rules. */
typedef struct {
    lk_diagram diagram;
    const lk_formula *formula;
    lk_operation both;
    lk_operation either;
} builder;

/* `at_least[k]` becomes "k votes from the members so far". The last member is taken first. */
static lk_node_id threshold_of(builder *b, const lk_term *term, const lk_node_id *members,
                               const lk_node_id *weights, lk_node_id *at_least)
{
    const size_t needed = term->needed;
    at_least[0] = lk_diagram_neutral(b->both);
    for (size_t k = 1; k <= needed; k++) {
        at_least[k] = lk_diagram_neutral(b->either);
    }
    for (size_t i = term->member_count, votes = 0; i-- > 0 && b->diagram.status == LK_OK;) {
        votes += weights[i];
        const size_t to_come = term->votes - votes;
        for (size_t k = needed < votes ? needed : votes; k > 0 && k + to_come >= needed; k--) {
            const lk_node_id either =
                lk_diagram_apply(&b->diagram, b->either, members[i], at_least[k]);
            const lk_node_id rest = at_least[k > weights[i] ? k - weights[i] : 0];
            at_least[k] = lk_diagram_apply(&b->diagram, b->both, either, rest);
        }
    }
    return at_least[needed];
}

/* `stack` has room for three ids for each term below this one, and for the weights' extra votes. */
static lk_node_id node_of(builder *b, const lk_term *term, lk_node_id *stack)
{
    const lk_term *terms = b->formula->terms;
    if (term->kind == LK_TERM_HOLDER || term->committee != 0) {
        lk_holder_set alone = {0};
        lk_bits_add(alone.bits, term->committee != 0
                                    ? b->formula->holder_count + term->committee - 1
                                    : term->holder);
        return lk_diagram_any(&b->diagram, &alone);
    }
    size_t count = 0;
    for (size_t i = term->first_member; i != 0; i = terms[i].next, count++) {
        stack[count] = node_of(b, &terms[i], stack + count);
    }
    if (term->needed == term->votes || term->needed == 1) {
        return lk_diagram_fold(&b->diagram, term->needed == term->votes ? b->both : b->either,
                               stack, count);
    }
    lk_node_id *weights = stack + count;
    for (size_t i = term->first_member, at = 0; i != 0; i = terms[i].next) {
        weights[at++] = (lk_node_id)terms[i].weight;
    }
    return threshold_of(b, term, stack, weights, weights + count);
}

/* LK_E_UNDECIDED past the budget. Free the diagram after a failure too. */
static lk_status build(builder *b, lk_node_id *root, lk_error *err)
{
    LK_AUTO_FREE lk_node_id *stack = NULL;
    const lk_term *top = &b->formula->terms[b->formula->root];
    LK_TRY(LK_NEW(stack, 3 * b->formula->term_count + top->points - top->mentions, err));
    lk_diagram_init(&b->diagram, budget);
    *root = node_of(b, top, stack);
    return lk_diagram_finish(&b->diagram, root, err);
}

static void builder_free(builder *b)
{
    lk_diagram_free(&b->diagram);
}

/* Whether no name repeats and none has a weight. */
static bool is_plain(const lk_formula *formula)
{
    return formula->terms[formula->root].points == formula->holder_count;
}

/*
 * In a plain formula, no clause absorbs another: a clause is a choice of enough members to
 * block the list, and of one clause from each.
 */
static double count_clauses(const lk_formula *formula, const lk_term *term)
{
    if (term->kind == LK_TERM_HOLDER || term->committee != 0) {
        return 1;
    }
    const size_t blocking = term->member_count - term->needed + 1;
    double ways[LK_MAX_HOLDERS + 1] = {1};
    for (size_t i = term->first_member; i != 0; i = formula->terms[i].next) {
        const double count = count_clauses(formula, &formula->terms[i]);
        for (size_t chosen = blocking; chosen > 0; chosen--) {
            ways[chosen] += ways[chosen - 1] * count;
        }
    }
    return ways[blocking];
}

lk_status lk_formula_clauses(lk_access *access, const lk_formula *formula, lk_error *err)
{
    if (is_plain(formula) &&
        count_clauses(formula, &formula->terms[formula->root]) > LK_MAX_PARTS) {
        return LK_E_LIMIT;
    }
    LK_AUTO(builder) b = {.formula = formula, .both = LK_FAMILY_UNION, .either = LK_FAMILY_PRODUCT};
    lk_node_id root = LK_NODE_NEVER;
    const lk_status built = build(&b, &root, err);
    LK_TRY(built == LK_E_UNDECIDED ? LK_E_LIMIT : built);
    LK_AUTO(lk_family) clauses = {0};
    LK_TRY(lk_diagram_list(&clauses, &b.diagram, root, LK_MAX_PARTS, err));
    if (clauses.total > LK_MAX_PARTS) {
        return LK_E_LIMIT;
    }
    LK_TRY(lk_access_init(access, formula->holder_count, clauses.count, 1, err));
    memcpy(access->holders, formula->holders, formula->holder_count * sizeof(lk_name));
    for (size_t part = 0; part < clauses.count; part++) {
        access->parts[part] = clauses.sets[part];
        lk_bits_add(access->slots[0].bits, part);
    }
    return LK_OK;
}

lk_holder_set lk_holders_with_parts(const lk_access *access)
{
    lk_holder_set holders = {0};
    for (size_t part = 0; part < access->part_count; part++) {
        lk_bits_join(holders.bits, access->parts[part].bits, LK_HOLDER_WORDS);
    }
    return holders;
}

/* A finished diagram of a rule asks only about holders whose coming can change the answer. */
lk_status lk_formula_mattering(lk_holder_set *holders, const lk_formula *formula, lk_error *err)
{
    memset(holders, 0xFF, sizeof *holders);
    LK_AUTO(builder) b = {.formula = formula, .both = LK_RULE_BOTH, .either = LK_RULE_EITHER};
    lk_node_id root = LK_NODE_NEVER;
    const lk_status built = is_plain(formula) ? LK_E_UNDECIDED : build(&b, &root, err);
    if (built == LK_E_UNDECIDED) {
        return LK_OK;
    }
    LK_TRY(built);
    *holders = (lk_holder_set){0};
    for (size_t id = LK_NODE_FIRST; id < b.diagram.count; id++) {
        lk_bits_add(holders->bits, b.diagram.nodes[id].variable);
    }
    return LK_OK;
}
