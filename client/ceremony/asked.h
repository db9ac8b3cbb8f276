/* What `ceremony open` takes from a deal's verified manifest, and checks against it. */
#ifndef LK_CLIENT_CEREMONY_ASKED_H
#define LK_CLIENT_CEREMONY_ASKED_H

#include "proto/ceremony/invitation.h"

/* Replaces a recoverer's name in the request's "recipient" by their key, or picks the only one. */
LK_MUST lk_status lk_request_choose_recipient(json_t **request, const lk_manifest *manifest,
                                              lk_error *err);

/* LK_E_INVITATION, naming the first term that is not as the request and the manifest have it. */
LK_MUST lk_status lk_invitation_check_asked(const lk_invitation *invitation, const json_t *request,
                                            const lk_manifest *manifest, lk_error *err);

#endif
