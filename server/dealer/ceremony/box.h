/* What a ceremony stores that is not public. docs/ceremonies.md gives the bytes. */
#ifndef LK_SERVER_DEALER_CEREMONY_BOX_H
#define LK_SERVER_DEALER_CEREMONY_BOX_H

#include "proto/ceremony/invitation.h"
#include "server/dealer/dealer.h"
#include "server/storage/ceremonies.h"

/*
 * Appends the holdings of the `wanted` parts, encrypted under the server key and the invitation's
 * code, for this ceremony and holder alone.
 */
LK_MUST lk_status lk_box_submission(lk_buf *box, const lk_dealer *dealer,
                                    const lk_invitation *invitation, const char *holder,
                                    const lk_holdings *holdings, const lk_part_set *wanted,
                                    lk_error *err);

/* LK_E_DECRYPT if the box was changed or moved. `holdings` is secret; free it in any case. */
LK_MUST lk_status lk_unbox_submission(lk_holdings *holdings, const lk_dealer *dealer,
                                      const lk_invitation *invitation,
                                      const lk_stored_submission *submission,
                                      const lk_description *description, lk_error *err);

/* The same for a reply to a blind ceremony. `collect` has no code, so the server key alone does. */
LK_MUST lk_status lk_box_reply(lk_buf *box, const lk_dealer *dealer, const char *id,
                               const char *holder, const lk_buf *reply, lk_error *err);
LK_MUST lk_status lk_unbox_reply(lk_buf *reply, const lk_dealer *dealer, const char *id,
                                 const lk_stored_submission *submission, lk_error *err);

/*
 * Appends what a quorum has earned: `members` for the answer to `collect`, and the ceremony's time
 * of release. Without the server key nobody can plant a result, or move that time forward.
 */
LK_MUST lk_status lk_box_result(lk_buf *box, const lk_dealer *dealer,
                                const lk_stored_ceremony *ceremony, const json_t *members,
                                lk_error *err);

/* LK_E_STORAGE if the box was changed or moved. Release `*members` with json_decref. */
LK_MUST lk_status lk_unbox_result(json_t **members, int64_t *releases, const lk_buf *box,
                                  const lk_dealer *dealer, const lk_stored_ceremony *ceremony,
                                  lk_error *err);

#endif
