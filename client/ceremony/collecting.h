/* One run of `ceremony collect`, and its steps for a blind ceremony. */
#ifndef LK_CLIENT_CEREMONY_COLLECTING_H
#define LK_CLIENT_CEREMONY_COLLECTING_H

#include "client/ceremony/new_shares.h"
#include "client/ceremony/replies.h"
#include "client/shares/dealing.h"
#include "client/shares/result.h"

/* Secret. Start from {0}, and do not move it. */
typedef struct {
    const lk_args *args;
    lk_ceremony_id id;
    lk_remote *dealer; /* NULL with --from */
    lk_age_identities identities;
    json_t *ceremony; /* as the dealer last described it; with --from, its terms */
    lk_terms terms;
    lk_result result;     /* for a secret or one share */
    lk_new_shares shares; /* for a rotation or an appointee's card */
    lk_buf plain;

    lk_replies replies;    /* of a blind ceremony */
    lk_manifest expected;  /* from --manifest */
    lk_dealing dealing;    /* of a blind rotation... */
    lk_remote *new_dealer; /* ...and where it is registered */
} lk_collecting;

/* For --from: reads the replies, and sets `ceremony`. */
LK_MUST lk_status lk_blind_read_file(lk_collecting *work, lk_error *err);

/* Holds `terms` against the ceremony's id, --deal and --manifest, and sets `expected`. */
LK_MUST lk_status lk_expected_read(lk_collecting *work, lk_error *err);

/* Holds `replies` against `expected`, or says what is unchecked without it. */
LK_MUST lk_status lk_expected_check_manifest(const lk_collecting *work, lk_error *err);

/* Takes the replies out of `ceremony`, which is the answer to a collection, and sets `terms`. */
LK_MUST lk_status lk_blind_take_answer(lk_collecting *work, lk_error *err);

/*
 * Fills `plain`: with the secret or the share, or for --encrypted with the file of replies. If bad
 * replies stand in the way, has the dealer drop them; `*reopened` tells whether it takes others.
 */
LK_MUST lk_status lk_blind_complete(lk_collecting *work, bool *reopened, lk_error *err);

/* --to, --recoverer and --partly-sealed. */
extern const lk_flag lk_blind_rotation_flags[];

/* Reads the flags of a blind rotation, and finds what could go wrong with them. */
LK_MUST lk_status lk_blind_rotation_prepare(lk_collecting *work, lk_error *err);

/* Deals `plain` again, writes the shares, registers the deal and reports. */
LK_MUST lk_status lk_blind_rotation_finish(lk_collecting *work, lk_error *err);

#endif
