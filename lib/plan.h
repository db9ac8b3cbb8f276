/* From a request to a design, which needs no secret: what `plan` shows and dealing starts with. */
#ifndef LK_LIB_PLAN_H
#define LK_LIB_PLAN_H

#include "proto/deal/request.h"

/* Secret, as a design is. Start from {0}, and free it even on failure. */
typedef struct {
    lk_design design;
    char *policy; /* the canonical text, or NULL for a layout */
} lk_plan;

/* Checks all of the request but its secret, and picks a design from fresh randomness. */
LK_MUST lk_status lk_plan_make(lk_plan *plan, const lk_deal_request *request, lk_error *err);
void lk_plan_free(lk_plan *plan);

/*
 * Sets the bytes of each holder's share file, to within a few: for the request's secret, or for one
 * of 32 bytes if it has none, and before any encryption to the holder.
 */
LK_MUST lk_status lk_plan_sizes(size_t sizes[LK_MAX_HOLDERS], const lk_plan *plan,
                                const lk_deal_request *request, lk_error *err);

/* The hierarchy of a trial design, with up to `coalitions` minimal coalitions. */
LK_MUST lk_status lk_plan_json(json_t **json, const lk_deal_request *request, size_t coalitions,
                               lk_error *err);

#endif
