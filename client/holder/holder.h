/* What `submit` and `veto` need of a holder: their share, and perhaps an invitation. */
#ifndef LK_CLIENT_HOLDER_HOLDER_H
#define LK_CLIENT_HOLDER_HOLDER_H

#include "client/shares/gather.h"
#include "host/files.h"
#include "proto/ceremony/invitation.h"

enum {
    LK_MAX_CARRIED_FILE =
        16 * 1024 * 1024 /* bytes of an invitation, reply or veto, with its mail */
};

/* Secret. Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    const lk_args *args;
    lk_gathering gathering;
    const lk_manifest *manifest;
    const lk_share *share;
    lk_buf invitation_file;
    lk_invitation invitation; /* zeroed without --invitation */
    bool fetched;             /* the kit came from the invitation's server */
    lk_draft out;             /* open if --out names a file */
} lk_holder;

/*
 * Opens the share that the operands give, and verifies any --invitation under it. That fetches the
 * kit if one is needed, unless --out is given: then nothing uses the network.
 */
LK_MUST lk_status lk_holder_open(lk_holder *holder, const lk_args *args, lk_error *err);

bool lk_holder_by_card(const lk_holder *holder);

/* Anybody can deal a share to a public key, and invite its owner. Nobody can to a card. */
bool lk_holder_dealer_is_unproven(const lk_holder *holder);

/* The share's file, or "your share". */
const char *lk_holder_share_name(const lk_holder *holder);

/* Writes `text` to --out, and says so. `what` is "reply" or "veto". */
LK_MUST lk_status lk_holder_save(lk_holder *holder, const lk_buf *text, const char *what,
                                 const lk_ceremony_id *ceremony, lk_error *err);

/* For a command that was given --reply: LK_E_USAGE if it has more than `operands`, or a key. */
LK_MUST lk_status lk_courier_check(const lk_args *args, size_t operands, lk_error *err);

void lk_holder_free(lk_holder *holder);

#endif
