/* A text of one square or of many, in every form that docs/squares.md lists. */
#ifndef LK_PROTO_SQUARE_LIST_H
#define LK_PROTO_SQUARE_LIST_H

#include "core/latin/square_list.h"
#include "proto/square/symbols.h"

/*
 * Gives one partial square, or several full ones. What lk_square_parse reads means the same here,
 * unless it is an empty square below rows of letters. `notation` has what any of the squares uses.
 * Free the list even on failure.
 */
LK_MUST lk_status lk_square_list_parse(lk_square_list *list, const char *text,
                                       lk_notation *notation, lk_error *err);

#endif
