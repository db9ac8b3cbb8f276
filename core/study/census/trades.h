/* Trades: the sets of orbits on which another square of L(Θ) differs from L. */
#ifndef LK_STUDY_CENSUS_TRADES_H
#define LK_STUDY_CENSUS_TRADES_H

#include "core/study/census/mask_set.h"
#include "core/study/census/swaps.h"
#include "core/study/census/workers.h"

/* Adds every minimal trade to the set. Some larger ones may come too, which changes no count. */
LK_MUST lk_status lk_trades_find(lk_mask_set *trades, const lk_swaps *swaps, lk_workers *workers,
                                 lk_error *err);

#endif
