/* Reads paratopisms in cycle notation. */
#include <string.h>
#include <strings.h>

#include "core/base/bits.h"
#include "core/latin/theta.h"

typedef struct {
    const char *text;
    const char *at;
    size_t largest; /* point named so far */
    lk_error *err;
} scanner;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static char peek(scanner *scan)
{
    scan->at += strspn(scan->at, " \t\r\n");
    return *scan->at;
}

static bool accept_char(scanner *scan, char wanted)
{
    const bool found = peek(scan) == wanted;
    scan->at += found;
    return found;
}

static bool complain(const scanner *scan, const char *problem)
{
    lk_error_set(scan->err, LK_E_USAGE,
                 "theta, character %zu: %s; write it like ((1 2);(Id,(1 2 3),(1 2)))",
                 (size_t)(scan->at - scan->text) + 1, problem);
    return false;
}

static bool expect(scanner *scan, char wanted)
{
    char problem[] = "expected '?'";
    problem[sizeof problem - 3] = wanted;
    return accept_char(scan, wanted) || complain(scan, problem);
}

/* A limit of 0 means that the order is unknown. */
static bool read_point(scanner *scan, size_t limit, bool one_digit, size_t *point)
{
    if (!is_digit(peek(scan))) {
        return complain(scan, "expected a number");
    }
    const char *end = scan->at;
    size_t value = 0;
    do {
        value = value * 10 + (size_t)(*end++ - '0');
    } while (!one_digit && is_digit(*end) && value <= LK_MAX_ORDER);
    const size_t most = limit == 0 ? LK_MAX_ORDER : limit;
    if (value < 1 || value > most) {
        lk_error problem;
        lk_error_set(&problem, LK_E_USAGE, "expected a number from 1 to %zu%s", most,
                     value > most && most > 9 ? ", with spaces between the numbers" : "");
        return complain(scan, problem.message);
    }
    scan->at = end;
    *point = value - 1;
    return true;
}

/* Reads what follows the opening bracket. */
static bool read_cycle(scanner *scan, size_t limit, uint16_t *map, uint64_t *seen)
{
    if (accept_char(scan, ')')) {
        return true;
    }
    const bool packed = limit <= 9 && scan->at[strspn(scan->at, "0123456789")] == ')';
    size_t first = SIZE_MAX;
    size_t last = 0;
    do {
        size_t point = 0;
        peek(scan);
        const char *start = scan->at;
        if (!read_point(scan, limit, packed, &point)) {
            return false;
        }
        if (lk_bits_has(seen, point)) {
            scan->at = start;
            return complain(scan, "this number is already in the permutation");
        }
        lk_bits_add(seen, point);
        scan->largest = point >= scan->largest ? point + 1 : scan->largest;
        if (first == SIZE_MAX) {
            first = point;
        } else {
            map[last] = (uint16_t)point;
        }
        last = point;
    } while (accept_char(scan, ',') || is_digit(peek(scan)));
    map[last] = (uint16_t)first;
    return expect(scan, ')');
}

/* `map` starts as the identity. */
static bool read_permutation(scanner *scan, size_t limit, uint16_t *map)
{
    if (peek(scan) != '(') {
        if (strncasecmp(scan->at, "Id", 2) != 0) {
            return complain(scan, "expected Id or a cycle");
        }
        scan->at += 2;
        return true;
    }
    uint64_t seen[LK_WORDS(LK_MAX_ORDER)] = {0};
    bool good = true;
    while (good && accept_char(scan, '(')) {
        good = read_cycle(scan, limit, map, seen);
    }
    return good;
}

lk_status lk_theta_parse(lk_theta *theta, const char *text, size_t n, lk_error *err)
{
    lk_theta_identity(theta, LK_MAX_ORDER);
    if (n > LK_MAX_ORDER) {
        return LK_FAIL(err, LK_E_LIMIT, "the order is %zu; it must be 1 to %d", n, LK_MAX_ORDER);
    }
    scanner scan = {.text = text, .at = text, .err = err};
    uint16_t pi[3] = {0, 1, 2};
    bool good = expect(&scan, '(') && read_permutation(&scan, 3, pi) && expect(&scan, ';') &&
                expect(&scan, '(');
    scan.largest = 0;
    for (size_t i = 0; i < 3 && good; i++) {
        theta->pi[i] = (uint8_t)pi[i];
        good = read_permutation(&scan, n, theta->f[i]) && expect(&scan, i < 2 ? ',' : ')');
    }
    if (!good || !expect(&scan, ')') || (peek(&scan) != 0 && !complain(&scan, "text follows it"))) {
        return LK_E_USAGE;
    }
    theta->n = (uint16_t)(n != 0 ? n : scan.largest);
    if (theta->n == 0) {
        return LK_FAIL(err, LK_E_USAGE, "theta names no row, column or symbol; give the order too");
    }
    return LK_OK;
}
