/*
 * The minimal conjunctive form of a formula, as a family of clauses. `and` is the union of two
 * families and `or` their product; the family with no clause is always met.
 */
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/diagram.h"
#include "core/policy/formula.h"

static const lk_diagram_budget budget = {.steps = 6 * 1000 * 1000, .nodes = 1 << 18};

/* `at_least[k]` becomes the clauses of "k of the members from i on", for each i from the last. */
static lk_node_id threshold_of(lk_diagram *diagram, const lk_node_id *members, size_t count,
                               lk_node_id *at_least, size_t needed)
{
    at_least[0] = LK_NODE_NEVER;
    for (size_t k = 1; k <= needed; k++) {
        at_least[k] = LK_NODE_ALWAYS;
    }
    for (size_t i = count; i-- > 0 && diagram->status == LK_OK;) {
        for (size_t k = needed < count - i ? needed : count - i; k > 0 && k + i >= needed; k--) {
            const lk_node_id either =
                lk_diagram_apply(diagram, LK_FAMILY_PRODUCT, members[i], at_least[k]);
            at_least[k] = lk_diagram_apply(diagram, LK_FAMILY_UNION, either, at_least[k - 1]);
        }
    }
    return at_least[needed];
}

/* `stack` has room for two ids for each term below this one, and one more. */
static lk_node_id clauses_of(lk_diagram *diagram, const lk_formula *formula, const lk_term *term,
                             lk_node_id *stack)
{
    if (term->kind == LK_TERM_HOLDER) {
        lk_holder_set alone = {0};
        lk_bits_add(alone.bits, term->holder);
        return lk_diagram_any(diagram, &alone);
    }
    size_t count = 0;
    for (size_t i = term->first_member; i != 0; i = formula->terms[i].next, count++) {
        stack[count] = clauses_of(diagram, formula, &formula->terms[i], stack + count);
    }
    if (term->needed == count) {
        return lk_diagram_fold(diagram, LK_FAMILY_UNION, stack, count);
    }
    if (term->needed == 1) {
        return lk_diagram_fold(diagram, LK_FAMILY_PRODUCT, stack, count);
    }
    return threshold_of(diagram, stack, count, stack + count, term->needed);
}

static bool repeats_a_name(const lk_formula *formula)
{
    size_t mentions = 0;
    for (size_t i = 1; i < formula->term_count; i++) {
        mentions += formula->terms[i].kind == LK_TERM_HOLDER ? 1 : 0;
    }
    return mentions > formula->holder_count;
}

/*
 * Where no name repeats, no clause absorbs another: a clause is a choice of enough members to
 * block the list, and of one clause from each.
 */
static double count_clauses(const lk_formula *formula, const lk_term *term)
{
    if (term->kind == LK_TERM_HOLDER) {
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

/* Past the limit, only the total is set. */
static lk_status list_clauses(lk_family *clauses, const lk_formula *formula, lk_error *err)
{
    if (!repeats_a_name(formula)) {
        clauses->total = count_clauses(formula, &formula->terms[formula->root]);
        if (clauses->total > LK_MAX_PARTS) {
            return LK_OK;
        }
    }
    LK_AUTO_FREE lk_node_id *stack = NULL;
    LK_TRY(LK_NEW(stack, 2 * formula->term_count, err));
    LK_AUTO(lk_diagram) diagram = {0};
    lk_diagram_init(&diagram, budget);
    lk_node_id root = clauses_of(&diagram, formula, &formula->terms[formula->root], stack);
    if (diagram.status == LK_E_UNDECIDED) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the policy is too tangled to bring within the limit of 1,000 clauses. "
                       "Repeat fewer names, or write it with K of (...)");
    }
    LK_TRY(lk_diagram_finish(&diagram, &root, err));
    return lk_diagram_list(clauses, &diagram, root, LK_MAX_PARTS, err);
}

lk_status lk_formula_clauses(lk_access *access, const lk_formula *formula, lk_error *err)
{
    LK_AUTO(lk_family) clauses = {0};
    LK_TRY(list_clauses(&clauses, formula, err));
    if (clauses.total > LK_MAX_PARTS) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the policy needs %.*g clauses, and the limit is 1,000. Use fewer holders, "
                       "a threshold nearer to 1 or to all, or smaller groups joined by \"and\"",
                       clauses.total < 1e15 ? 15 : 2, clauses.total);
    }
    LK_TRY(lk_access_init(access, formula->holder_count, clauses.count, 1, err));
    memcpy(access->holders, formula->holders, formula->holder_count * sizeof(lk_name));
    for (size_t part = 0; part < clauses.count; part++) {
        access->parts[part] = clauses.sets[part];
        lk_bits_add(access->slots[0].bits, part);
    }
    return LK_OK;
}

_Static_assert(LK_MAX_PARTS == 1000, "the messages name the limit");
