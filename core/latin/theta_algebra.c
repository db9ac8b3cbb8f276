/* Paratopisms as a group: products, powers, kinds, and their action on whole squares. */
#include <string.h>

#include "core/base/bits.h"
#include "core/latin/theta.h"

void lk_theta_random(lk_theta *theta, uint16_t n, lk_rng *rng)
{
    lk_theta_identity(theta, n);
    lk_rng_shuffle(rng, theta->pi, 3, sizeof theta->pi[0]);
    for (size_t i = 0; i < 3; i++) {
        lk_rng_shuffle(rng, theta->f[i], n, sizeof theta->f[i][0]);
    }
}

bool lk_theta_equal(const lk_theta *a, const lk_theta *b)
{
    bool equal = a->n == b->n && memcmp(a->pi, b->pi, sizeof a->pi) == 0;
    for (size_t i = 0; i < 3 && equal; i++) {
        equal = memcmp(a->f[i], b->f[i], a->n * sizeof a->f[i][0]) == 0;
    }
    return equal;
}

bool lk_theta_is_trivial(const lk_theta *theta)
{
    lk_theta identity;
    lk_theta_identity(&identity, theta->n);
    return lk_theta_equal(theta, &identity);
}

lk_theta_kind lk_theta_kind_of(const lk_theta *theta)
{
    const int fixed = (theta->pi[0] == 0) + (theta->pi[1] == 1) + (theta->pi[2] == 2);
    return fixed == 3 ? LK_KIND_ISOTOPISM : fixed == 1 ? LK_KIND_TYPE_I : LK_KIND_TYPE_II;
}

void lk_theta_multiply(lk_theta *product, const lk_theta *outer, const lk_theta *inner)
{
    lk_theta result = {.n = inner->n};
    for (size_t i = 0; i < 3; i++) {
        const uint8_t middle = outer->pi[i];
        const uint8_t source = inner->pi[middle];
        result.pi[i] = source;
        for (size_t x = 0; x < result.n; x++) {
            result.f[source][x] = outer->f[middle][inner->f[source][x]];
        }
    }
    *product = result;
}

void lk_theta_invert(lk_theta *inverse, const lk_theta *theta)
{
    lk_theta result = {.n = theta->n};
    for (uint8_t i = 0; i < 3; i++) {
        const uint8_t source = theta->pi[i];
        result.pi[source] = i;
        for (uint16_t x = 0; x < result.n; x++) {
            result.f[i][theta->f[source][x]] = x;
        }
    }
    *inverse = result;
}

void lk_theta_power(lk_theta *power, const lk_theta *theta, uint64_t exponent)
{
    lk_theta base = *theta;
    lk_theta_identity(power, base.n);
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2 == 1) {
            lk_theta_multiply(power, power, &base);
        }
        lk_theta_multiply(&base, &base, &base);
    }
}

void lk_theta_conjugate(lk_theta *conjugate, const lk_theta *theta, const lk_theta *phi)
{
    lk_theta right;
    lk_theta_invert(&right, phi);
    lk_theta_multiply(&right, theta, &right);
    lk_theta_multiply(conjugate, phi, &right);
}

/* 0 stands for overflow, and stays. */
static uint64_t least_common_multiple(uint64_t a, uint64_t b)
{
    uint64_t divisor = b;
    for (uint64_t rest = a % b; rest != 0;) {
        const uint64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    uint64_t multiple = 0;
    return __builtin_mul_overflow(a / divisor, b, &multiple) ? 0 : multiple;
}

uint64_t lk_theta_order(const lk_theta *theta)
{
    const uint64_t turns = lk_theta_kind_of(theta);
    lk_theta isotopism;
    lk_theta_power(&isotopism, theta, turns);
    uint64_t order = 1;
    for (size_t i = 0; i < 3; i++) {
        uint64_t seen[LK_WORDS(LK_MAX_ORDER)] = {0};
        for (size_t start = 0; start < theta->n; start++) {
            uint64_t length = 0;
            for (size_t x = start; !lk_bits_has(seen, x); x = isotopism.f[i][x], length++) {
                lk_bits_add(seen, x);
            }
            order = length == 0 ? order : least_common_multiple(order, length);
        }
    }
    return __builtin_mul_overflow(order, turns, &order) ? 0 : order;
}

lk_status lk_theta_image(lk_square *image, const lk_theta *theta, const lk_square *square,
                         lk_error *err)
{
    LK_TRY(lk_square_init(image, square->order, err));
    for (size_t cell = 0; cell < lk_square_size(square); cell++) {
        if (square->cells[cell] != LK_EMPTY) {
            const lk_entry moved = lk_theta_apply(theta, lk_square_entry(square, cell));
            image->cells[lk_entry_cell(moved, image->order)] = moved.at[LK_SYMBOL];
        }
    }
    return LK_OK;
}

bool lk_theta_preserves(const lk_theta *theta, const lk_square *square)
{
    bool preserves = theta->n == square->order;
    for (size_t cell = 0; preserves && cell < lk_square_size(square); cell++) {
        preserves = square->cells[cell] == LK_EMPTY ||
                    lk_square_has(square, lk_theta_apply(theta, lk_square_entry(square, cell)));
    }
    return preserves;
}
