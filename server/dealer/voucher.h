/* Which of the dealer's keys should vouch for its TLS key. */
#ifndef LK_SERVER_DEALER_VOUCHER_H
#define LK_SERVER_DEALER_VOUCHER_H

#include "server/dealer/dealer.h"

/*
 * The key that the asker names. Release 1 names none, and gets that of the oldest open ceremony,
 * whose invitation is the first to outlive its pin. LK_E_NOT_FOUND for a key of another dealer.
 */
LK_MUST lk_status lk_dealer_voucher(const lk_signer **signer, const lk_dealer *dealer,
                                    const char *named, lk_error *err);

#endif
