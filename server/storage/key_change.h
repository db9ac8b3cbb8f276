/* Which of the dealer's signing keys a database is tied to, and tying it to a later one. */
#ifndef LK_STORAGE_KEY_CHANGE_H
#define LK_STORAGE_KEY_CHANGE_H

#include "server/storage/store.h"

/* Every signing key that a dealer has had, oldest first. Borrowed. */
typedef struct {
    const lk_signer *signers;
    size_t count; /* at least 1 */
} lk_keyring;

const lk_signer *lk_keyring_newest(lk_keyring ring);

/* The one that the database names. If it names none of them, the newest, which it will refuse. */
LK_MUST lk_status lk_keyring_tied(lk_tx *tx, lk_keyring ring, const lk_signer **tied,
                                  lk_error *err);
LK_MUST lk_status lk_keyring_tied_at(const char *location, lk_keyring ring, const lk_signer **tied,
                                     lk_error *err);

/*
 * Brings the database from the key that it is tied to up to the newest, with a record for each
 * change. The newest key then vouches for whatever log an older one signed, so only an operator's
 * command may lead here.
 */
LK_MUST lk_status lk_keyring_advance(lk_tx *tx, lk_keyring ring, lk_error *err);
LK_MUST lk_status lk_keyring_advance_at(const char *location, lk_keyring ring, lk_error *err);

/* Appends the id of the deal whose ceremony has been open the longest, if any is open. */
LK_MUST lk_status lk_deal_longest_awaited(lk_tx *tx, lk_buf *id, lk_error *err);

#endif
