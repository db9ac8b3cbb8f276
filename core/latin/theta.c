#include "core/latin/theta.h"

lk_entry lk_theta_advance(const lk_theta *theta, lk_entry entry, size_t steps)
{
    for (size_t i = 0; i < steps; i++) {
        entry = lk_theta_apply(theta, entry);
    }
    return entry;
}

uint32_t lk_theta_orbit_length(const lk_theta *theta, lk_entry entry)
{
    uint32_t length = 1;
    for (lk_entry next = lk_theta_apply(theta, entry); !lk_entry_equal(next, entry); length++) {
        next = lk_theta_apply(theta, next);
    }
    return length;
}

bool lk_theta_same_orbit(const lk_theta *theta, lk_entry a, lk_entry b)
{
    lk_entry next = a;
    do {
        next = lk_theta_apply(theta, next);
    } while (!lk_entry_equal(next, a) && !lk_entry_equal(next, b));
    return lk_entry_equal(next, b);
}

void lk_theta_identity(lk_theta *theta, uint16_t n)
{
    *theta = (lk_theta){.n = n, .pi = {0, 1, 2}};
    for (uint16_t x = 0; x < n; x++) {
        theta->f[0][x] = theta->f[1][x] = theta->f[2][x] = x;
    }
}
