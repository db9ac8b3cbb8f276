/*
 * A pool gathers share files in whatever form they come back, judges them and recovers. Everything
 * that reads a share uses one:
 *
 *     lk_pool_new, lk_pool_add for each file, then lk_pool_recover or lk_pool_single;
 *     show lk_pool_verdict(pool)->notes whether or not that succeeded; lk_pool_free.
 *
 * It runs the steps of lib/read in a row: unwrap, decode, verify, judge, recover. The first two
 * only propose blocks of text, and signatures decide.
 *
 * The order of the files does not matter, and more may be added after a verdict. A pool is secret,
 * and belongs to one thread. If memory ran out while it took in or verified a share, it judges no
 * more, because the lost share might be the rival that exposes a planted deal.
 */
#ifndef LK_LIB_POOL_H
#define LK_LIB_POOL_H

#include "lib/explain.h"
#include "proto/age/keys.h"

typedef struct lk_pool lk_pool;

/* Every member may be NULL. All are borrowed for the life of the pool. */
typedef struct {
    const lk_age_identities *identities; /* to open share files that are encrypted */
    const char *deal;                    /* the wanted id: shares of other deals are set aside */
    const lk_manifest *manifest;         /* the dealer's copy; its deal is then the wanted one */
    const lk_buf *sealed;                /* the dealer's copy */
    const lk_access *roster; /* the manifest's holders and later substitutes, for advice only */
    const lk_hints *hints;
    bool just_one; /* lk_pool_single will follow */
} lk_pool_options;

/* `options` may be NULL. LK_E_USAGE for a malformed deal id. */
LK_MUST lk_status lk_pool_new(lk_pool **pool, const lk_pool_options *options, lk_error *err);
void lk_pool_free(lk_pool *pool);

/* `LK_AUTO_POOL lk_pool *pool = NULL;` is freed when it goes out of scope. */
#define LK_AUTO_POOL LK_CLEANUP(lk_pool_free_variable)
void lk_pool_free_variable(lk_pool **pool);

/*
 * Adds the bytes of a file, a paste or a request's item, holding any number of shares, armored
 * or as read from paper (docs/paper.md), and any kits and cards (docs/cards.md). `source` names it
 * in notes. Bad content is no error here, but a note later. LK_E_LIMIT past LK_MAX_POOL_SHARES.
 */
LK_MUST lk_status lk_pool_add(lk_pool *pool, const char *source, const void *bytes, size_t length,
                              lk_error *err);

/* The same for a file found in a folder: if it has no trace of a share, it gets no note. */
LK_MUST lk_status lk_pool_add_found(lk_pool *pool, const char *source, const void *bytes,
                                    size_t length, lk_error *err);

/* Adds the `token` of an lk_share that was kept by itself. The pool needs the dealer's manifest. */
LK_MUST lk_status lk_pool_add_token(lk_pool *pool, const char *source, const void *token,
                                    size_t length, lk_error *err);

/* Notes a file that the caller could not open. */
LK_MUST lk_status lk_pool_add_unopened(lk_pool *pool, const char *source, const char *why,
                                       lk_error *err);

/* Grows with every file that brings anything, even a note. */
size_t lk_pool_size(const lk_pool *pool);

/* Makes room as lib/read/strays.h says, and adds to `dropped`. The verdict is forgotten. */
LK_MUST lk_status lk_pool_drop_strays(lk_pool *pool, size_t *dropped, lk_error *err);

/* Sets this holder's share aside, and leaves them out of the advice. */
LK_MUST lk_status lk_pool_revoke(lk_pool *pool, const char *holder, lk_error *err);

/*
 * Brings the verdict up to date. LK_OK means a quorum. Unless a deal is wanted, valid shares of
 * several give LK_E_MIXED_DEALS and one of a later release LK_E_VERSION. Too few shares give, by
 * what was set aside, LK_E_SHARE, LK_E_REVOKED, LK_E_DECRYPT (encrypted), LK_E_FOREIGN_SHARE (only
 * if none is of the wanted deal), or else LK_E_NOT_ENOUGH. A card that opens nothing counts as a
 * share of another deal, or with no kit at all as an encrypted one.
 */
LK_MUST lk_status lk_pool_judge(lk_pool *pool, lk_error *err);

/* Judges again, now with notes on paper whose public blocks are not whole. For a test of it. */
LK_MUST lk_status lk_pool_note_gaps(lk_pool *pool, lk_error *err);

bool lk_pool_has_kit(const lk_pool *pool);

/* Whether a key or a passphrase has opened anything. */
bool lk_pool_has_decrypted(const lk_pool *pool);

/* The card that opened this share of the verdict, or with NULL any card; or NULL. Secret. */
const lk_card *lk_pool_card(const lk_pool *pool, const lk_share *share);

/* Belongs to the pool, and lasts until the next call that changes or judges it. */
const lk_verdict *lk_pool_verdict(const lk_pool *pool);

/* Judges, then appends the exact secret. LK_E_ONLINE_ONLY if only the dealer can recover. */
LK_MUST lk_status lk_pool_recover(lk_pool *pool, lk_buf *secret, lk_error *err);

/*
 * Judges a pool that should hold exactly one holder's share, which is then `shares[0]`. If it was
 * set aside, fails with that note. LK_E_USAGE for the shares of several holders.
 */
LK_MUST lk_status lk_pool_single(lk_pool *pool, lk_error *err);

/*
 * LK_E_SHARE, naming the file and the block, if the last verdict settled on a deal that should have
 * a sealed secret and found no good copy. For `inspect`; lk_pool_recover checks it itself.
 */
LK_MUST lk_status lk_pool_check_sealed(const lk_pool *pool, lk_error *err);

/*
 * LK_E_DECRYPT if encrypted shares came, none was opened, and no deal is wanted. A share planted
 * among them would then meet no rival to give LK_E_MIXED_DEALS. Likewise LK_E_MIXED_DEALS for
 * another deal's kit.
 */
LK_MUST lk_status lk_pool_check_unopened(const lk_pool *pool, lk_error *err);

#endif
