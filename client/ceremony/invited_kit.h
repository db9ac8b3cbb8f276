/*
 * The kit, for a holder who has only a card or a key. The dealer's key is inside the share, so the
 * invitation cannot be verified yet. It goes to the TLS key that it pins itself, and nothing else
 * is sent. A forged invitation therefore reaches only its forger, whose words are never shown.
 */
#ifndef LK_CLIENT_CEREMONY_INVITED_KIT_H
#define LK_CLIENT_CEREMONY_INVITED_KIT_H

#include "core/base/buffer.h"

/* Appends a kit, which is not to be trusted. `url` replaces the invitation's, unless it is NULL. */
LK_MUST lk_status lk_invited_kit_fetch(lk_buf *kit, const lk_buf *invitation_file, const char *url,
                                       lk_error *err);

#endif
