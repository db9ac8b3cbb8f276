/* A Θ-colouring drawn for a terminal or as SVG. Letters name the orbits, so colour is never needed.
 */
#ifndef LK_SQUARE_COLOURING_H
#define LK_SQUARE_COLOURING_H

#include "core/latin/orbits.h"

typedef struct {
    const lk_square *square;
    const lk_theta *theta;
    lk_orbits orbits;
    bool *forced; /* for each orbit */
    size_t tau;
    bool *marked; /* for each cell */
    bool marked_is_critical;
} lk_colouring;

typedef struct {
    char text[8];
} lk_orbit_name;

/* A, B, ... Z, AA, AB and so on. */
lk_orbit_name lk_name_of_orbit(size_t orbit);

void lk_colouring_add_grid(lk_buf *out, const lk_colouring *colouring, bool coloured);
void lk_colouring_add_svg(lk_buf *out, const lk_colouring *colouring);

#endif
