#include "core/study/standard.h"

#include <string.h>

#include "core/base/bits.h"

/* Conjugates by a permutation of the coordinates alone, so that π becomes Id, (1 2) or (1 2 3). */
static void turn_coordinates(lk_theta *turned, lk_theta *turn, const lk_theta *theta)
{
    static const uint8_t pis[][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0},
                                     {0, 2, 1}, {2, 1, 0}, {2, 0, 1}};
    const uint8_t *wanted = pis[lk_theta_kind_of(theta) - LK_KIND_ISOTOPISM];
    lk_theta_identity(turn, theta->n);
    for (size_t i = 0; i < LK_COUNT(pis); i++) {
        memcpy(turn->pi, pis[i], sizeof turn->pi);
        lk_theta_conjugate(turned, theta, turn);
        if (memcmp(turned->pi, wanted, sizeof turned->pi) == 0) {
            return;
        }
    }
}

void lk_theta_standardise(lk_theta *standard, lk_theta *phi, const lk_theta *theta)
{
    const lk_theta_kind kind = lk_theta_kind_of(theta);
    lk_theta turned;
    lk_theta turn;
    turn_coordinates(&turned, &turn, theta);
    /* Relabelling by (g1, g2, g3) turns f_π(i) into g_i f_π(i) g_π(i)⁻¹. */
    lk_theta relabel;
    lk_theta_identity(&relabel, theta->n);
    for (size_t x = 0; x < theta->n && kind != LK_KIND_ISOTOPISM; x++) {
        relabel.f[0][x] = turned.f[0][x];
        if (kind == LK_KIND_TYPE_II) {
            relabel.f[1][x] = turned.f[0][turned.f[1][x]];
        }
    }
    lk_theta_conjugate(standard, &turned, &relabel);
    lk_theta_multiply(phi, &relabel, &turn);
}

static void print_lengths(lk_buf *out, const uint16_t *map, size_t n)
{
    unsigned cycles[LK_MAX_ORDER + 1] = {0};
    uint64_t seen[LK_WORDS(LK_MAX_ORDER)] = {0};
    for (size_t start = 0; start < n; start++) {
        size_t length = 0;
        for (size_t x = start; !lk_bits_has(seen, x); x = map[x], length++) {
            lk_bits_add(seen, x);
        }
        cycles[length]++;
    }
    const char *space = "";
    for (size_t length = n; length > 0; length--) {
        if (cycles[length] > 0) {
            lk_buf_printf(out, "%s%zu", space, length);
            space = " ";
        }
        if (cycles[length] > 1) {
            lk_buf_printf(out, "^%u", cycles[length]);
        }
    }
}

void lk_cycle_structure_print(lk_buf *out, const lk_theta *theta)
{
    lk_theta standard;
    lk_theta phi;
    lk_theta_standardise(&standard, &phi, theta);
    for (size_t i = 0; i < 3; i++) {
        lk_buf_add_text(out, i == 0 ? "(" : ", ");
        print_lengths(out, standard.f[i], standard.n);
    }
    lk_buf_add_byte(out, ')');
}
