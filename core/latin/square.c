#include "core/latin/square.h"

#include <string.h>

#include "core/base/limits.h"
#include "core/base/memory.h"

lk_status lk_square_init(lk_square *square, size_t order, lk_error *err)
{
    *square = (lk_square){0};
    if (order < 1 || order > LK_MAX_ORDER) {
        return LK_FAIL(err, LK_E_LIMIT, "the order is %zu; it must be 1 to %d", order,
                       LK_MAX_ORDER);
    }
    LK_TRY(LK_NEW(square->cells, order * order, err));
    square->order = (uint16_t)order;
    memset(square->cells, 0xFF, order * order * sizeof *square->cells);
    return LK_OK;
}

lk_status lk_square_copy(lk_square *copy, const lk_square *square, lk_error *err)
{
    LK_TRY(lk_square_init(copy, square->order, err));
    memcpy(copy->cells, square->cells, lk_square_size(square) * sizeof *square->cells);
    return LK_OK;
}

void lk_square_free(lk_square *square)
{
    lk_free(square->cells);
    *square = (lk_square){0};
}

lk_status lk_square_entries(const lk_square *square, lk_entry **entries, size_t *count,
                            lk_error *err)
{
    *count = 0;
    LK_TRY(LK_NEW(*entries, lk_square_size(square), err));
    for (size_t cell = 0; cell < lk_square_size(square); cell++) {
        if (square->cells[cell] != LK_EMPTY) {
            (*entries)[(*count)++] = lk_square_entry(square, cell);
        }
    }
    return LK_OK;
}
