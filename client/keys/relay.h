/*
 * A dealer runs no program, so it cannot encrypt to a plugin's, a post-quantum or an OpenPGP key.
 * It encrypts those holders' shares to a key of this client, which encrypts them again. This
 * machine then has those shares in the clear, in memory, and the dealer records the client's key.
 */
#ifndef LK_KEYS_RELAY_H
#define LK_KEYS_RELAY_H

#include "proto/age/recipients.h"

/* Secret. Start from {0}, and free it even on failure. */
typedef struct {
    lk_recipients wanted;  /* the real keys of the holders that were diverted; may be none */
    lk_age_identities own; /* the throw-away key, if one was made */
} lk_relay;

/*
 * Moves each holder who needs a program from `recipients` into the relay, and gives them `via`
 * instead. With `via` NULL it makes a throw-away key.
 */
LK_MUST lk_status lk_relay_divert(lk_relay *relay, lk_recipients *recipients,
                                  const lk_age_recipient *via, lk_error *err);

/*
 * In a dealer's [{"holder", "share"}], replaces each diverted holder's share with one for their own
 * keys, and leaves the others alone. `identities` hold the key `via`; NULL means the throw-away
 * key.
 */
LK_MUST lk_status lk_relay_forward_all(const lk_relay *relay, const lk_age_identities *identities,
                                       json_t *shares, lk_error *err);

void lk_relay_free(lk_relay *relay);

#endif
