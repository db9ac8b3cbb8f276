/* All that `split`, `deal` and `rotate` have in common. */
#ifndef LK_SHARES_DEALING_H
#define LK_SHARES_DEALING_H

#include "client/shares/handout.h"
#include "host/cli/command.h"
#include "lib/deal.h"
#include "lib/plan.h"

/* --out, --in, --generate and --key-out. */
extern const lk_flag lk_dealing_flags[];

/* Secret. Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    const lk_args *args;
    lk_deal_request request;
    lk_handout handout;
    lk_plan trial;
    lk_buf quorum;          /* who can recover, in words */
    size_t share_bytes;     /* an estimate of the largest share file, apart from the secret */
    lk_draft *key_out;      /* or NULL */
    lk_draft *big_file;     /* or NULL */
    lk_draft *registration; /* of a blind deal, or NULL */
    lk_draft *sealed;       /* of one that is online-only, or NULL */
    json_t *more;           /* borrowed members for the JSON report, or NULL */
} lk_dealing;

/* Reads the flags, and proves that the deal can be made and that its files can be written. */
LK_MUST lk_status lk_dealing_prepare(lk_dealing *dealing, const lk_args *args, lk_error *err);

/* The second half of that, for a caller that has set `args` and the request itself. */
LK_MUST lk_status lk_dealing_plan(lk_dealing *dealing, lk_error *err);

/* Completes the request with the secret. A big one is encrypted now, and its identity dealt. */
LK_MUST lk_status lk_dealing_take_secret(lk_dealing *dealing, lk_error *err);

/* Writes every file of the filled handout, or none. `generated` is the key, if one was made. */
LK_MUST lk_status lk_dealing_commit(lk_dealing *dealing, const lk_buf *generated, lk_error *err);

/* Fills the handout from a deal that was made here, and commits. */
LK_MUST lk_status lk_dealing_write(lk_dealing *dealing, const lk_deal *deal, lk_error *err);

/* Makes the shares with no dealer, and commits. `replaces` is NULL but in a rotation. */
LK_MUST lk_status lk_dealing_split(lk_deal_id *id, lk_dealing *dealing, const lk_deal_id *replaces,
                                   lk_error *err);

/* Prints the id or the JSON report, and says who can recover and what to do next. */
LK_MUST lk_status lk_dealing_report(const lk_dealing *dealing, const lk_deal_id *id, lk_error *err);

void lk_dealing_free(lk_dealing *dealing);

#endif
