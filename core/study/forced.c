#include "core/study/forced.h"

static bool meets_criterion(const lk_theta *theta, lk_entry entry, uint32_t length, size_t row,
                            size_t column)
{
    const size_t symbol = 3 - row - column;
    const lk_entry next = lk_theta_apply(theta, entry);
    if (next.at[row] != entry.at[row] || next.at[column] == entry.at[column]) {
        return false;
    }
    /* Exponents matter only modulo the orbit's length, which divides the order of Θ. */
    lk_entry forward = entry;
    for (uint32_t k = 1; k <= length; k++) {
        forward = lk_theta_apply(theta, forward);
        if (forward.at[column] == entry.at[column] &&
            lk_theta_advance(theta, entry, length - k + 1).at[symbol] == entry.at[symbol]) {
            return true;
        }
    }
    return false;
}

bool lk_orbit_is_forced(const lk_theta *theta, const lk_orbit *orbit)
{
    if (lk_theta_kind_of(theta) == LK_KIND_TYPE_II) {
        return false;
    }
    const size_t kept = theta->pi[2] == 2 ? 2 : theta->pi[1] == 1 ? 1 : 0;
    const size_t one = (kept + 1) % 3;
    const size_t other = (kept + 2) % 3;
    /* Θ² keeps each coordinate's role, so two consecutive entries speak for the whole orbit. */
    lk_entry entry = orbit->first;
    for (size_t i = 0; i < 2; i++, entry = lk_theta_apply(theta, entry)) {
        if (meets_criterion(theta, entry, orbit->length, one, other) ||
            meets_criterion(theta, entry, orbit->length, other, one)) {
            return true;
        }
    }
    return false;
}

size_t lk_tau(const lk_theta *theta, const lk_orbits *orbits)
{
    size_t tau = 0;
    for (size_t i = 0; i < orbits->count; i++) {
        tau += lk_orbit_is_forced(theta, &orbits->orbits[i]);
    }
    return tau;
}
