/* A plain search for small critical sets, which shares no code with core/study and no symmetry. */
#ifndef LK_TESTS_PLAIN_SMALLEST_H
#define LK_TESTS_PLAIN_SMALLEST_H

#include "core/latin/square.h"

/* Whether some `size` entries or fewer complete uniquely, for an order up to 7. */
bool plain_has_critical_set(const lk_square *square, size_t size);

#endif
