/* Appointments add up: what a deal's appointees hold together, and who enabled them. */
#ifndef LK_SERVER_DEALER_CEREMONY_APPOINTEES_H
#define LK_SERVER_DEALER_CEREMONY_APPOINTEES_H

#include "server/dealer/ceremony/loaded.h"

/* A deal's appointments, made or open. The caller sets `deal`, and frees it in any case. */
typedef struct {
    const lk_loaded_deal *deal;
    json_t *list;      /* as the term `earlier` */
    json_t *open;      /* the terms of those that are open */
    lk_part_set parts; /* of all of them */
} lk_appointments;

/* Revoked appointees count, since their files still combine. */
LK_MUST lk_status lk_appointments_load(lk_tx *tx, lk_appointments *earlier, lk_error *err);
void lk_appointments_free(lk_appointments *earlier);

/* Whether they would make a quorum with one more share, which has `parts`. */
bool lk_appointments_add_up(const lk_appointments *earlier, const lk_part_set *parts);

/* LK_E_CONFLICT if the appointment now adds up to a quorum, and its terms do not say so. */
LK_MUST lk_status lk_appointment_check_sum(const lk_loaded_deal *deal, const lk_terms *terms,
                                           lk_error *err);

/* The appointees for whom `holder` gave a share, those for whom they gave theirs, and so on. */
LK_MUST lk_status lk_appointees_enabled(lk_tx *tx, lk_holder_set *enabled,
                                        const lk_loaded_deal *deal, size_t holder, lk_error *err);

#endif
