/*
 * The kit, for a holder who has only a card or a key. The dealer's key is inside the share, so the
 * invitation cannot be verified yet. Nothing but the invitation is sent, and the server's words
 * are never shown. As with a reply, any certificate will do, unless the invitation is of release 1.
 */
#ifndef LK_CLIENT_CEREMONY_INVITED_KIT_H
#define LK_CLIENT_CEREMONY_INVITED_KIT_H

#include "core/base/buffer.h"

/* Appends a kit, which is not to be trusted. `url` replaces the invitation's, unless it is NULL. */
LK_MUST lk_status lk_invited_kit_fetch(lk_buf *kit, const lk_buf *invitation_file, const char *url,
                                       lk_error *err);

#endif
