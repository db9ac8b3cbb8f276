/* Registering a blind deal, whose registration waits beside its shares until the dealer has it. */
#ifndef LK_SHARES_REGISTERING_H
#define LK_SHARES_REGISTERING_H

#include "client/net/dealer.h"

#define LK_REGISTRATION_FILE "deal.registration"
#define LK_SEALED_FILE "deal.sealed" /* beside it, for an online-only deal */

/* Fails unless the dealer has the route. It changes nothing. */
LK_MUST lk_status lk_registering_probe(lk_remote *dealer, lk_error *err);

/*
 * Sends `body`, which is stored at `path`, and tries again if the answer is lost. Once the dealer
 * has the deal it removes both files. Otherwise they stay, and the message says how to finish.
 * Release `*answer` in every case.
 */
LK_MUST lk_status lk_register(json_t **answer, lk_remote *dealer, json_t *body, const char *path,
                              lk_error *err);

#endif
