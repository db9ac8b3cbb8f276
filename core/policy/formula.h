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
    size_t needed; /* of the members */
    size_t member_count;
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

/* The minimal conjunctive form, with the smallest clauses first. */
LK_MUST lk_status lk_formula_clauses(lk_access *access, const lk_formula *formula, lk_error *err);

/* The refusals that a policy and a holder list share. */
LK_MUST lk_status lk_check_policy_length(size_t length, lk_error *err);
LK_MUST lk_status lk_check_holder_count(size_t count, lk_error *err);
LK_MUST lk_status lk_check_threshold(size_t needed, size_t listed, lk_error *err);

#endif
