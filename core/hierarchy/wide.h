/* Counts of coalitions, up to 2^LK_MAX_ROSTER: `limbs` words of 32 bits, lowest first. */
#ifndef LK_HIERARCHY_WIDE_H
#define LK_HIERARCHY_WIDE_H

#include <stddef.h>
#include <stdint.h>

#include "core/base/limits.h"

enum {
    LK_WIDE_LIMBS = LK_MAX_ROSTER / 32 + 1
};

/* sum += value * factor * 2^(32 * skip) */
static inline void lk_wide_add_scaled(uint32_t *sum, const uint32_t *value, uint32_t factor,
                                      size_t skip, size_t limbs)
{
    uint64_t carry = 0;
    for (size_t i = skip; i < limbs; i++) {
        carry += sum[i] + (uint64_t)value[i - skip] * factor;
        sum[i] = (uint32_t)carry;
        carry >>= 32;
    }
}

static inline void lk_wide_add_shifted(uint32_t *sum, const uint32_t *value, size_t bits,
                                       size_t limbs)
{
    lk_wide_add_scaled(sum, value, 1U << bits % 32, bits / 32, limbs);
}

static inline void lk_wide_add_product(uint32_t *sum, const uint32_t *a, const uint32_t *b,
                                       size_t limbs)
{
    for (size_t i = 0; i < limbs; i++) {
        if (b[i] != 0) {
            lk_wide_add_scaled(sum, a, b[i], i, limbs);
        }
    }
}

static inline void lk_wide_subtract(uint32_t *from, const uint32_t *value, size_t limbs)
{
    uint64_t borrow = 0;
    for (size_t i = 0; i < limbs; i++) {
        const uint64_t difference = (uint64_t)from[i] - value[i] - borrow;
        from[i] = (uint32_t)difference;
        borrow = difference >> 63;
    }
}

static inline int lk_wide_compare(const uint32_t *a, const uint32_t *b, size_t limbs)
{
    for (size_t i = limbs; i-- > 0;) {
        if (a[i] != b[i]) {
            return a[i] < b[i] ? -1 : 1;
        }
    }
    return 0;
}

static inline double lk_wide_value(const uint32_t *a, size_t limbs)
{
    double value = 0;
    for (size_t i = limbs; i-- > 0;) {
        value = value * 0x1p32 + a[i];
    }
    return value;
}

#endif
