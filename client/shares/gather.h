/* Brings shares from files, folders, standard input or the prompt into a pool. */
#ifndef LK_SHARES_GATHER_H
#define LK_SHARES_GATHER_H

#include "client/keys/identities.h"
#include "client/shares/passed_over.h"
#include "lib/pool.h"

/* --deal. */
extern const lk_flag lk_pick_deal_flags[];

/* Secret. Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    const lk_manifest *manifest; /* may be set first: the dealer's copy, borrowed */
    /* May be set first too. May append a kit, for cards without one or one holder's key alone. */
    lk_status (*fetch_kit)(lk_buf *kit, void *context, lk_error *err);
    void *context;
    lk_age_identities identities;
    lk_pool *pool;
    lk_deal_id mentioned; /* by the first file that names a deal; not verified */
    bool pasted;
    bool has_keys;    /* the user gave some */
    size_t unnamed;   /* age files that are put off */
    lk_buf folders;   /* where shares lay, and so where a big file may; each ends with a NUL */
    lk_buf age_files; /* those met that are no shares, likewise */
    lk_buf shown;     /* the warnings so far, likewise */
    lk_buf waiting;   /* files that may ask a question, and so wait for the others */
    lk_buf put_off;   /* slow files of folders: for each, an lk_unpack_scope, a path and a NUL */
    lk_passed_over passed_over;
    size_t dropped; /* strays */
    size_t size_after_drop;
} lk_gathering;

/*
 * Reads the command's operands, or standard input if there are none. At a terminal it asks for one
 * share after another until there is a quorum. The caller then judges the pool.
 */
LK_MUST lk_status lk_gather_operands(lk_gathering *gathering, const lk_args *args, lk_error *err);

/*
 * Reads and verifies one holder's share from the operands, such as a kit and a card, or else from
 * standard input, and shows any warnings. It is then `lk_pool_verdict(gathering->pool)->shares[0]`.
 */
LK_MUST lk_status lk_gather_one(lk_gathering *gathering, const lk_args *args, lk_error *err);

/* As lk_gather_one, and the sealed secret must be good. */
LK_MUST lk_status lk_gather_intact(lk_gathering *gathering, const lk_args *args, lk_error *err);

/* Shows the notes of the last verdict that have not been shown. */
void lk_gather_warn(lk_gathering *gathering);

void lk_gathering_free(lk_gathering *gathering);

#endif
