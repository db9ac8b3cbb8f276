/* Writes paratopisms in cycle notation, and names their kinds. */
#include <strings.h>

#include "core/base/bits.h"
#include "core/latin/theta.h"

static void print_permutation(lk_buf *out, const uint16_t *map, size_t n)
{
    uint64_t seen[LK_WORDS(LK_MAX_ORDER)] = {0};
    bool moved = false;
    for (size_t start = 0; start < n; start++) {
        if (map[start] == start || lk_bits_has(seen, start)) {
            continue;
        }
        for (size_t x = start; !lk_bits_has(seen, x); x = map[x]) {
            lk_bits_add(seen, x);
            lk_buf_printf(out, "%c%zu", x == start ? '(' : ' ', x + 1);
        }
        lk_buf_add_byte(out, ')');
        moved = true;
    }
    lk_buf_add_text(out, moved ? "" : "Id");
}

void lk_theta_print(lk_buf *out, const lk_theta *theta)
{
    const uint16_t pi[3] = {theta->pi[0], theta->pi[1], theta->pi[2]};
    lk_buf_add_byte(out, '(');
    print_permutation(out, pi, 3);
    for (size_t i = 0; i < 3; i++) {
        lk_buf_add_text(out, i == 0 ? ";(" : ",");
        print_permutation(out, theta->f[i], theta->n);
    }
    lk_buf_add_text(out, "))");
}

const char *lk_theta_kind_name(lk_theta_kind kind)
{
    static const char *const names[] = {"any", "isotopism", "type-i", "type-ii"};
    return names[kind];
}

lk_status lk_theta_kind_parse(lk_theta_kind *kind, const char *text, lk_error *err)
{
    static const char *const short_names[] = {"", "iso", "i", "ii"};
    static const char *const digit_names[] = {"", "", "type-1", "type-2"};
    for (lk_theta_kind each = LK_KIND_ANY; each <= LK_KIND_TYPE_II && text[0] != 0; each++) {
        if (strcasecmp(text, lk_theta_kind_name(each)) == 0 ||
            strcasecmp(text, short_names[each]) == 0 || strcasecmp(text, digit_names[each]) == 0) {
            *kind = each;
            return LK_OK;
        }
    }
    return LK_FAIL(err, LK_E_USAGE, "the kind of theta must be isotopism, type-i or type-ii");
}
