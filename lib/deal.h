/* Dealing, for `split` and the daemon alike. */
#ifndef LK_LIB_DEAL_H
#define LK_LIB_DEAL_H

#include "lib/deliver.h"

enum {
    /* All share files of one deal together, before any encryption to their holders. */
    LK_MAX_DEAL_BYTES = 96 * 1024 * 1024
};

/* Owns its members. A dealer may keep the manifest, the sealed secret and the possession keys. */
typedef struct {
    lk_manifest manifest; /* with the id in `deal.text`, and the `token` */
    lk_buf sealed;
    size_t share_count;
    lk_issued_share *shares; /* in the manifest's order of holders; secret */
    bool encrypted;          /* whether every holder has a recipient */
    lk_buf kit;       /* empty unless cards were asked for; the texts are then cards, or empty */
    lk_buf roster;    /* the token, if the deal is blind */
    lk_buf generated; /* the key, if the request asked for one; secret */
    bool key_shown;   /* of a registered deal: the client says that it wrote that key to a file */
} lk_deal;

/*
 * Designs, seals, signs, recovers once from the finished files as a check, and wipes the rest. With
 * `signer` NULL it signs with a key that it then forgets, and refuses an online-only deal that is
 * not blind, which nobody could recover. `replaces` is NULL but in a rotation. On failure `deal` is
 * zeroed.
 */
LK_MUST lk_status lk_deal_make(lk_deal *deal, const lk_deal_request *request,
                               const lk_signer *signer, const lk_deal_id *replaces, lk_error *err);
void lk_deal_possession_keys(lk_public_key keys[LK_MAX_HOLDERS], const lk_deal *deal);
void lk_deal_free(lk_deal *deal);

#endif
