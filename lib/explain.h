/* Puts a verdict into words. It decides nothing. */
#ifndef LK_LIB_EXPLAIN_H
#define LK_LIB_EXPLAIN_H

#include "lib/read/judge.h"
#include "proto/errors.h"

/* All that the steps knew. Borrowed. */
typedef struct {
    const lk_share_inputs *inputs;
    const lk_verified *verified;
    const lk_expected *expected;
    const lk_access *roster; /* or NULL: the manifest's holders */
    const lk_hints *hints;
    bool notes_gaps; /* of paper, where another share fills them */
} lk_evidence;

/*
 * Writes the verdict's notes and progress. `judged` is what lk_judge returned. Returns LK_OK for a
 * quorum, and otherwise the failure that lk_pool_judge describes.
 */
LK_MUST lk_status lk_explain(lk_verdict *verdict, lk_status judged, const lk_evidence *evidence,
                             lk_error *err);

/* LK_E_SHARE, naming the file and the block, for a verdict with shares and no sealed secret. */
LK_MUST lk_status lk_explain_no_sealed(const lk_verdict *verdict, const lk_evidence *evidence,
                                       lk_error *err);

/* Such as "damaged" or "later_version". */
const char *lk_note_kind_name(lk_note_kind kind);

/* The status of work that this kind of note has stopped. */
lk_status lk_note_status(lk_note_kind kind);

#endif
