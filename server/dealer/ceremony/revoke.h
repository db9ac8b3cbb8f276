/* Taking a share out of force. */
#ifndef LK_SERVER_DEALER_CEREMONY_REVOKE_H
#define LK_SERVER_DEALER_CEREMONY_REVOKE_H

#include "server/dealer/ceremony/loaded.h"

/* The holder that a person means by `typed`. LK_E_NOT_FOUND if there is none. */
LK_MUST lk_status lk_roster_find(size_t *holder, const lk_access *roster, const char *typed,
                                 lk_error *err);

typedef struct {
    const char *actor;
    const char *deal;
    const char *holder;
    const char *reason; /* or NULL */
    bool locks_out;
} lk_revocation;

/* Revokes, logs it, and erases what the holder has submitted to open ceremonies. */
LK_MUST lk_status lk_revoke(lk_tx *tx, lk_revocation *revocation, lk_error *err);

#endif
