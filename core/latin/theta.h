/* Paratopisms Θ = (π; (f1, f2, f3)): coordinate i of Θ(e) is f_π(i)(e_π(i)). */
#ifndef LK_LATIN_THETA_H
#define LK_LATIN_THETA_H

#include "core/base/buffer.h"
#include "core/base/limits.h"
#include "core/base/random.h"
#include "core/latin/square.h"

/* A plain value: copy it by assignment. Results may alias arguments. */
typedef struct {
    uint16_t n; /* the order of the squares that it acts on */
    uint8_t pi[3];
    uint16_t f[3][LK_MAX_ORDER];
} lk_theta;

/* Each value is the order of π. */
typedef enum {
    LK_KIND_ANY,
    LK_KIND_ISOTOPISM,
    LK_KIND_TYPE_I,
    LK_KIND_TYPE_II
} lk_theta_kind;

static inline lk_entry lk_theta_apply(const lk_theta *theta, lk_entry entry)
{
    const uint8_t *pi = theta->pi;
    return (lk_entry){{theta->f[pi[0]][entry.at[pi[0]]], theta->f[pi[1]][entry.at[pi[1]]],
                       theta->f[pi[2]][entry.at[pi[2]]]}};
}

/* Θ^steps(entry). */
lk_entry lk_theta_advance(const lk_theta *theta, lk_entry entry, size_t steps);
uint32_t lk_theta_orbit_length(const lk_theta *theta, lk_entry entry);
bool lk_theta_same_orbit(const lk_theta *theta, lk_entry a, lk_entry b);

void lk_theta_identity(lk_theta *theta, uint16_t n);
void lk_theta_random(lk_theta *theta, uint16_t n, lk_rng *rng);
bool lk_theta_equal(const lk_theta *a, const lk_theta *b);
bool lk_theta_is_trivial(const lk_theta *theta);
lk_theta_kind lk_theta_kind_of(const lk_theta *theta);

/* product(e) = outer(inner(e)). */
void lk_theta_multiply(lk_theta *product, const lk_theta *outer, const lk_theta *inner);
void lk_theta_invert(lk_theta *inverse, const lk_theta *theta);
void lk_theta_power(lk_theta *power, const lk_theta *theta, uint64_t exponent);

/* ΦΘΦ⁻¹. */
void lk_theta_conjugate(lk_theta *conjugate, const lk_theta *theta, const lk_theta *phi);

/* The least k > 0 with Θ^k trivial, or 0 if that does not fit in 64 bits. */
uint64_t lk_theta_order(const lk_theta *theta);

/* Θ(square), for a partial Latin square of order theta->n. */
LK_MUST lk_status lk_theta_image(lk_square *image, const lk_theta *theta, const lk_square *square,
                                 lk_error *err);

/* Whether Θ is an autoparatopism of the square. */
bool lk_theta_preserves(const lk_theta *theta, const lk_square *square);

/*
 * Reads `((1 2);(Id,(1 2 3),(1 2)))`, or up to order 9 `((12);(Id,(123),(12)))`. With `n` 0 the
 * order is the largest point named. LK_E_USAGE, with the position, for bad text.
 */
LK_MUST lk_status lk_theta_parse(lk_theta *theta, const char *text, size_t n, lk_error *err);
void lk_theta_print(lk_buf *out, const lk_theta *theta);

/* "isotopism", "type-i" or "type-ii". */
const char *lk_theta_kind_name(lk_theta_kind kind);
LK_MUST lk_status lk_theta_kind_parse(lk_theta_kind *kind, const char *text, lk_error *err);

#endif
