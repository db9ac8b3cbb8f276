/* Sets of small numbers, as arrays of 64-bit words. */
#ifndef LK_BASE_BITS_H
#define LK_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LK_WORDS(bits) (((bits) + 63) / 64)

static inline bool lk_bits_has(const uint64_t *set, size_t member)
{
    return (set[member / 64] >> (member % 64) & 1U) != 0;
}

static inline void lk_bits_add(uint64_t *set, size_t member)
{
    set[member / 64] |= UINT64_C(1) << (member % 64);
}

static inline void lk_bits_remove(uint64_t *set, size_t member)
{
    set[member / 64] &= ~(UINT64_C(1) << (member % 64));
}

static inline size_t lk_bits_count(const uint64_t *set, size_t words)
{
    size_t count = 0;
    for (size_t i = 0; i < words; i++) {
        count += (size_t)__builtin_popcountll(set[i]);
    }
    return count;
}

static inline bool lk_bits_within(const uint64_t *inner, const uint64_t *outer, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        if ((inner[i] & ~outer[i]) != 0) {
            return false;
        }
    }
    return true;
}

static inline bool lk_bits_meet(const uint64_t *a, const uint64_t *b, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        if ((a[i] & b[i]) != 0) {
            return true;
        }
    }
    return false;
}

static inline void lk_bits_join(uint64_t *set, const uint64_t *more, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        set[i] |= more[i];
    }
}

#endif
