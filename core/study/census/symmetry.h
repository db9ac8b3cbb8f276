/* The permutations of L's orbits that map critical sets to critical sets. */
#ifndef LK_STUDY_CENSUS_SYMMETRY_H
#define LK_STUDY_CENSUS_SYMMETRY_H

#include "core/study/census.h"

typedef struct {
    uint8_t to[LK_MAX_CENSUS_ORBITS];
} lk_orbit_map;

/* A group. */
typedef struct {
    size_t orbit_count;
    size_t count;
    lk_orbit_map *maps;
} lk_symmetry;

static inline uint64_t lk_orbit_map_apply(const lk_orbit_map *map, uint64_t orbits)
{
    uint64_t image = 0;
    for (; orbits != 0; orbits &= orbits - 1) {
        image |= UINT64_C(1) << map->to[__builtin_ctzll(orbits)];
    }
    return image;
}

/* Sorts the maps and drops the repeats. */
void lk_symmetry_tidy(lk_symmetry *symmetry);

/*
 * A set of at most `most` orbits whose subsets fall into few classes under the maps that keep the
 * set. It only has to be good: any set gives the right counts.
 */
uint64_t lk_symmetry_pick_block(const lk_symmetry *symmetry, size_t most);

#endif
