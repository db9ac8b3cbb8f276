/* A policy written out again: as canonical text, and in plain words. */
#include <string.h>

#include "core/policy/formula.h"
#include "core/policy/name.h"
#include "core/policy/policy.h"

static bool is_joined(const lk_term *term)
{
    return term->kind == LK_TERM_AND || term->kind == LK_TERM_OR;
}

/* Returns the nesting written. `clarify` brackets an `and` within an `or`, which needs none. */
static size_t write_term(lk_buf *out, const lk_formula *formula, const lk_term *term, bool clarify)
{
    static const char *const joints[] = {
        [LK_TERM_AND] = " and ", [LK_TERM_OR] = " or ", [LK_TERM_THRESHOLD] = ", "};
    if (term->kind == LK_TERM_HOLDER) {
        lk_name_write(out, &formula->holders[term->holder]);
        return 0;
    }
    if (term->kind == LK_TERM_THRESHOLD) {
        lk_buf_printf(out, "%zu of (", term->needed);
    }
    size_t deepest = 0;
    for (size_t i = term->first_member; i != 0; i = formula->terms[i].next) {
        const lk_term *member = &formula->terms[i];
        const bool binds_tighter = term->kind == LK_TERM_OR && member->kind == LK_TERM_AND;
        const bool bracket =
            is_joined(member) &&
            (member->weight > 1 || (is_joined(term) && (clarify || !binds_tighter)));
        lk_buf_add_text(out, bracket ? "(" : "");
        const size_t depth = write_term(out, formula, member, clarify) + (bracket ? 1 : 0);
        deepest = depth > deepest ? depth : deepest;
        lk_buf_add_text(out, bracket ? ")" : "");
        if (member->weight > 1) {
            lk_buf_printf(out, "*%zu", member->weight);
        }
        lk_buf_add_text(out, member->next != 0 ? joints[term->kind] : "");
    }
    if (term->kind == LK_TERM_THRESHOLD) {
        lk_buf_add_text(out, ")");
        deepest++;
    }
    return deepest;
}

void lk_formula_write(lk_buf *out, const lk_formula *formula)
{
    const size_t start = out->length;
    const lk_term *root = &formula->terms[formula->root];
    if (write_term(out, formula, root, true) > LK_MAX_NESTING ||
        out->length - start > LK_MAX_POLICY_TEXT) {
        lk_buf_truncate(out, start);
        write_term(out, formula, root, false);
    }
}

/* A list of one says no more than its member. */
static const lk_term *term_at(const lk_formula *formula, size_t index)
{
    while (formula->terms[index].member_count == 1) {
        index = formula->terms[index].first_member;
    }
    return &formula->terms[index];
}

static void say_term(lk_buf *out, const lk_formula *formula, const lk_term *term)
{
    if (term->kind == LK_TERM_HOLDER) {
        lk_name_write(out, &formula->holders[term->holder]);
        return;
    }
    const size_t needed = term->needed;
    const bool either = term->member_count == 2 && needed == 1;
    const bool weighted = term->votes > term->member_count && needed > 1 && needed < term->votes;
    if (weighted) {
        lk_buf_printf(out, "any %zu votes from ", needed);
    } else if (term->member_count == 2) {
        lk_buf_add_text(out, either ? "either " : "both ");
    } else if (needed == term->votes || needed == 1) {
        lk_buf_add_text(out, needed == 1 ? "any one of " : "all of ");
    } else {
        lk_buf_printf(out, "any %zu of ", needed);
    }
    for (size_t i = term->first_member; i != 0; i = formula->terms[i].next) {
        const lk_term *member = term_at(formula, i);
        if (i != term->first_member) {
            lk_buf_add_text(out, formula->terms[i].next != 0 ? ", " : either ? " or " : " and ");
        }
        lk_buf_add_text(out, member->kind != LK_TERM_HOLDER ? "(" : "");
        say_term(out, formula, member);
        lk_buf_add_text(out, member->kind != LK_TERM_HOLDER ? ")" : "");
        if (weighted && formula->terms[i].weight > 1) {
            lk_buf_printf(out, " (%zu votes)", formula->terms[i].weight);
        }
    }
}

/* The outermost list can do without brackets if it has joints of its own. */
static void say_formula(lk_buf *out, const lk_formula *formula)
{
    const lk_term *root = term_at(formula, formula->root);
    bool nested = false;
    for (size_t i = root->first_member; i != 0; i = formula->terms[i].next) {
        nested = nested || term_at(formula, i)->kind != LK_TERM_HOLDER;
    }
    const size_t needed = root->needed;
    if (!nested || (needed != 1 && needed != root->votes)) {
        say_term(out, formula, root);
        return;
    }
    for (size_t i = root->first_member; i != 0; i = formula->terms[i].next) {
        if (i != root->first_member) {
            lk_buf_add_text(out, needed == 1 ? "; or else " : ", together with ");
        }
        say_term(out, formula, term_at(formula, i));
    }
}

lk_status lk_policy_words(lk_buf *out, const char *text, lk_error *err)
{
    LK_AUTO(lk_formula) formula = {0};
    LK_TRY(lk_formula_parse(&formula, text, strlen(text), err));
    const size_t start = out->length;
    say_formula(out, &formula);
    const lk_status status = lk_buf_check(out, err);
    if (status != LK_OK) {
        lk_buf_truncate(out, start);
    }
    return status;
}
