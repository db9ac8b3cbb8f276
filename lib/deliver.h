/* Delivery through a kit: for a whole deal, and for an appointee. */
#ifndef LK_LIB_DELIVER_H
#define LK_LIB_DELIVER_H

#include "proto/deal/request.h"
#include "proto/kit/kit.h"
#include "proto/share/file.h"

/*
 * Encrypts a freshly issued share into `issued->entry`. If `request` gives its holder a recipient,
 * that opens the entry and `issued->text` becomes empty. Otherwise a new card does, and the text
 * becomes the card's file. `request` may be NULL. Put the entries together with lk_kit_write.
 */
LK_MUST lk_status lk_share_to_kit(lk_issued_share *issued, const lk_manifest *manifest,
                                  const lk_deal_request *request, lk_error *err);

/* Appends the share token of a freshly issued file, for an entry that another program encrypts. */
LK_MUST lk_status lk_issued_share_token(lk_buf *token, const lk_issued_share *issued,
                                        lk_error *err);

/*
 * Reads the finished kit as a holder would. LK_E_INTERNAL unless each of these shares that has a
 * card opens, and is the token that was issued.
 */
LK_MUST lk_status lk_kit_check(const lk_buf *kit, const lk_issued_share *shares, size_t count,
                               lk_error *err);

#endif
