/* Step 4 of reading: which deal the valid shares are about, which of them count, and the quorum. */
#ifndef LK_LIB_READ_JUDGE_H
#define LK_LIB_READ_JUDGE_H

#include "lib/read/verify.h"

/* The gravest first. */
typedef enum {
    LK_NOTE_DAMAGED,   /* set aside: altered, cut off, forged, or no share at all */
    LK_NOTE_REVOKED,   /* set aside */
    LK_NOTE_ENCRYPTED, /* set aside: no identity opens it */
    LK_NOTE_NO_KIT,    /* set aside: a card, while no kit has come */
    LK_NOTE_VERSION,   /* set aside: written by a later release */
    LK_NOTE_FOREIGN,   /* set aside: of another deal than the wanted one */
    LK_NOTE_DUPLICATE, /* counted once */
    LK_NOTE_REPAIRED,  /* counted, with another copy of a block, or with its card mended */
    LK_NOTE_NONE       /* counted, or valid while no deal is settled */
} lk_note_kind;

/* Both texts are safe to print. The message starts with the source. */
typedef struct {
    lk_note_kind kind;
    const char *source;
    const char *holder; /* NULL unless the signature vouches for the name */
    char *message;
} lk_note;

/* It borrows from the shares that were judged. Start from {0}. */
typedef struct {
    const lk_manifest *manifest; /* NULL if no deal is settled */
    const lk_buf *sealed;        /* NULL if there is no good copy */
    size_t share_count;
    const lk_share **shares; /* those that count, one for each holder, in the order added */
    lk_part_set parts;       /* what they hold */
    bool quorum;
    lk_note_kind *findings; /* one for each input */

    /* The same in words, from lib/explain.h. */
    size_t note_count;
    lk_note *notes;
    lk_buf progress; /* "have ann and bob. Add one of: cat, dan, eve." */
} lk_verdict;

/* What the caller knows beforehand. Any member may be empty. */
typedef struct {
    lk_deal_id wanted;           /* shares of other deals are set aside */
    const lk_manifest *manifest; /* the dealer's copy; its deal is the wanted one */
    const lk_buf *sealed;        /* the dealer's copy */
    size_t revoked_count;
    lk_name *revoked;
} lk_expected;

/*
 * Fills an empty verdict. Too few shares are no failure here. Unless a deal is wanted, valid shares
 * of several give LK_E_MIXED_DEALS and one of a later release LK_E_VERSION; no deal is then
 * settled.
 */
LK_MUST lk_status lk_judge(lk_verdict *verdict, const lk_verified *verified,
                           const lk_expected *expected, lk_error *err);

bool lk_is_wanted(const lk_expected *expected, const lk_manifest *manifest);
bool lk_is_revoked(const lk_expected *expected, const lk_name *holder);

void lk_verdict_free(lk_verdict *verdict);

#endif
