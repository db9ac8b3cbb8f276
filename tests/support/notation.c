#include "tests/support/notation.h"

#include <stdlib.h>
#include <string.h>

lk_square square_from(const char *rows)
{
    const size_t n = strcspn(rows, "/");
    lk_square square;
    if (lk_square_init(&square, n, NULL) != LK_OK || strlen(rows) != n * n + n - 1) {
        abort();
    }
    for (size_t cell = 0; cell < n * n; cell++) {
        const char symbol = rows[cell + cell / n];
        square.cells[cell] = symbol == '.' ? LK_EMPTY : (uint16_t)(symbol - '1');
    }
    return square;
}

lk_theta theta_from(const char *text, size_t n)
{
    lk_theta theta;
    if (lk_theta_parse(&theta, text, n, NULL) != LK_OK) {
        abort();
    }
    return theta;
}

size_t entries_from(lk_entry *entries, const char *text)
{
    const size_t count = (strlen(text) + 1) / 4;
    for (size_t i = 0; i < 3 * count; i++) {
        entries[i / 3].at[i % 3] = (uint16_t)(text[i + i / 3] - '1');
    }
    return count;
}
