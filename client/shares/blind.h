/* Dealing blind, for `deal` and for a blind rotation: the shares are made here. */
#ifndef LK_SHARES_BLIND_H
#define LK_SHARES_BLIND_H

#include "client/net/dealer.h"
#include "client/shares/dealing.h"

/* --recoverer. */
extern const lk_flag lk_recoverer_flags[];

/* Adds those of the flags to the request's recoverers. */
LK_MUST lk_status lk_recoverer_flags_read(lk_deal_request *request, const lk_args *args,
                                          lk_error *err);

/* Adds those of a verified manifest. */
LK_MUST lk_status lk_recoverers_carry(lk_deal_request *request, const lk_manifest *old,
                                      lk_error *err);

/*
 * After lk_dealing_plan, and before the secret is needed: makes the request a blind one with this
 * dealer as its inviter, and checks that it has a recoverer and that the dealer takes such deals.
 */
LK_MUST lk_status lk_blind_prepare(lk_dealing *dealing, lk_remote *dealer, lk_error *err);

/*
 * Deals, commits every file, and then registers. `replaces` is NULL but in a rotation: a dealer
 * that knows that deal keeps the new one pending, and another takes it as active. `id` is set once
 * the files are written. If registering then fails they stay, and the message says how to finish.
 */
LK_MUST lk_status lk_blind_deal(lk_deal_id *id, lk_dealing *dealing, lk_remote *dealer,
                                const lk_deal_id *replaces, lk_error *err);

#endif
