/*
 * The dealer's signed answer to one approval or veto. These travel over any channel, so the receipt
 * holds the whole answer, and a holder believes nothing beside it.
 */
#ifndef LK_PROTO_CEREMONY_RECEIPT_H
#define LK_PROTO_CEREMONY_RECEIPT_H

#include "proto/ceremony/statement.h"

/* Adds "receipt" to the finished answer, which has an "outcome". NULL gives LK_E_MEMORY. */
LK_MUST lk_status lk_receipt_add(json_t *answer, const lk_statement *statement,
                                 const lk_signer *signer, lk_error *err);

/*
 * Gives the answer as `dealer` signed it for this very statement, with its "receipt". LK_E_NETWORK
 * if `received` has no such receipt. Release `*answer` with json_decref.
 */
LK_MUST lk_status lk_receipt_check(json_t **answer, const json_t *received,
                                   const lk_statement *statement, const lk_public_key *dealer,
                                   lk_error *err);

#endif
