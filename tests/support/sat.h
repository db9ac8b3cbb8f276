/* Θ-completion by CaDiCaL: an oracle that shares nothing with the engine but Θ's action. */
#ifndef LK_TESTS_SAT_H
#define LK_TESTS_SAT_H

#include "core/latin/theta.h"

/* The orbit encoding: a variable for each usable orbit of entries, and exactly one on each line. */
typedef struct {
    size_t n;
    int *variable; /* for each entry; 0 if its orbit is no partial Latin square */
    int variable_count;
    int *literals; /* the clauses, each ended by 0 */
    size_t literal_count;
} sat_encoding;

void sat_encode(sat_encoding *encoding, const lk_theta *theta);
void sat_free(sat_encoding *encoding);

/* How many squares of L(Θ) contain the entries, counting no further than `most`. */
size_t sat_count(const sat_encoding *encoding, const lk_entry *entries, size_t count, size_t most);

bool sat_is_critical(const sat_encoding *encoding, const lk_entry *entries, size_t count);

#endif
