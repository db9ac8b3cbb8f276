/*
 * What a blind ceremony releases: its terms, the deal's public parts and the holders' replies. The
 * dealer may have written any of it. Only the ceremony's id is believed: it commits to the deal,
 * the deal's id to the manifest's key, and the manifest to the shares and the sealed secret.
 */
#ifndef LK_CLIENT_CEREMONY_REPLIES_H
#define LK_CLIENT_CEREMONY_REPLIES_H

#include "proto/ceremony/terms.h"

/* Start from {0}, and free it even on failure. */
typedef struct {
    json_t *json;
    lk_terms terms;
    lk_manifest manifest;
    lk_buf sealed; /* empty if none came */
    json_t *bad;   /* after lk_replies_open: the holders whose replies are of no use */
} lk_replies;

/* Reads the dealer's answer to a collection, or a file of replies. It needs no key. */
LK_MUST lk_status lk_replies_read(lk_replies *replies, json_t *json, const lk_ceremony_id *id,
                                  lk_error *err);

/* Takes what lk_replies_read needs out of the dealer's answer, and leaves the ceremony's status. */
json_t *lk_replies_detach(json_t *answer);

/*
 * Appends the secret, or the appointee's share file, and warns of each bad reply. LK_E_SHARE if the
 * others are too few. A wrong key, or terms that nobody approved, put nobody into `bad`.
 */
LK_MUST lk_status lk_replies_open(lk_buf *result, lk_replies *replies,
                                  const lk_age_identities *identities, lk_error *err);

void lk_replies_free(lk_replies *replies);

/* LK_E_DECRYPT, or LK_E_USAGE if there is none, unless an identity opens files for `recipient`. */
LK_MUST lk_status lk_identities_try(const lk_age_identities *identities, const char *recipient,
                                    lk_error *err);

/* An RSA key would crowd out the rest of a message. */
typedef struct {
    char text[96];
} lk_short_key;

lk_short_key lk_key_shortened(const char *key);

#endif
