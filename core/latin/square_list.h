/* Several squares, of any orders. Start from {0}. */
#ifndef LK_LATIN_SQUARE_LIST_H
#define LK_LATIN_SQUARE_LIST_H

#include "core/latin/square.h"

typedef struct {
    size_t count;
    lk_square *squares;
} lk_square_list;

/* Adds a copy. */
LK_MUST lk_status lk_square_list_add(lk_square_list *list, const lk_square *square, lk_error *err);
void lk_square_list_free(lk_square_list *list);

#endif
