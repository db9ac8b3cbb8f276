/* Policies such as `director and 2 of (ann, bob, cat)`. docs/policies.md gives the language. */
#ifndef LK_POLICY_POLICY_H
#define LK_POLICY_POLICY_H

#include "core/policy/access.h"

enum {
    LK_MAX_POLICY_TEXT = 64 * 1024 /* bytes, as typed and in canonical form */
};

/* Public. Owns its members. */
typedef struct {
    lk_access access; /* holders in order of first appearance; a part a clause; one slot */
    char *text;       /* canonical: one printable line, which parses to the same policy */
} lk_policy;

typedef enum {
    LK_POLICY_CLAUSES, /* the minimal conjunctive form; or, if that is too large, as the next */
    LK_POLICY_COMPACT, /* committees wherever they make the largest share smaller */
    LK_POLICY_ONE_COMMITTEE /* of the whole policy, unless it has one holder */
} lk_policy_form;

/*
 * Parses UTF-8 text and finds its access structure. LK_E_POLICY for a mistake, with its
 * position, and LK_E_LIMIT past a limit. On failure `policy` is left zeroed.
 */
LK_MUST lk_status lk_policy_parse_as(lk_policy *policy, const char *text, size_t length,
                                     lk_policy_form form, lk_error *err);

/* The same with LK_POLICY_CLAUSES. */
LK_MUST lk_status lk_policy_parse(lk_policy *policy, const char *text, size_t length,
                                  lk_error *err);

/*
 * Any `threshold` of the holders in a list: "ann, bob,cat", a name on each line, or a table with a
 * header. LK_E_POLICY if the list could be read in two ways.
 */
LK_MUST lk_status lk_policy_from_threshold(lk_policy *policy, size_t threshold, const char *holders,
                                           size_t length, lk_error *err);

/*
 * Appends a policy's text in plain words, on one line and without a full stop, to follow "To
 * recover the secret, you need ": `director, together with any 2 of ann, bob and cat`. It checks
 * the syntax only, so it is quick. On failure `out` is unchanged: show the text itself.
 */
LK_MUST lk_status lk_policy_words(lk_buf *out, const char *text, lk_error *err);

/* Accepts a zeroed value. */
void lk_policy_free(lk_policy *policy);

#endif
