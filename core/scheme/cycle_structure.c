#include "core/scheme/cycle_structure.h"

#include <math.h>

enum {
    LEAST_DEFAULT_ORDER = 11,
    /* Proving a set critical takes milliseconds up to the first and is hopeless past the second. */
    EASY_ORBITS = 100,
    HARD_ORBITS = 200,
    MOST_ORBITS = 2 * LK_MAX_PARTS,
    CHANCE = 12
};

static lk_theta_kind kind_of(lk_theta_form form)
{
    return form == LK_ROTATE      ? LK_KIND_TYPE_II
           : form == LK_TRANSPOSE ? LK_KIND_TYPE_I
                                  : LK_KIND_ISOTOPISM;
}

static size_t order_of(const lk_cycle_structure *structure)
{
    return (size_t)structure->length * structure->cycles + structure->fixed;
}

/* Nearly all orbits have this length, the order of Θ. */
static size_t orbit_length(const lk_cycle_structure *structure)
{
    return structure->length * (size_t)kind_of(structure->form);
}

/* Leaves out structures for which the engine finds no squares, so that few draws are wasted. */
static bool has_squares(const lk_cycle_structure *structure)
{
    const size_t length = structure->length;
    const bool bad_parity = length % 2 == 0 && structure->cycles % 2 == 1 && structure->fixed == 0;
    switch (structure->form) {
    case LK_TWO_MOVE:
        return structure->fixed == 0;
    case LK_THREE_MOVE:
        return !bad_parity;
    case LK_TRANSPOSE:
        return structure->fixed == 0 || length % 2 == 1;
    default:
        return !bad_parity && length % 3 != 0 && (structure->cycles > 1 || length % 3 == 1);
    }
}

static bool is_tractable(const lk_cycle_structure *structure, size_t orbits,
                         const lk_design_options *options)
{
    const bool insisted =
        options->kind != LK_KIND_ANY || options->order != 0 || options->single_entry;
    if (structure->form == LK_TWO_MOVE && 2 * structure->cycles <= 5 * structure->length) {
        return orbits <= MOST_ORBITS;
    }
    return orbits <= (insisted ? HARD_ORBITS : EASY_ORBITS);
}

/*
 * With α on two coordinates, the rows that send one cycle of columns to one cycle of symbols can
 * swap their shifts, so all but one of them are needed. For the other forms this is a fit to
 * sampled greedy sets of orders 11 to 121.
 */
static double expected_size(const lk_cycle_structure *structure, size_t orbits)
{
    if (structure->form == LK_TWO_MOVE) {
        return (double)structure->cycles * structure->cycles * (structure->length - 1);
    }
    const double share = 1 - 2.1 / sqrt((double)order_of(structure));
    return (double)orbits * (share > 0.35 ? share : 0.35);
}

/* Small squares and few spare orbits make short shares. False if the structure is of no use. */
static bool rate(lk_cycle_structure *structure, const lk_need *need, lk_rng *rng)
{
    const size_t n = order_of(structure);
    const size_t length = orbit_length(structure);
    const size_t orbits = (n * n + length - 1) / length;
    if (length < need->length || orbits < need->orbits || !has_squares(structure) ||
        !is_tractable(structure, orbits, &need->options)) {
        return false;
    }
    const double spare = expected_size(structure, orbits) - (double)need->orbits;
    const double miss = need->options.single_entry || spare < 0 ? fabs(spare) : 0;
    if (miss > (structure->form == LK_TWO_MOVE ? 0 : 2 + 0.2 * (double)need->orbits)) {
        return false;
    }
    structure->cost = (uint32_t)((double)n + fabs(spare) + 20 * miss) + lk_rng_below(rng, CHANCE);
    return true;
}

static void insert(lk_cycle_structure *list, size_t *count, const lk_cycle_structure *structure)
{
    if (*count == LK_SHORTLIST && list[LK_SHORTLIST - 1].cost <= structure->cost) {
        return;
    }
    size_t place = *count < LK_SHORTLIST ? (*count)++ : LK_SHORTLIST - 1;
    for (; place > 0 && list[place - 1].cost > structure->cost; place--) {
        list[place] = list[place - 1];
    }
    list[place] = *structure;
}

static void list_order(lk_cycle_structure *list, size_t *count, uint16_t n, const lk_need *need,
                       lk_theta_kind kind, lk_rng *rng)
{
    /* Two fixed points would make a subsquare of short orbits, which every critical set meets. */
    for (uint16_t length = 1; length <= n; length++) {
        if (n % length > 1) {
            continue;
        }
        for (lk_theta_form form = LK_TWO_MOVE; form < LK_FORM_COUNT; form++) {
            lk_cycle_structure structure = {form, length, n / length, n % length, 0};
            if ((kind == LK_KIND_ANY || kind == kind_of(form)) && rate(&structure, need, rng)) {
                insert(list, count, &structure);
            }
        }
    }
}

size_t lk_cycle_structure_shortlist(lk_cycle_structure list[LK_SHORTLIST], const lk_need *need,
                                    lk_theta_kind kind, lk_rng *rng)
{
    const size_t order = need->options.order;
    const size_t least = need->options.single_entry ? 2 : LEAST_DEFAULT_ORDER;
    size_t count = 0;
    for (size_t n = order != 0 ? order : least; n <= (order != 0 ? order : LK_MAX_ORDER); n++) {
        if (count == LK_SHORTLIST && list[count - 1].cost <= n) {
            break;
        }
        list_order(list, &count, (uint16_t)n, need, kind, rng);
    }
    return count;
}

void lk_cycle_structure_draw(lk_theta *theta, const lk_cycle_structure *structure, lk_rng *rng)
{
    static const struct {
        uint8_t pi[3];
        uint8_t first_moved;
    } forms[LK_FORM_COUNT] = {[LK_TWO_MOVE] = {{0, 1, 2}, 1},
                              [LK_THREE_MOVE] = {{0, 1, 2}, 0},
                              [LK_TRANSPOSE] = {{1, 0, 2}, 1},
                              [LK_ROTATE] = {{1, 2, 0}, 2}};
    const uint16_t n = (uint16_t)order_of(structure);
    const size_t length = structure->length;
    lk_theta relabel;
    lk_theta_random(&relabel, n, rng);
    lk_theta_identity(theta, n);
    for (uint8_t i = 0; i < 3; i++) {
        theta->pi[i] = forms[structure->form].pi[i];
        relabel.pi[i] = kind_of(structure->form) == LK_KIND_ISOTOPISM ? relabel.pi[i] : i;
    }
    for (size_t i = forms[structure->form].first_moved; i < 3; i++) {
        for (size_t x = 0; x < length * structure->cycles; x++) {
            theta->f[i][x] = (uint16_t)(x - x % length + (x + 1) % length);
        }
    }
    lk_theta_conjugate(theta, theta, &relabel);
}
