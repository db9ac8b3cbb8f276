/* Lagrange's interpolation. Which points are held, and so every x, is public. */
#include <sodium.h>

#include "core/base/memory.h"
#include "core/scheme/shamir.h"

/* The value of a gate's polynomial at one x. */
typedef struct {
    lk_point value;
    bool held;
    lk_point *wanted;
} seat;

/* One of the points that fix the polynomial. */
typedef struct {
    int64_t x;
    lk_point factor;  /* its value, and after weigh() that value divided by `divisor` */
    lk_point divisor; /* the product of x - x' over the other points */
    lk_point earlier; /* the product of the divisors before this one */
} node;

lk_point lk_point_of(int64_t number)
{
    lk_point point = {0};
    const uint64_t size = number < 0 ? -(uint64_t)number : (uint64_t)number;
    for (size_t i = 0; i < sizeof size; i++) {
        point.bytes[i] = (uint8_t)(size >> (8 * i));
    }
    if (number < 0) {
        crypto_core_ristretto255_scalar_negate(point.bytes, point.bytes);
    }
    return point;
}

static void multiply(lk_point *product, const lk_point *factor)
{
    crypto_core_ristretto255_scalar_mul(product->bytes, product->bytes, factor->bytes);
}

/* Differences are small, so several fit in a machine word before it becomes a scalar. */
static lk_point divisor_of(const node *nodes, size_t count, size_t own)
{
    lk_point divisor = lk_point_of(1);
    int64_t word = 1;
    for (size_t i = 0; i < count; i++) {
        word *= i == own ? 1 : nodes[own].x - nodes[i].x;
        if (i + 1 == count || word > INT64_MAX / LK_MAX_DEAL_POINTS ||
            word < INT64_MIN / LK_MAX_DEAL_POINTS) {
            const lk_point factor = lk_point_of(word);
            multiply(&divisor, &factor);
            word = 1;
        }
    }
    return divisor;
}

/* Montgomery's trick: one inversion, of the product of all divisors, serves for each of them. */
static lk_status weigh(node *nodes, size_t count, lk_error *err)
{
    lk_point product = lk_point_of(1);
    for (size_t i = 0; i < count; i++) {
        nodes[i].divisor = divisor_of(nodes, count, i);
        nodes[i].earlier = product;
        multiply(&product, &nodes[i].divisor);
    }
    lk_point inverse = product;
    if (count > 1 && crypto_core_ristretto255_scalar_invert(inverse.bytes, product.bytes) != 0) {
        return LK_FAIL(err, LK_E_INTERNAL, "two points of a committee have the same place");
    }
    for (size_t i = count; i-- > 0;) {
        multiply(&nodes[i].factor, &nodes[i].earlier);
        multiply(&nodes[i].factor, &inverse);
        multiply(&inverse, &nodes[i].divisor);
    }
    return LK_OK;
}

/* The sum over the nodes of each one's factor times the product of x - x' over the others. */
static void evaluate(lk_point *value, const node *nodes, size_t count, int64_t x)
{
    lk_point product = lk_point_of(1);
    lk_point term;
    *value = (lk_point){0};
    for (size_t i = 0; i < count; i++) {
        const lk_point difference = lk_point_of(x - nodes[i].x);
        term = nodes[i].factor;
        multiply(&term, &product);
        multiply(value, &difference);
        crypto_core_ristretto255_scalar_add(value->bytes, value->bytes, term.bytes);
        multiply(&product, &difference);
    }
    sodium_memzero(&term, sizeof term);
}

static lk_status fill_seat(seat *place, lk_gate_pass *pass, size_t index, lk_error *err)
{
    const lk_member *member = &pass->access->members[index];
    if (member->needed != 0) {
        return lk_shamir_join(&place->value, &place->held, pass, index, err);
    }
    const size_t number = pass->passed[member->part]++;
    place->held = pass->by_part[member->part] != NULL;
    if (place->held) {
        place->value = pass->by_part[member->part]->points[number];
    } else if (pass->wanted != NULL && pass->wanted[member->part] != NULL) {
        place->wanted = &pass->wanted[member->part][number];
    }
    return LK_OK;
}

/* Rebuilds the points that are wanted, and checks those that are held but were not needed. */
static lk_status complete_seats(const seat *seats, size_t seat_count, const node *nodes,
                                size_t count, lk_error *err)
{
    bool agree = true;
    lk_point due;
    for (int64_t x = 1; x <= (int64_t)seat_count; x++) {
        const seat *place = &seats[x - 1];
        if (place->wanted != NULL) {
            evaluate(place->wanted, nodes, count, x);
        } else if (place->held && x > nodes[count - 1].x) {
            evaluate(&due, nodes, count, x);
            agree &= sodium_memcmp(&due, &place->value, sizeof due) == 0;
        }
    }
    sodium_memzero(&due, sizeof due);
    return agree ? LK_OK : LK_FAIL(err, LK_E_SHARE, "the shares' points do not agree");
}

lk_status lk_shamir_join(lk_point *value, bool *met, lk_gate_pass *pass, size_t gate, lk_error *err)
{
    const lk_member *members = pass->access->members;
    const size_t needed = members[gate].needed;
    size_t seat_count = 0;
    for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
        seat_count += members[m].weight;
    }
    LK_AUTO_FREE seat *seats = lk_alloc_locked(seat_count, sizeof *seats);
    LK_AUTO_FREE node *nodes = lk_alloc_locked(needed, sizeof *nodes);
    if (seats == NULL || nodes == NULL) {
        return LK_NO_MEMORY(err);
    }
    size_t count = 0;
    int64_t x = 0;
    for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
        for (uint32_t copy = 0; copy < members[m].weight; copy++) {
            seat *place = &seats[x++];
            LK_TRY(fill_seat(place, pass, m, err));
            if (place->held && count < needed) {
                nodes[count].x = x;
                nodes[count++].factor = place->value;
            }
        }
    }
    *met = count == needed;
    if (!*met) {
        return LK_OK;
    }
    LK_TRY(weigh(nodes, count, err));
    evaluate(value, nodes, count, 0);
    return pass->wanted == NULL ? LK_OK : complete_seats(seats, seat_count, nodes, count, err);
}
