/* What a holder has of a deal: for each of their parts, entries and the part key. All secret. */
#ifndef LK_SCHEME_HOLDING_H
#define LK_SCHEME_HOLDING_H

#include "core/scheme/design.h"

enum {
    LK_KEY_BYTES = 32
};

typedef struct {
    uint8_t bytes[LK_KEY_BYTES];
} lk_part_key;

typedef struct {
    size_t part;
    uint32_t offset;
    size_t entry_count;
    lk_entry *entries; /* one from each orbit of the part */
    lk_part_key key;
} lk_holding;

/* `items` comes from lk_alloc_locked and each `entries` from lk_alloc. */
typedef struct {
    size_t count;
    lk_holding *items;
} lk_holdings;

/* The holdings of one holder of a design. `keys` has a key for each part. */
LK_MUST lk_status lk_holdings_deal(lk_holdings *holdings, const lk_design *design,
                                   const lk_part_key *keys, size_t holder, lk_error *err);

/* Whether the part exists, and the entries are as many as its orbits and inside the square. */
bool lk_holding_fits(const lk_holding *holding, const lk_description *description);

/* The same part at another offset: what a substitute gets. It needs no quorum and no square. */
LK_MUST lk_status lk_holding_substitute(lk_holding *substitute, const lk_holding *holding,
                                        const lk_description *description, uint32_t offset,
                                        lk_error *err);

void lk_holdings_free(lk_holdings *holdings);

#endif
