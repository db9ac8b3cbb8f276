/* A hash set of non-empty sets of orbits. Start from `lk_mask_set set = {0}`. */
#ifndef LK_STUDY_CENSUS_MASK_SET_H
#define LK_STUDY_CENSUS_MASK_SET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

typedef struct {
    size_t count;
    size_t capacity;
    uint64_t *slots; /* 0 is a free slot */
} lk_mask_set;

bool lk_mask_set_has(const lk_mask_set *set, uint64_t mask);

/* LK_E_UNDECIDED once the set would outgrow the census's share of memory. */
LK_MUST lk_status lk_mask_set_add(lk_mask_set *set, uint64_t mask, lk_error *err);
void lk_mask_set_free(lk_mask_set *set);

#endif
