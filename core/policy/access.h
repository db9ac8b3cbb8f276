/* Who may recover: a set of holders may when the parts that they hold include a whole slot. */
#ifndef LK_POLICY_ACCESS_H
#define LK_POLICY_ACCESS_H

#include "core/base/bits.h"
#include "core/base/buffer.h"
#include "core/base/limits.h"

enum {
    LK_HOLDER_WORDS = LK_WORDS(LK_MAX_ROSTER),
    LK_PART_WORDS = LK_WORDS(LK_MAX_PARTS)
};

typedef struct {
    char text[LK_MAX_NAME + 1];
} lk_name;

typedef struct {
    uint64_t bits[LK_HOLDER_WORDS];
} lk_holder_set;

typedef struct {
    uint64_t bits[LK_PART_WORDS];
} lk_part_set;

/* Public. A policy has a part for each clause and one slot of all parts. */
typedef struct {
    size_t holder_count;
    lk_name *holders;
    size_t part_count;
    lk_holder_set *parts; /* who holds each part */
    size_t slot_count;
    lk_part_set *slots; /* the parts of each slot */
} lk_access;

/* Allocates the three arrays, zeroed. */
LK_MUST lk_status lk_access_init(lk_access *access, size_t holders, size_t parts, size_t slots,
                                 lk_error *err);
LK_MUST lk_status lk_access_copy(lk_access *copy, const lk_access *access, lk_error *err);
void lk_access_free(lk_access *access);

/* The index of the holder with exactly this name, or SIZE_MAX. */
size_t lk_access_find(const lk_access *access, const char *name);

lk_part_set lk_access_parts_of(const lk_access *access, const lk_holder_set *holders);

/* The first slot within `parts`, or SIZE_MAX. */
size_t lk_access_covered_slot(const lk_access *access, const lk_part_set *parts);

bool lk_access_allows(const lk_access *access, const lk_holder_set *holders);

#endif
