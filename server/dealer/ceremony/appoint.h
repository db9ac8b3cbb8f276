/* Appointing a substitute: the same parts as another holder, at offsets that nobody has had. */
#ifndef LK_SERVER_DEALER_CEREMONY_APPOINT_H
#define LK_SERVER_DEALER_CEREMONY_APPOINT_H

#include "proto/ceremony/approval.h"
#include "proto/share/appointee.h"
#include "proto/share/file.h"
#include "server/dealer/ceremony/appointees.h"

/* Start from {0}. The text of the share, or of the card with the kit, is secret. */
typedef struct {
    lk_issued_share share;
    size_t part_count;
    lk_issued_part *parts;
    lk_endorsement endorsement; /* in a blind appointment, where `share` has no text */
} lk_appointment;

/* Adds `appointee`, `stands_for`, `parts`, `needs_quorum`, and `rebuilds` or `offsets`. */
LK_MUST lk_status lk_appointment_terms(json_t **terms, const lk_appointments *earlier,
                                       const char *appointee, const char *stands_for,
                                       lk_error *err);

/* Whether the name is free and each orbit has an entry left, as the deal stands. */
LK_MUST lk_status lk_appointment_check(const lk_loaded_deal *deal, const lk_terms *terms,
                                       lk_error *err);

/* The `count` holders in `given` meet the ceremony's goal. Free `made` in any case. */
LK_MUST lk_status lk_appointment_make(lk_appointment *made, const lk_dealer *dealer,
                                      const lk_loaded_deal *deal, const lk_terms *terms,
                                      const lk_holdings *const *given, size_t count, lk_error *err);

/* The same for a blind appointment, from what the giver has approved. */
LK_MUST lk_status lk_appointment_endorse(lk_appointment *made, const lk_dealer *dealer,
                                         const lk_loaded_deal *deal, const lk_terms *terms,
                                         const lk_appointee_claims *claims, lk_error *err);

/*
 * Claims the offsets. The deal must still be at the revision at which they were chosen and
 * lk_appointment_check_sum passed; every appointment raises it.
 */
LK_MUST lk_status lk_appointment_store(lk_tx *tx, const lk_appointment *made, const lk_terms *terms,
                                       lk_error *err);
void lk_appointment_free(lk_appointment *made);

#endif
