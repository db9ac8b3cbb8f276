/* Deals a gate's points: values at 1, 2, ... of a polynomial with random coefficients. */
#include <sodium.h>

#include "core/base/memory.h"
#include "core/scheme/shamir.h"

/* Horner's rule. */
static void evaluate(lk_point *value, const lk_point *coefficients, size_t count, int64_t at)
{
    const lk_point x = lk_point_of(at);
    *value = coefficients[count - 1];
    for (size_t i = count - 1; i-- > 0;) {
        crypto_core_ristretto255_scalar_mul(value->bytes, value->bytes, x.bytes);
        crypto_core_ristretto255_scalar_add(value->bytes, value->bytes, coefficients[i].bytes);
    }
}

lk_status lk_shamir_split(lk_gate_pass *pass, size_t gate, const lk_point *value, lk_error *err)
{
    const lk_member *members = pass->access->members;
    const size_t needed = members[gate].needed;
    LK_AUTO_FREE lk_point *coefficients = lk_alloc_locked(needed + 1, sizeof *coefficients);
    if (coefficients == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_point *point = &coefficients[needed];
    coefficients[0] = *value;
    for (size_t i = 1; i < needed; i++) {
        crypto_core_ristretto255_scalar_random(coefficients[i].bytes);
    }
    int64_t x = 0;
    for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
        for (uint32_t copy = 0; copy < members[m].weight; copy++) {
            evaluate(point, coefficients, needed, ++x);
            if (members[m].needed != 0) {
                LK_TRY(lk_shamir_split(pass, m, point, err));
            } else {
                pass->wanted[members[m].part][pass->passed[members[m].part]++] = *point;
            }
        }
    }
    return LK_OK;
}
