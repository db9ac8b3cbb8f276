#include "tests/support/figures.h"

#include <stdio.h>
#include <stdlib.h>

json_t *figures(const char *table)
{
    static json_t *root;
    if (root == NULL) {
        root = json_load_file("tests/fixtures/paper_census.json", 0, NULL);
    }
    if (json_object_get(root, table) == NULL) {
        fputs("cannot read the paper's figures; run this from the repository's root\n", stderr);
        abort();
    }
    return json_object_get(root, table);
}

lk_square figure_square(const char *name)
{
    const json_t *rows = json_object_get(figures("squares"), name);
    const size_t n = json_array_size(rows);
    lk_square square;
    if (n == 0 || lk_square_init(&square, n, NULL) != LK_OK) {
        abort();
    }
    for (size_t cell = 0; cell < n * n; cell++) {
        const json_t *symbol = json_array_get(json_array_get(rows, cell / n), cell % n);
        square.cells[cell] = (uint16_t)(json_integer_value(symbol) - 1);
    }
    return square;
}

size_t figure_number(const json_t *object, const char *key)
{
    return (size_t)json_integer_value(json_object_get(object, key));
}

bool figure_sizes_match(const json_t *class, const uint64_t counts[LK_MAX_CENSUS_ORBITS + 1])
{
    bool match = true;
    for (size_t size = 0; size <= LK_MAX_CENSUS_ORBITS; size++) {
        char key[24];
        snprintf(key, sizeof key, "%zu", size);
        match = match && counts[size] == figure_number(json_object_get(class, "sizes"), key);
    }
    return match;
}
