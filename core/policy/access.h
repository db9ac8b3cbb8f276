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

/*
 * A member of a committee's tree: a holder, or a gate that is met by members whose weights add up
 * to `needed`. A gate's members follow it in the array, each with its own members:
 *
 *     for (size_t m = gate + 1; m < members[gate].end; m = members[m].end)
 */
typedef struct {
    uint32_t needed; /* 0 for a holder */
    uint32_t weight; /* in the gate above; 1 for a root */
    uint32_t part;   /* of a holder: their point part */
    uint32_t end;    /* the index after this member and all below it */
} lk_member;

/* It holds parts of the square as one holder would, once its root gate is met. */
typedef struct {
    size_t gate; /* index in `members` */
    lk_part_set parts;
} lk_committee;

/*
 * Public. A policy has a part for each clause and one slot of all those parts. In format 2, point
 * parts follow: one for each holder who is in any committee, in the holders' order. A point part
 * stands for all of that holder's points and is in no slot. A part of the square may then have no
 * holder but committees.
 */
typedef struct {
    size_t holder_count;
    lk_name *holders;
    size_t part_count;    /* point parts included */
    lk_holder_set *parts; /* who holds each part */
    size_t slot_count;
    lk_part_set *slots; /* the parts of each slot */
    size_t point_part_count;
    size_t member_count;
    lk_member *members;
    size_t committee_count; /* 0 in format 1 */
    lk_committee *committees;
} lk_access;

/* The parts below this number are the square's, and the rest are point parts. */
static inline size_t lk_access_square_parts(const lk_access *access)
{
    return access->part_count - access->point_part_count;
}

/* Allocates holders, parts and slots, zeroed. */
LK_MUST lk_status lk_access_init(lk_access *access, size_t holders, size_t parts, size_t slots,
                                 lk_error *err);
LK_MUST lk_status lk_access_copy(lk_access *copy, const lk_access *access, lk_error *err);
void lk_access_free(lk_access *access);

/* Gives `copy`, which has the same parts and no committee, the committees of `access`. */
LK_MUST lk_status lk_access_copy_committees(lk_access *copy, const lk_access *access,
                                            lk_error *err);

/*
 * Ends the building of committees, while each holder's `part` is still their index among the
 * holders: adds the point parts, and makes the members name those. LK_E_LIMIT past LK_MAX_PARTS.
 */
LK_MUST lk_status lk_access_add_point_parts(lk_access *access, lk_error *err);

/* The index of the holder with exactly this name, or SIZE_MAX. */
size_t lk_access_find(const lk_access *access, const char *name);

lk_part_set lk_access_parts_of(const lk_access *access, const lk_holder_set *holders);

/* Whether `parts` has this holder's point part, or meets this gate. */
bool lk_access_meets(const lk_access *access, size_t member, const lk_part_set *parts);

/* `parts`, and those of every committee that they meet. */
lk_part_set lk_access_opened(const lk_access *access, const lk_part_set *parts);

/* The first slot within `parts` and the committees that they meet, or SIZE_MAX. */
size_t lk_access_covered_slot(const lk_access *access, const lk_part_set *parts);

bool lk_access_allows(const lk_access *access, const lk_holder_set *holders);

/*
 * The parts that lk_holdings_rebuild can make from `parts`: those of lk_access_opened, and the
 * point part of each holder all of whose own gates are met.
 */
lk_part_set lk_access_rebuildable(const lk_access *access, const lk_part_set *parts);

#endif
