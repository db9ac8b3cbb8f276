/* The inside of a pool: files become arrivals, arrivals become shares, and shares a verdict. */
#ifndef LK_PROTO_SHARE_POOL_STATE_H
#define LK_PROTO_SHARE_POOL_STATE_H

#include "lib/pool.h"
#include "proto/paper/pieces.h"
#include "proto/text/armor.h"

#define LK_ASK_AGAIN "The file was changed or mistyped; ask its holder for another copy"

/* One distinct text of a manifest or sealed secret, decoded once however many files bring it. */
typedef struct lk_copy {
    struct lk_copy *next;
    lk_block_kind kind;
    lk_digest seen;              /* of the text as it came */
    lk_error problem;            /* with LK_OK if it decodes */
    lk_digest digest;            /* by which it is named */
    const lk_manifest *manifest; /* `own`, or the dealer's copy */
    lk_manifest own;
    lk_buf sealed;
} lk_copy;

/* The blocks of one share file, or what came in its place. */
typedef struct lk_arrival {
    struct lk_arrival *next;
    char *source;
    size_t number; /* among several of one source, else 0 */
    struct {
        bool present;
        lk_block_state state;
        const lk_copy *copy;
    } blocks[LK_BLOCK_SEALED + 1];
    lk_buf text;                 /* of the share's block, until it has been verified */
    const lk_manifest *manifest; /* set once the share is valid */
    lk_share share;
    lk_scan *scan;    /* if it comes as QR codes; it is unreadable until the last has come */
    bool unreadable;  /* no later file can change the problem */
    lk_error problem; /* why it is not valid: LK_E_SHARE, LK_E_DECRYPT or LK_E_VERSION */
} lk_arrival;

struct lk_pool {
    lk_pool_options options;
    lk_deal_id wanted;
    size_t arrival_count;
    lk_arrival *arrivals;
    lk_arrival *last;
    lk_copy *copies;
    size_t piece_count; /* QR codes, repeats included */
    size_t paper_budget;
    bool decrypted; /* an identity has opened some file */
    size_t revoked_count;
    lk_name *revoked;
    lk_verdict verdict;
};

/* These add an arrival, which is then `pool->last`. LK_E_LIMIT past LK_MAX_POOL_SHARES. */
LK_MUST lk_status lk_pool_arrive(lk_pool *pool, const char *source, lk_error *err);
LK_MUST lk_status lk_pool_add_unreadable(lk_pool *pool, const char *source, lk_status why,
                                         const char *message, lk_error *err);

/* An empty copy that the pool owns, or NULL when out of memory. */
LK_MUST lk_copy *lk_pool_new_copy(lk_pool *pool, lk_block_kind kind);

LK_MUST lk_status lk_arrival_add_block(lk_arrival *arrival, lk_pool *pool, const lk_block *block,
                                       lk_error *err);

/* Adds the scanned codes and typed lines of a file, given also its text from lk_armor_squeeze. */
LK_MUST lk_status lk_pool_add_paper(lk_pool *pool, const char *source, const void *bytes,
                                    size_t length, const lk_buf *squeezed, lk_error *err);

/* Whether the text has reached the end of a sheet. */
bool lk_paper_paste_is_whole(const void *bytes, size_t length);

/* Verifies the share if its manifest has come by now. Fails only for memory. */
LK_MUST lk_status lk_arrival_verify(lk_arrival *arrival, const lk_pool *pool, lk_error *err);

/*
 * Whether the arrival lacks a good manifest or sealed block with this digest; if so, `flaw` gets
 * words such as "the LATINKEY MANIFEST block is cut off". With NULL, any block that decodes is
 * good.
 */
bool lk_arrival_flaw(lk_error *flaw, const lk_arrival *arrival, lk_block_kind kind,
                     const lk_digest *digest);

void lk_verdict_clear(lk_verdict *verdict);

/* The status of work that this kind of note has stopped. */
lk_status lk_note_status(lk_note_kind kind);

#endif
