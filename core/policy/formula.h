/* A policy as it was written: a tree of lists. Private to core/policy. */
#ifndef LK_POLICY_FORMULA_H
#define LK_POLICY_FORMULA_H

#include "core/policy/access.h"

typedef enum {
    LK_TERM_HOLDER,
    LK_TERM_AND,
    LK_TERM_OR,
    LK_TERM_THRESHOLD
} lk_term_kind;

/* Terms name each other by index. Index 0 is unused, and ends a list. */
typedef struct {
    lk_term_kind kind;
    size_t holder;
    size_t needed; /* of the votes */
    size_t member_count;
    size_t votes;     /* the members' weights together */
    size_t weight;    /* in the list above */
    size_t mentions;  /* of holders, in and below it */
    size_t points;    /* the mentions, each multiplied by the weights between it and this term */
    size_t committee; /* its number from 1, if it is dealt as one */
    size_t first_member;
    size_t next;
    size_t offset; /* in the text */
} lk_term;

typedef struct {
    size_t holder_count;
    lk_name *holders;
    size_t term_count;
    lk_term *terms;
    size_t root;
} lk_formula;

/* Free the formula after a failure too. */
LK_MUST lk_status lk_formula_parse(lk_formula *formula, const char *text, size_t length,
                                   lk_error *err);
void lk_formula_free(lk_formula *formula);

/* Appends the canonical text. */
void lk_formula_write(lk_buf *out, const lk_formula *formula);

/*
 * The minimal conjunctive form, with the smallest clauses first. Committees stand in it as further
 * holders. LK_E_LIMIT, with no message, if it is too large or too tangled to find.
 */
LK_MUST lk_status lk_formula_clauses(lk_access *access, const lk_formula *formula, lk_error *err);

/* The holders who can tip some coalition; all of them, if that cannot be decided within a budget.
 */
LK_MUST lk_status lk_formula_mattering(lk_holder_set *holders, const lk_formula *formula,
                                       lk_error *err);

/*
 * Replaces `best`, which is zeroed or has the formula's clauses, if committees make its largest
 * share smaller. `whole` tries only the whole policy as one committee.
 */
LK_MUST lk_status lk_formula_committees(lk_access *best, lk_formula *formula, bool whole,
                                        lk_error *err);

lk_holder_set lk_holders_with_parts(const lk_access *access);

/* The refusals that a policy and a holder list share. */
LK_MUST lk_status lk_check_policy_length(size_t length, lk_error *err);
LK_MUST lk_status lk_check_holder_count(size_t count, lk_error *err);
LK_MUST lk_status lk_check_threshold(size_t needed, size_t listed, lk_error *err);

#endif
