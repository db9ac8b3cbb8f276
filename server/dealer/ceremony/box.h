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

/*
 * Appends `plain` as an age file for the signed recipient. Anybody can make such a file, so it gets
 * a tag under the server key: a result that was planted in the database is never handed out.
 */
LK_MUST lk_status lk_box_result(lk_buf *box, const lk_dealer *dealer, const lk_terms *terms,
                                const lk_buf *plain, lk_error *err);

/* Leaves the armored age file in `box`. LK_E_STORAGE if the tag is wrong. */
LK_MUST lk_status lk_unbox_result(lk_buf *box, const lk_dealer *dealer, const char *id,
                                  lk_error *err);

#endif
