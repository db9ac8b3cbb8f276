/* The smallest trades, held so that a growing trade is compared with 256 of them at a time. */
#ifndef LK_STUDY_CENSUS_PRUNERS_H
#define LK_STUDY_CENSUS_PRUNERS_H

#include "core/study/census/mask_set.h"
#include "core/study/census/subset_table.h"
#include "core/study/census/swaps.h"

enum {
    LK_PRUNER_LANES = 8, /* more would cost more to look through than they save */
    LK_PRUNERS = LK_PRUNER_LANES * LK_LANE_BITS,
    LK_PASS_LANES = 4 /* what one pass holds in registers */
};

typedef struct {
    lk_lane lanes[LK_PRUNER_LANES];
} lk_pruner_set;

/* Start from {0}. */
typedef struct {
    lk_pruner_set holding[LK_MAX_CENSUS_ORBITS]; /* for each orbit, the pruners that have it */
    lk_pruner_set all;
    uint64_t trades[LK_PRUNERS]; /* in order of size */
    size_t count;
} lk_pruners;

/* Adds the trades of this size, while there is room. */
LK_MUST lk_status lk_pruners_add(lk_pruners *pruners, const lk_mask_set *trades, int size,
                                 lk_error *err);

static inline bool lk_lane_any(const lk_lane *lane)
{
    return ((*lane)[0] | (*lane)[1] | (*lane)[2] | (*lane)[3]) != 0;
}

/*
 * Of the `live` pruners in one pass, those that have exactly one of the `free` orbits. False if
 * some have none.
 */
__attribute__((always_inline)) static inline bool lk_pruners_pass(lk_lane *single,
                                                                  const lk_pruners *pruners,
                                                                  const lk_pruner_set *live,
                                                                  size_t first, uint64_t free)
{
    lk_lane once[LK_PASS_LANES] = {0};
    lk_lane twice[LK_PASS_LANES] = {0};
    for (; free != 0; free &= free - 1) {
        const lk_lane *holding = pruners->holding[__builtin_ctzll(free)].lanes + first;
#pragma GCC unroll 4
        for (size_t i = 0; i < LK_PASS_LANES; i++) {
            twice[i] |= once[i] & holding[i];
            once[i] |= holding[i];
        }
    }
    lk_lane none = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < LK_PASS_LANES; i++) {
        none |= live->lanes[first + i] & ~once[i];
        single[i] = live->lanes[first + i] & ~twice[i];
    }
    return !lk_lane_any(&none);
}

/*
 * The `live` pruners lie within the changed orbits and the `*free` ones. False if one lies within
 * the changed ones alone. An orbit that would complete a pruner must stay: it leaves `*free`, and
 * the pruners that have it leave `live`.
 */
__attribute__((always_inline)) static inline bool
lk_pruners_narrow(const lk_pruners *pruners, lk_pruner_set *live, uint64_t *free)
{
    for (size_t first = 0; first * LK_LANE_BITS < pruners->count; first += LK_PASS_LANES) {
        lk_lane single[LK_PASS_LANES];
        if (!lk_pruners_pass(single, pruners, live, first, *free)) {
            return false;
        }
        unsigned words = 0;
#pragma GCC unroll 16
        for (unsigned w = 0; w < LK_PASS_LANES * LK_LANE_WORDS; w++) {
            words |= (unsigned)(single[w / LK_LANE_WORDS][w % LK_LANE_WORDS] != 0) << w;
        }
        uint64_t staying = 0;
        for (; words != 0; words &= words - 1) {
            const size_t w = (size_t)__builtin_ctz(words);
            const uint64_t *trades = pruners->trades + first * LK_LANE_BITS + w * 64;
            for (uint64_t rest = ((const uint64_t *)single)[w]; rest != 0; rest &= rest - 1) {
                staying |= trades[__builtin_ctzll(rest)];
            }
        }
        staying &= *free;
        *free &= ~staying;
        for (; staying != 0; staying &= staying - 1) {
#pragma GCC unroll 8
            for (size_t i = 0; i < LK_PRUNER_LANES; i++) {
                live->lanes[i] &= ~pruners->holding[__builtin_ctzll(staying)].lanes[i];
            }
        }
    }
    return true;
}

#endif
