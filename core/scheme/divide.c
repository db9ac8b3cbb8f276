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
    const struct lk_claim *a = left;
    const struct lk_claim *b = right;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->part > b->part) - (a->part < b->part);
}

/* A part ranks by its highest holder, and then by its lowest. */
static struct lk_claim claim_of(const lk_access *access, uint32_t part, const uint32_t *levels)
{
    struct lk_claim claim = {.part = part, .length = LK_SPARE_ENTRIES};
    uint32_t highest = LK_MAX_ROSTER;
    uint32_t lowest = 0;
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        if (lk_bits_has(access->parts[part].bits, holder)) {
            claim.length++;
            highest = levels[holder] < highest ? levels[holder] : highest;
            lowest = levels[holder] > lowest ? levels[holder] : lowest;
        }
    }
    claim.rank = highest * (LK_MAX_ROSTER + 1) + lowest;
    return claim;
}

lk_status lk_part_needs_of(lk_part_needs *claims, const lk_access *access, lk_error *err)
{
    *claims = (lk_part_needs){.part_count = access->part_count};
    uint32_t levels[LK_MAX_ROSTER];
    const lk_status status = lk_levels(levels, access, err);
    if (status != LK_OK) {
        return status;
    }
    claims->claims = lk_alloc(access->part_count, sizeof *claims->claims);
    if (claims->claims == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (uint32_t part = 0; part < access->part_count; part++) {
        const struct lk_claim claim = claims->claims[part] = claim_of(access, part, levels);
        claims->longest = claim.length > claims->longest ? claim.length : claims->longest;
    }
    qsort(claims->claims, claims->part_count, sizeof *claims->claims, by_rank);
    return LK_OK;
}

void lk_part_needs_free(lk_part_needs *claims)
{
    lk_free(claims->claims);
    *claims = (lk_part_needs){0};
}

/* From the lowest level up, each part takes the shortest orbit that is long enough. */
static bool give_one_each(const lk_part_needs *claims, assignment *orbits, size_t count)
{
    for (size_t left = claims->part_count; left > 0; left--) {
        const struct lk_claim *claim = &claims->claims[left - 1];
        size_t i = 0;
        while (i < count && (orbits[i].part != UINT32_MAX || orbits[i].length < claim->length)) {
            i++;
        }
        if (i == count) {
            return false;
        }
        orbits[i].part = claim->part;
    }
    return true;
}

/* Longest first, each spare orbit goes to the emptiest of the highest parts that it can serve. */
static bool give_spares(const lk_part_needs *claims, assignment *orbits, size_t count,
                        uint32_t *spares)
{
    for (size_t left = count; left > 0; left--) {
        assignment *orbit = &orbits[left - 1];
        const struct lk_claim *best = NULL;
        for (size_t i = 0; i < claims->part_count && orbit->part == UINT32_MAX; i++) {
            const struct lk_claim *claim = &claims->claims[i];
            if (orbit->length >= claim->length &&
                (best == NULL ||
                 (claim->rank == best->rank && spares[claim->part] < spares[best->part]))) {
                best = claim;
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

static lk_status fill(lk_design *design, const lk_entry *entries, const assignment *orbits,
                      size_t count, lk_rng *rng, lk_error *err)
{
    lk_status status = LK_OK;
    for (size_t i = count; i-- > 0 && status == LK_OK;) {
        const lk_entry base = lk_theta_advance(&design->description.theta, entries[i],
                                               lk_rng_below(rng, orbits[i].length));
        status = lk_design_add_orbit(design, orbits[i].part, base, err);
    }
    return status;
}

lk_status lk_divide(lk_design *design, const lk_part_needs *claims, const lk_entry *entries,
                    size_t count, lk_rng *rng, lk_error *err)
{
    assignment *orbits = lk_alloc(count, sizeof *orbits);
    uint32_t *spares = lk_alloc(claims->part_count, sizeof *spares);
    lk_status status = orbits != NULL && spares != NULL ? LK_OK : LK_NO_MEMORY(err);
    if (status == LK_OK) {
        for (size_t i = 0; i < count; i++) {
            orbits[i].length = lk_theta_orbit_length(&design->description.theta, entries[i]);
            orbits[i].part = UINT32_MAX;
        }
        status = give_one_each(claims, orbits, count) && give_spares(claims, orbits, count, spares)
                     ? fill(design, entries, orbits, count, rng, err)
                     : LK_FAIL(err, LK_E_NO_FIT, "the critical set does not fit the policy");
    }
    lk_free(orbits);
    lk_free(spares);
    return status;
}
