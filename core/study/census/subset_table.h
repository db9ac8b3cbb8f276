/* A bit for every subset of some orbits: bit s of the table belongs to the subset with mask s. */
#ifndef LK_STUDY_CENSUS_SUBSET_TABLE_H
#define LK_STUDY_CENSUS_SUBSET_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LK_LANE_ORBITS = 8,
    LK_LANE_BITS = 1 << LK_LANE_ORBITS,
    LK_LANE_WORDS = LK_LANE_BITS / 64
};

/* The subsets that differ only in the first LK_LANE_ORBITS orbits. */
typedef uint64_t lk_lane __attribute__((vector_size(LK_LANE_BITS / 8), may_alias));

typedef struct {
    size_t lane_count;
    lk_lane *below; /* for each subset of a lane's orbits, its own subsets */
    lk_lane *marked;
    lk_lane *short_of; /* the subsets that miss a trade */
    lk_lane *wanted;
    void *memory;
} lk_subset_tables;

/* For at least LK_LANE_ORBITS orbits. False if memory ran out. */
bool lk_subset_tables_init(lk_subset_tables *tables, size_t orbits);
void lk_subset_tables_free(lk_subset_tables *tables);

/* Marks each of these sets. */
void lk_subset_mark(lk_subset_tables *tables, const uint32_t *sets, size_t count);

/*
 * Each of these takes the marked sets and all their subsets, clears the marks, and returns whether
 * any set is still wanted. The first wants all the other sets; the second keeps only these.
 */
bool lk_subset_want_others(lk_subset_tables *tables);
bool lk_subset_keep_marked(lk_subset_tables *tables);

/*
 * Counts by size the wanted sets that fall short when any one orbit is taken out. `firsts` gets the
 * least of each size. Both start as zeros.
 */
void lk_subset_count_minimal(const lk_subset_tables *tables, uint64_t *counts, uint64_t *firsts);

#endif
