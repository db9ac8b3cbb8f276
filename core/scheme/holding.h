/* What a holder has of a deal: for each of their parts, entries and a key, or points. Secret. */
#ifndef LK_SCHEME_HOLDING_H
#define LK_SCHEME_HOLDING_H

#include "core/scheme/design.h"

typedef struct {
    uint8_t bytes[LK_KEY_BYTES];
} lk_part_key;

typedef struct {
    size_t part;
    uint32_t offset;
    size_t entry_count;
    lk_entry *entries; /* one from each orbit of the part */
    lk_part_key key;
    size_t point_count; /* of a point part, which has no entries and a key of zeros */
    lk_point *points;
} lk_holding;

/* `items` and each `points` come from lk_alloc_locked, and each `entries` from lk_alloc. */
typedef struct {
    size_t count;
    lk_holding *items;
} lk_holdings;

/* The holdings of one holder of a design. `keys` has a key for each part. */
LK_MUST lk_status lk_holdings_deal(lk_holdings *holdings, const lk_design *design,
                                   const lk_part_key *keys, size_t holder, lk_error *err);

/* Whether the part exists, with as many points and orbits, and the entries are in the square. */
bool lk_holding_fits(const lk_holding *holding, const lk_description *description);

/*
 * The same part at another offset: what a substitute gets. It needs no quorum and no square. Points
 * are copied as they are, so that a holder and their substitute count once.
 */
LK_MUST lk_status lk_holding_substitute(lk_holding *substitute, const lk_holding *holding,
                                        const lk_description *description, uint32_t offset,
                                        lk_error *err);

/* Gives a holding its part's points, if any: a copy of `points`, or zeros for NULL. */
LK_MUST lk_status lk_holding_add_points(lk_holding *holding, const lk_description *description,
                                        const lk_point *points, lk_error *err);

/* The parts that have a holding in `by_part`. */
lk_part_set lk_parts_held(const lk_holding *const *by_part, size_t part_count);

void lk_holdings_free(lk_holdings *holdings);

#endif
