/* Keeps any number of stray files from filling a pool. */
#ifndef LK_LIB_READ_STRAYS_H
#define LK_LIB_READ_STRAYS_H

#include "lib/read/judge.h"

/*
 * Drops inputs that can never count, and returns how many. The first few of each sort stay, so a
 * verdict finds every rival that it would have found. `verified` must be up to date.
 */
size_t lk_strays_drop(lk_share_inputs *inputs, lk_verified *verified, const lk_expected *expected);

#endif
