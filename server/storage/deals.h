/* What the dealer remembers of its deals and their holders. */
#ifndef LK_STORAGE_DEALS_H
#define LK_STORAGE_DEALS_H

#include "core/base/buffer.h"
#include "core/policy/access.h"
#include "proto/token/paseto.h"
#include "server/storage/store.h"

enum {
    LK_POSSESSION_KEY_BYTES = 32
};

/* Stored by number: add states at the end. */
typedef enum {
    LK_DEAL_ACTIVE,
    LK_DEAL_PENDING, /* made by a rotation, and not yet in force */
    LK_DEAL_RETIRED
} lk_deal_state;

/*
 * The ways in which a secret, or a quorum of its shares, has left the dealer. All the deals of one
 * chain of rotations have the same secret, and so share their marks. Stored by number.
 */
enum {
    LK_EXPOSED_RECOVERED = 1,        /* by `reconstruct`, or by a recovery that was collected */
    LK_EXPOSED_KEY_SHOWN = 2,        /* a generated key was in the answer to its dealing */
    LK_EXPOSED_EXPORTED = 4,         /* the operator took out the sealed secret */
    LK_EXPOSED_OFFLINE_ROTATION = 8, /* a rotation led to or from an offline deal */
    LK_EXPOSED_APPOINTEES = 16,      /* appointed shares that alone are a quorum were collected */
    LK_EXPOSED_UNSEALED_SHARES = 32, /* one admin got a quorum of shares or cards */
    LK_EXPOSED_ONE_KEY = 64,         /* several shares that are a quorum were sealed to one key */
    LK_EXPOSED_UNRECORDED = 128,     /* dealt by release 1, which did not log how it delivered */
    LK_EXPOSED_REPLIES = 256,        /* a blind ceremony's recipient got a quorum of shares */

    /*
     * After any of these the secret can be had without the dealer, so no revocation is enforced.
     * After the others, an online-only deal still needs the dealer.
     */
    LK_EXPOSED_BEYOND_DEALER = LK_EXPOSED_RECOVERED | LK_EXPOSED_KEY_SHOWN | LK_EXPOSED_EXPORTED |
                               LK_EXPOSED_OFFLINE_ROTATION
};

typedef struct {
    uint32_t part;
    uint32_t offset;
} lk_issued_part;

/* Times are seconds since 1970, and 0 means never. */
typedef struct {
    const char *name;
    uint8_t possession_key[LK_POSSESSION_KEY_BYTES];
    int64_t revoked;
    int64_t proved;
    const lk_buf *entry; /* for storing: their entry of the kit; may be NULL or empty */
    bool has_entry;      /* this and the digest are set by storage */
    lk_digest entry_digest;
    bool entry_awaited; /* the entry is for a key of the client, which is to send the real one */
    int64_t appointed;  /* this and the rest are for a substitute appointed later */
    const char *stands_for; /* "" for a holder of the manifest */
    size_t part_count;
    const lk_issued_part *parts;
} lk_stored_holder;

/* Absent text may be NULL when stored, and is "" when loaded. */
typedef struct {
    const char *id;
    int64_t position; /* set by storage: later deals have higher ones */
    int64_t revision; /* set by storage: grows with each change to the state or the holders */
    lk_deal_state state;
    int64_t created;
    const char *creator;
    const char *label;
    const char *policy;
    bool online_only;
    bool blind;
    size_t delay; /* this and the next are seconds, or 0 */
    size_t drill_every;
    const char *roster; /* of a blind deal; loaded with LK_WITH_MANIFEST */
    const char *replaces;
    const char *idempotency_key;
    unsigned exposure;     /* a sum of LK_EXPOSED_* */
    const char *origin;    /* the first deal of its chain of rotations, unless it is that one */
    int64_t erased;        /* when the sealed secret was, or 0 */
    bool upgraded;         /* false while the row is as version 1 left it: unmarked and unwrapped */
    const char *manifest;  /* loaded with LK_WITH_MANIFEST */
    const uint8_t *sealed; /* loaded with LK_WITH_SEALED; wrapped if online-only */
    size_t sealed_length;
    size_t holder_count;             /* always loaded */
    const lk_stored_holder *holders; /* loaded with LK_WITH_HOLDERS; in the order added */
    bool miscounted;                 /* more or fewer holders were loaded than the deal counts */
    lk_holder_set entries_lost;      /* found with LK_WITH_KIT: whose entry is gone or damaged */
    lk_holder_set entries_keyed;     /* likewise: whose entry is for a key of their own */
    struct lk_deal_memory *memory;   /* owns all the above in a loaded deal; else NULL */
} lk_stored_deal;

enum {
    LK_WITH_MANIFEST = 1,
    LK_WITH_SEALED = 2,
    LK_WITH_HOLDERS = 4,
    LK_WITH_KIT = 8,       /* with the holders: holds their entries against their digests */
    LK_FROM_VERSION_1 = 16 /* the tables have that version, as an old backup's do */
};

/* "active", "pending" or "retired". */
const char *lk_deal_state_name(lk_deal_state state);

/* Stores the deal and its holders. The caller appends the log record in the same transaction. */
LK_MUST lk_status lk_deals_add(lk_tx *tx, const lk_stored_deal *deal, lk_error *err);

/*
 * `deal` is zeroed or loaded, and what it held is freed. `with` is a sum of LK_WITH_*.
 * LK_E_NOT_FOUND if there is no such deal, here and below.
 */
LK_MUST lk_status lk_deals_load(lk_tx *tx, lk_stored_deal *deal, const char *id, unsigned with,
                                lk_error *err);

/* The newest deal that `creator` made under the key. Ask in the transaction that would add one. */
LK_MUST lk_status lk_deals_load_by_key(lk_tx *tx, lk_stored_deal *deal, const char *creator,
                                       const char *idempotency_key, lk_error *err);

/* The newest deal, not retired, that replaces deal `id`. */
LK_MUST lk_status lk_deals_load_successor(lk_tx *tx, lk_stored_deal *deal, const char *id,
                                          lk_error *err);

/* Whether any of its loaded holders was given an entry. */
bool lk_deal_has_kit(const lk_stored_deal *deal);

/* Accepts a zeroed deal, and leaves one. */
void lk_stored_deal_free(lk_stored_deal *deal);

/* `deal` is borrowed and has none of LK_WITH_*. The visitor must not use the transaction. */
typedef lk_status lk_deal_visitor(const lk_stored_deal *deal, void *context, lk_error *err);

/* Visits up to `limit` deals, newest first, whose position is below `before` (0 for any). */
LK_MUST lk_status lk_deals_list(lk_tx *tx, int64_t before, int64_t limit, lk_deal_visitor *visit,
                                void *context, lk_error *err);

/* One cheap query. Either output may be NULL. */
LK_MUST lk_status lk_deals_revision(lk_tx *tx, const char *id, int64_t *revision,
                                    lk_deal_state *state, lk_error *err);

/* Whether the revision has risen since `deal` was loaded. Quickest if it has not. */
LK_MUST lk_status lk_deals_changed(lk_tx *tx, const lk_stored_deal *deal, bool *changed,
                                   lk_error *err);

/* Each of these four raises the revision and drops the stored hierarchy. */
LK_MUST lk_status lk_deals_set_state(lk_tx *tx, const char *id, lk_deal_state state, lk_error *err);
LK_MUST lk_status lk_holders_add(lk_tx *tx, const char *id, const lk_stored_holder *holder,
                                 lk_error *err);
LK_MUST lk_status lk_holders_revoke(lk_tx *tx, const char *id, const char *name, int64_t time,
                                    lk_error *err);
LK_MUST lk_status lk_holders_set_proved(lk_tx *tx, const char *id, const char *name, int64_t time,
                                        lk_error *err);

/* Keeps the hierarchy's JSON, if the deal is still at `revision`. A new deal is at revision 1. */
LK_MUST lk_status lk_deals_set_hierarchy(lk_tx *tx, const char *id, int64_t revision,
                                         const char *json, lk_error *err);

/* These read on their own, outside any transaction. */

LK_MUST lk_status lk_store_load_deal(lk_store *store, lk_stored_deal *deal, const char *id,
                                     unsigned with, lk_error *err);

/*
 * One cheap query for the revision. Unless `hierarchy` is NULL it also appends the JSON kept for
 * that revision, which is nothing if none is.
 */
LK_MUST lk_status lk_store_revision(lk_store *store, const char *id, int64_t *revision,
                                    lk_buf *hierarchy, lk_error *err);

#endif
