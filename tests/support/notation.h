/* Squares and entries of order up to 9 in the paper's short notation. Bad text aborts. */
#ifndef LK_TESTS_NOTATION_H
#define LK_TESTS_NOTATION_H

#include "core/latin/theta.h"

/* From González-Regadera, Falcón and Frau, Critical sets of Latin squares based on autoparatopisms.
 */
#define SQUARE_5_1 "12345/23451/34512/45123/51234"
#define SQUARE_5_2 "12345/21453/34512/45231/53124"
#define SQUARE_6_1 "123456/214365/356142/465231/531624/642513"
#define BANK_THETA "(Id;((13)(45),(25)(34),(13)(45)))"

/* "132/213/321" */
lk_square square_from(const char *rows);
lk_theta theta_from(const char *text, size_t n);

/* "111,123" into `entries`; returns how many. */
size_t entries_from(lk_entry *entries, const char *text);

#endif
