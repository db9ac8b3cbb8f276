/* The last step in reading a square: what the numbers or letters in its cells stand for. */
#ifndef LK_PROTO_SQUARE_SYMBOLS_H
#define LK_PROTO_SQUARE_SYMBOLS_H

#include "core/latin/square.h"
#include "proto/square/grid.h"

/* How a text writes its symbols, where that is not as numbers from 1. */
typedef struct {
    bool from_zero;
    bool letters; /* alone, and taken in alphabetical order */
} lk_notation;

/* The grid has a row for each of the square's. Free the square even on failure. */
LK_MUST lk_status lk_square_of_grid(lk_square *square, const lk_grid *grid, lk_notation *notation,
                                    lk_error *err);

#endif
