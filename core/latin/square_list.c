#include "core/latin/square_list.h"

#include "core/base/memory.h"

lk_status lk_square_list_add(lk_square_list *list, const lk_square *square, lk_error *err)
{
    LK_TRY(LK_GROW(list->squares, list->count + 1, err));
    LK_TRY(lk_square_copy(&list->squares[list->count], square, err));
    list->count++;
    return LK_OK;
}

void lk_square_list_free(lk_square_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        lk_square_free(&list->squares[i]);
    }
    lk_free(list->squares);
    *list = (lk_square_list){0};
}
