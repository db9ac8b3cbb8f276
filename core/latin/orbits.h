/* The orbits into which an autoparatopism divides a Latin square: its Θ-colouring. */
#ifndef LK_LATIN_ORBITS_H
#define LK_LATIN_ORBITS_H

#include "core/latin/theta.h"

typedef struct {
    lk_entry first; /* in reading order */
    uint32_t length;
} lk_orbit;

/* Orbits are numbered in the order of their first cells. */
typedef struct {
    size_t count;
    lk_orbit *orbits;
    uint32_t *of_cell;
} lk_orbits;

/* LK_E_INPUT unless the square is a full Latin square and Θ is an autoparatopism of it. */
LK_MUST lk_status lk_orbits_of(lk_orbits *orbits, const lk_square *square, const lk_theta *theta,
                               lk_error *err);
void lk_orbits_free(lk_orbits *orbits);

#endif
