#include "core/scheme/divide.h"

#include <stdlib.h>

#include "core/base/memory.h"
#include "core/hierarchy/levels.h"

typedef struct {
    uint32_t length;
    uint32_t part; /* UINT32_MAX while the orbit is unassigned */
} assignment;

static int by_rank(const void *left, const void *right)
{
    const struct lk_part_need *a = left;
    const struct lk_part_need *b = right;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->part > b->part) - (a->part < b->part);
}

/* A part ranks by its highest holder, and then by its lowest. */
static struct lk_part_need need_of(const lk_access *access, uint32_t part, const uint32_t *levels)
{
    struct lk_part_need need = {.part = part, .length = LK_SPARE_ENTRIES};
    uint32_t highest = LK_MAX_ROSTER;
    uint32_t lowest = 0;
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        if (lk_bits_has(access->parts[part].bits, holder)) {
            need.length++;
            highest = levels[holder] < highest ? levels[holder] : highest;
            lowest = levels[holder] > lowest ? levels[holder] : lowest;
        }
    }
    need.rank = highest * (LK_MAX_ROSTER + 1) + lowest;
    return need;
}

lk_status lk_part_needs_of(lk_part_needs *needs, const lk_access *access, lk_error *err)
{
    *needs = (lk_part_needs){.part_count = access->part_count};
    uint32_t levels[LK_MAX_ROSTER];
    LK_TRY(lk_levels(levels, access, err));
    LK_TRY(LK_NEW(needs->items, access->part_count, err));
    for (uint32_t part = 0; part < access->part_count; part++) {
        const struct lk_part_need need = needs->items[part] = need_of(access, part, levels);
        needs->longest = need.length > needs->longest ? need.length : needs->longest;
    }
    qsort(needs->items, needs->part_count, sizeof *needs->items, by_rank);
    return LK_OK;
}

void lk_part_needs_free(lk_part_needs *needs)
{
    lk_free(needs->items);
    *needs = (lk_part_needs){0};
}

/* From the lowest level up, each part takes the shortest orbit that is long enough. */
static bool give_one_each(const lk_part_needs *needs, assignment *orbits, size_t count)
{
    for (size_t left = needs->part_count; left > 0; left--) {
        const struct lk_part_need *need = &needs->items[left - 1];
        size_t i = 0;
        while (i < count && (orbits[i].part != UINT32_MAX || orbits[i].length < need->length)) {
            i++;
        }
        if (i == count) {
            return false;
        }
        orbits[i].part = need->part;
    }
    return true;
}

/* Longest first, each spare orbit goes to the emptiest of the highest parts that it can serve. */
static bool give_spares(const lk_part_needs *needs, assignment *orbits, size_t count,
                        uint32_t *spares)
{
    for (size_t left = count; left > 0; left--) {
        assignment *orbit = &orbits[left - 1];
        const struct lk_part_need *best = NULL;
        for (size_t i = 0; i < needs->part_count && orbit->part == UINT32_MAX; i++) {
            const struct lk_part_need *need = &needs->items[i];
            if (orbit->length >= need->length &&
                (best == NULL ||
                 (need->rank == best->rank && spares[need->part] < spares[best->part]))) {
                best = need;
            }
        }
        if (best != NULL) {
            orbit->part = best->part;
            spares[best->part]++;
        } else if (orbit->part == UINT32_MAX) {
            return false;
        }
    }
    return true;
}

lk_status lk_divide(lk_design *design, const lk_part_needs *needs, const lk_entry *entries,
                    size_t count, lk_rng *rng, lk_error *err)
{
    const lk_theta *theta = &design->description.theta;
    LK_AUTO_FREE assignment *orbits = NULL;
    LK_AUTO_FREE uint32_t *spares = NULL;
    LK_TRY(LK_NEW(orbits, count, err));
    LK_TRY(LK_NEW(spares, needs->part_count, err));
    for (size_t i = 0; i < count; i++) {
        orbits[i] = (assignment){lk_theta_orbit_length(theta, entries[i]), UINT32_MAX};
    }
    if (!give_one_each(needs, orbits, count) || !give_spares(needs, orbits, count, spares)) {
        return LK_FAIL(err, LK_E_NO_FIT, "the critical set does not fit the policy");
    }
    for (size_t i = count; i-- > 0;) {
        const lk_entry base =
            lk_theta_advance(theta, entries[i], lk_rng_below(rng, orbits[i].length));
        LK_TRY(lk_design_add_orbit(design, orbits[i].part, base, err));
    }
    return LK_OK;
}
