/*
 * A holder's rules for answering an invitation, the same in every program:
 *
 *     lk_pool_single and lk_invitation_read; lk_reply_check; show lk_reply_describe and ask;
 *     lk_reply_make; then lk_reply_write for a file, or deliver it and call lk_receipt_check.
 *
 * For a blind deal they assume that the dealer signs whatever it likes.
 */
#ifndef LK_LIB_REPLY_H
#define LK_LIB_REPLY_H

#include "proto/ceremony/reply_file.h"
#include "proto/ceremony/veto.h"

/* All borrowed. */
typedef struct {
    const lk_manifest *manifest;
    const lk_share *share;
    const lk_invitation *invitation; /* from lk_invitation_read with that manifest */
    const char *vouched; /* the holder's own word on the one key that may see the share, or NULL */
    lk_rsa_encrypt *rsa; /* without it, a reply to an ssh-rsa key fails */
} lk_replier;

/*
 * Whether the holder may answer at all, by a reply or, to a dealer of release 1, by a bare share.
 * LK_E_CEREMONY_CLOSED past the deadline. LK_E_FORBIDDEN if only `vouched` is lacking: the holder
 * must then get that key from its owner, and never from the invitation. Otherwise LK_E_INVITATION.
 */
LK_MUST lk_status lk_reply_check(const lk_replier *replier, lk_error *err);

/* Appends all that the holder consents to, as labelled lines that are folded to `columns`. */
void lk_reply_describe(lk_buf *out, size_t columns, const lk_replier *replier);

/* What would leave the holder: "the share", "a proof for the share" and so on, before " of NAME".
 */
const char *lk_reply_content(const lk_replier *replier);

/* Checks again, and makes the reply. LK_E_VERSION if the dealer takes none. Free it in any case. */
LK_MUST lk_status lk_reply_make(lk_reply *reply, const lk_replier *replier, lk_error *err);

/* LK_E_CONFLICT if the deal has no delay. Free `veto` in any case. */
LK_MUST lk_status lk_veto_make(lk_veto *veto, const lk_ceremony_id *ceremony,
                               const lk_manifest *manifest, const lk_share *share, lk_error *err);

#endif
