#include "tests/support/sat.h"

#include <ccadical.h>
#include <stdlib.h>

#include "core/base/memory.h"

enum {
    SATISFIABLE = 10
};

static void *must(void *memory)
{
    if (memory == NULL) {
        abort();
    }
    return memory;
}

static size_t index_of(lk_entry entry, size_t n)
{
    return (entry.at[0] * n + entry.at[1]) * n + entry.at[2];
}

/* If two entries of an orbit agree in two places, so do the first and some other. */
static bool orbit_is_latin(const lk_theta *theta, lk_entry first)
{
    for (lk_entry e = lk_theta_apply(theta, first); !lk_entry_equal(e, first);
         e = lk_theta_apply(theta, e)) {
        if ((e.at[0] == first.at[0]) + (e.at[1] == first.at[1]) + (e.at[2] == first.at[2]) == 2) {
            return false;
        }
    }
    return true;
}

static void number_orbits(sat_encoding *encoding, const lk_theta *theta)
{
    const size_t n = encoding->n;
    for (size_t i = 0; i < n * n * n; i++) {
        lk_entry e = {{(uint16_t)(i / n / n), (uint16_t)(i / n % n), (uint16_t)(i % n)}};
        if (encoding->variable[i] != 0 || !orbit_is_latin(theta, e)) {
            continue;
        }
        encoding->variable_count++;
        for (; encoding->variable[index_of(e, n)] == 0; e = lk_theta_apply(theta, e)) {
            encoding->variable[index_of(e, n)] = encoding->variable_count;
        }
    }
}

static void add(sat_encoding *encoding, int literal)
{
    encoding->literals =
        must(lk_grow(encoding->literals, encoding->literal_count + 1, sizeof(int)));
    encoding->literals[encoding->literal_count++] = literal;
}

static void add_exactly_one(sat_encoding *encoding, lk_entry line, size_t open)
{
    int on_line[LK_MAX_ORDER];
    size_t count = 0;
    for (line.at[open] = 0; line.at[open] < encoding->n; line.at[open]++) {
        const int variable = encoding->variable[index_of(line, encoding->n)];
        if (variable != 0) {
            add(encoding, on_line[count++] = variable);
        }
    }
    add(encoding, 0);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            add(encoding, -on_line[i]);
            add(encoding, -on_line[j]);
            add(encoding, 0);
        }
    }
}

/* Lines of one orbit give the same clauses, so only the least of each is encoded. */
static bool is_least_line(const lk_theta *theta, lk_entry line, size_t open)
{
    const size_t first = 3 * index_of(line, theta->n) + open;
    size_t next = 0;
    do {
        line = lk_theta_apply(theta, line);
        open = theta->pi[0] == open ? 0 : theta->pi[1] == open ? 1 : 2;
        line.at[open] = 0;
        next = 3 * index_of(line, theta->n) + open;
    } while (next > first);
    return next == first;
}

void sat_encode(sat_encoding *encoding, const lk_theta *theta)
{
    const size_t n = theta->n;
    *encoding = (sat_encoding){.n = n, .variable = must(lk_alloc(n * n * n, sizeof(int)))};
    number_orbits(encoding, theta);
    for (size_t open = 0; open < 3; open++) {
        for (uint16_t x = 0; x < n; x++) {
            for (uint16_t y = 0; y < n; y++) {
                lk_entry line = {0};
                line.at[(open + 1) % 3] = x;
                line.at[(open + 2) % 3] = y;
                if (is_least_line(theta, line, open)) {
                    add_exactly_one(encoding, line, open);
                }
            }
        }
    }
}

void sat_free(sat_encoding *encoding)
{
    lk_free(encoding->variable);
    lk_free(encoding->literals);
}

static void block_model(CCaDiCaL *solver, int variable_count)
{
    int *chosen = must(lk_alloc((size_t)variable_count + 1, sizeof(int)));
    size_t count = 0;
    for (int variable = 1; variable <= variable_count; variable++) {
        if (ccadical_val(solver, variable) > 0) {
            chosen[count++] = -variable;
        }
    }
    for (size_t i = 0; i <= count; i++) {
        ccadical_add(solver, chosen[i]);
    }
    lk_free(chosen);
}

static size_t count_without(const sat_encoding *encoding, const lk_entry *entries, size_t count,
                            size_t left_out, size_t most)
{
    CCaDiCaL *solver = ccadical_init();
    ccadical_set_option(solver, "quiet", 1);
    /* The entries go first, so that the solver can discard satisfied clauses as they arrive. */
    for (size_t i = 0; i < count; i++) {
        const int variable = encoding->variable[index_of(entries[i], encoding->n)];
        if (i != left_out) {
            ccadical_add(solver, variable);
            if (variable != 0) {
                ccadical_add(solver, 0);
            }
        }
    }
    for (size_t i = 0; i < encoding->literal_count; i++) {
        ccadical_add(solver, encoding->literals[i]);
    }
    size_t found = 0;
    for (; found < most && ccadical_solve(solver) == SATISFIABLE; found++) {
        block_model(solver, encoding->variable_count);
    }
    ccadical_release(solver);
    return found;
}

size_t sat_count(const sat_encoding *encoding, const lk_entry *entries, size_t count, size_t most)
{
    return count_without(encoding, entries, count, SIZE_MAX, most);
}

bool sat_is_critical(const sat_encoding *encoding, const lk_entry *entries, size_t count)
{
    bool critical = sat_count(encoding, entries, count, 2) == 1;
    for (size_t i = 0; i < count && critical; i++) {
        critical = count_without(encoding, entries, count, i, 2) == 2;
    }
    return critical;
}
