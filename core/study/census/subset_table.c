#include "core/study/census/subset_table.h"

#include <string.h>

#include "core/base/bits.h"
#include "core/base/memory.h"
#include "core/study/census/workers.h"

enum {
    CACHE_LINE = 64,
    WAYS = 8 /* parts that one pass holds in registers */
};

bool lk_subset_tables_init(lk_subset_tables *tables, size_t orbits)
{
    const size_t lanes = (size_t)1 << (orbits - LK_LANE_ORBITS);
    uint8_t *memory = lk_alloc(LK_LANE_BITS + 3 * lanes + CACHE_LINE, sizeof(lk_lane));
    *tables = (lk_subset_tables){.lane_count = lanes, .memory = memory};
    if (memory == NULL) {
        return false;
    }
    tables->below = (lk_lane *)(void *)(memory + -(uintptr_t)memory % CACHE_LINE);
    tables->marked = tables->below + LK_LANE_BITS;
    tables->short_of = tables->marked + lanes;
    tables->wanted = tables->short_of + lanes;
    for (size_t set = 0; set < LK_LANE_BITS; set++) {
        lk_bits_add((uint64_t *)(tables->below + set), set);
        for (size_t rest = set; rest != 0; rest &= rest - 1) {
            tables->below[set] |= tables->below[set ^ (rest & -rest)];
        }
    }
    return true;
}

void lk_subset_tables_free(lk_subset_tables *tables)
{
    lk_free(tables->memory);
    *tables = (lk_subset_tables){0};
}

LK_WIDE void lk_subset_mark(lk_subset_tables *tables, const uint32_t *sets, size_t count)
{
    lk_lane *marked = tables->marked;
    const lk_lane *below = tables->below;
    for (size_t i = 0; i < count; i++) {
        marked[sets[i] / LK_LANE_BITS] |= below[sets[i] % LK_LANE_BITS];
    }
}

/* Passes marks down along the three orbits that tell eight parts of `part` lanes apart. */
static inline void spread_eight(lk_lane *lanes, size_t part)
{
    for (lk_lane *at = lanes; at < lanes + part; at++) {
        const lk_lane all = at[7 * part];
        const lk_lane upper_pair = at[6 * part] | all;
        const lk_lane five = at[5 * part] | all;
        const lk_lane three = at[3 * part] | all;
        const lk_lane four = at[4 * part] | five | upper_pair;
        const lk_lane two = at[2 * part] | three | upper_pair;
        const lk_lane one = at[part] | three | five;
        at[0] |= one | two | four;
        at[part] = one;
        at[2 * part] = two;
        at[3 * part] = three;
        at[4 * part] = four;
        at[5 * part] = five;
        at[6 * part] = upper_pair;
    }
}

/* Marks every subset of a marked set. Depth first, so that most passes stay in the cache. */
LK_WIDE static void spread(lk_lane *lanes, size_t count)
{
    if (count == WAYS * WAYS) {
        for (size_t i = 0; i < WAYS; i++) {
            spread_eight(lanes + i * WAYS, 1);
        }
        spread_eight(lanes, WAYS);
    } else if (count > WAYS * WAYS && __builtin_ctzll(count) % 3 == 0) {
        for (size_t i = 0; i < WAYS; i++) {
            spread(lanes + i * (count / WAYS), count / WAYS);
        }
        spread_eight(lanes, count / WAYS);
    } else if (count > 1) {
        spread(lanes, count / 2);
        spread(lanes + count / 2, count / 2);
        for (size_t i = 0; i < count / 2; i++) {
            lanes[i] |= lanes[count / 2 + i];
        }
    }
}

LK_WIDE bool lk_subset_want_others(lk_subset_tables *tables)
{
    const lk_subset_tables t = *tables;
    spread(t.marked, t.lane_count);
    for (size_t i = 0; i < t.lane_count; i++) {
        t.short_of[i] = t.marked[i];
        t.wanted[i] = ~t.marked[i];
        t.marked[i] = (lk_lane){0};
    }
    return t.wanted[t.lane_count - 1][LK_LANE_WORDS - 1] != 0;
}

LK_WIDE bool lk_subset_keep_marked(lk_subset_tables *tables)
{
    const lk_subset_tables t = *tables;
    lk_lane any = {0};
    spread(t.marked, t.lane_count);
    for (size_t i = 0; i < t.lane_count; i++) {
        t.wanted[i] &= t.marked[i];
        any |= t.wanted[i];
        t.marked[i] = (lk_lane){0};
    }
    return (any[0] | any[1] | any[2] | any[3]) != 0;
}

/* For each orbit that a word spans, the bits of the sets without it. */
static const uint64_t without[] = {0x5555555555555555, 0x3333333333333333, 0x0F0F0F0F0F0F0F0F,
                                   0x00FF00FF00FF00FF, 0x0000FFFF0000FFFF, 0x00000000FFFFFFFF};

LK_WIDE void lk_subset_count_minimal(const lk_subset_tables *tables, uint64_t *counts,
                                     uint64_t *firsts)
{
    const lk_lane *short_of = tables->short_of;
    for (size_t lane = 0; lane < tables->lane_count; lane++) {
        lk_lane sets = tables->wanted[lane];
        if ((sets[0] | sets[1] | sets[2] | sets[3]) == 0) {
            continue;
        }
        const lk_lane own = short_of[lane];
#pragma GCC unroll 6
        for (size_t orbit = 0; orbit < LK_COUNT(without); orbit++) {
            sets &= own << (1U << orbit) | without[orbit];
        }
        sets &= (lk_lane){UINT64_MAX, own[0], own[0], own[1] & own[2]};
        for (size_t rest = lane; rest != 0; rest &= rest - 1) {
            sets &= short_of[lane ^ (rest & -rest)];
        }
        for (size_t word = 0; word < LK_LANE_WORDS; word++) {
            for (uint64_t rest = sets[word]; rest != 0; rest &= rest - 1) {
                const uint64_t set =
                    lane * LK_LANE_BITS + word * 64 + (size_t)__builtin_ctzll(rest);
                const int size = __builtin_popcountll(set);
                if (counts[size]++ == 0) {
                    firsts[size] = set;
                }
            }
        }
    }
}
