#include "core/study/census/symmetry.h"

#include <stdlib.h>
#include <string.h>

enum {
    TRIES = 160,
    MAPS_A_TRY = 48
};

static int compare_maps(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(lk_orbit_map));
}

void lk_symmetry_tidy(lk_symmetry *symmetry)
{
    qsort(symmetry->maps, symmetry->count, sizeof *symmetry->maps, compare_maps);
    size_t kept = 1;
    for (size_t i = 1; i < symmetry->count; i++) {
        if (compare_maps(&symmetry->maps[i], &symmetry->maps[kept - 1]) != 0) {
            symmetry->maps[kept++] = symmetry->maps[i];
        }
    }
    symmetry->count = kept;
}

/* The least set that holds `block` and that all these maps keep. */
static uint64_t close_under(uint64_t block, const lk_orbit_map *const *maps, size_t count)
{
    for (uint64_t before = 0; before != block;) {
        before = block;
        for (size_t i = 0; i < count; i++) {
            block |= lk_orbit_map_apply(maps[i], block);
        }
    }
    return block;
}

/* Takes on random maps while the block stays small, then more orbits. */
static uint64_t grow_block(const lk_symmetry *symmetry, size_t most, lk_rng *rng)
{
    const lk_orbit_map *maps[MAPS_A_TRY];
    size_t count = 0;
    uint64_t block = UINT64_C(1) << lk_rng_below(rng, (uint32_t)symmetry->orbit_count);
    for (size_t i = 0; i < MAPS_A_TRY; i++) {
        maps[count] = &symmetry->maps[lk_rng_below(rng, (uint32_t)symmetry->count)];
        const uint64_t larger = close_under(block, maps, count + 1);
        if ((size_t)__builtin_popcountll(larger) <= most) {
            block = larger;
            count++;
        }
    }
    for (size_t i = 0; i < symmetry->orbit_count; i++) {
        const uint64_t seed = UINT64_C(1) << lk_rng_below(rng, (uint32_t)symmetry->orbit_count);
        const uint64_t larger = block | close_under(seed, maps, count);
        block = (size_t)__builtin_popcountll(larger) <= most ? larger : block;
    }
    return block;
}

/* The number of classes of subsets over the number of subsets, by Burnside's lemma. */
static double share_of_work(const lk_symmetry *symmetry, uint64_t block)
{
    double fixed = 0;
    double keepers = 0;
    for (size_t i = 0; i < symmetry->count; i++) {
        const lk_orbit_map *map = &symmetry->maps[i];
        if (lk_orbit_map_apply(map, block) == block) {
            uint64_t subsets = 1;
            for (uint64_t rest = block; rest != 0; subsets *= 2) {
                rest &= ~close_under(rest & -rest, &map, 1);
            }
            fixed += (double)subsets;
            keepers++;
        }
    }
    return fixed / keepers / (double)(UINT64_C(1) << __builtin_popcountll(block));
}

uint64_t lk_symmetry_pick_block(const lk_symmetry *symmetry, size_t most)
{
    lk_rng rng;
    lk_rng_from_seed(&rng, 0);
    uint64_t best = 0;
    double least = 1;
    for (size_t i = 0; i < TRIES && symmetry->count > 1 && most > 1; i++) {
        const uint64_t block = grow_block(symmetry, most, &rng);
        const double share = share_of_work(symmetry, block);
        if (share < least) {
            least = share;
            best = block;
        }
    }
    return best;
}
