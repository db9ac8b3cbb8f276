#include "core/latin/orbits.h"

#include <string.h>

#include "core/base/memory.h"

lk_status lk_orbits_of(lk_orbits *orbits, const lk_square *square, const lk_theta *theta,
                       lk_error *err)
{
    *orbits = (lk_orbits){0};
    LK_TRY(lk_square_check(square, true, err));
    if (!lk_theta_preserves(theta, square)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "theta is not an autoparatopism of the square: it does not map the square's "
                       "entries onto themselves");
    }
    const size_t size = lk_square_size(square);
    orbits->orbits = lk_alloc(size, sizeof *orbits->orbits);
    orbits->of_cell = lk_alloc(size, sizeof *orbits->of_cell);
    if (orbits->orbits == NULL || orbits->of_cell == NULL) {
        lk_orbits_free(orbits);
        return LK_NO_MEMORY(err);
    }
    memset(orbits->of_cell, 0xFF, size * sizeof *orbits->of_cell);
    for (size_t cell = 0; cell < size; cell++) {
        if (orbits->of_cell[cell] != UINT32_MAX) {
            continue;
        }
        lk_orbit *orbit = &orbits->orbits[orbits->count];
        lk_entry entry = orbit->first = lk_square_entry(square, cell);
        do {
            orbits->of_cell[lk_entry_cell(entry, square->order)] = (uint32_t)orbits->count;
            orbit->length++;
            entry = lk_theta_apply(theta, entry);
        } while (!lk_entry_equal(entry, orbit->first));
        orbits->count++;
    }
    return LK_OK;
}

void lk_orbits_free(lk_orbits *orbits)
{
    lk_free(orbits->orbits);
    lk_free(orbits->of_cell);
    *orbits = (lk_orbits){0};
}
