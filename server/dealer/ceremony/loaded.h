/* A stored ceremony as acts work with it, and what they tell of it. All of it is public. */
#ifndef LK_SERVER_DEALER_CEREMONY_LOADED_H
#define LK_SERVER_DEALER_CEREMONY_LOADED_H

#include "server/dealer/ceremony/tally.h"
#include "server/storage/ceremonies.h"

/* A ceremony and its deal, from one snapshot. Start from {0}. */
typedef struct {
    lk_ceremony_id id;
    lk_stored_ceremony stored;
    lk_terms terms; /* the stored copy: for showing, never for acting on a share */
    lk_loaded_deal deal;
    bool fetched; /* the database answered, so a failure to load means damage */
} lk_loaded_ceremony;

/* LK_E_NOT_FOUND for text that is no ceremony's id. */
LK_MUST lk_status lk_ceremony_id_find(lk_ceremony_id *id, const char *text, lk_error *err);

/*
 * With names or boxes it loads the sealed secret too, and with names it checks the kit. `id` is
 * unchecked. Frees what `ceremony` held; free it in any case.
 */
LK_MUST lk_status lk_loaded_ceremony_load(lk_loaded_ceremony *ceremony, const lk_dealer *dealer,
                                          const char *id, lk_ceremony_depth depth, lk_error *err);
void lk_loaded_ceremony_free(lk_loaded_ceremony *ceremony);

/* Loads `stored` again, for a transaction that acts on it. */
LK_MUST lk_status lk_loaded_ceremony_refresh(lk_tx *tx, lk_loaded_ceremony *ceremony,
                                             lk_ceremony_depth depth, lk_error *err);

/* Free `terms` in any case. */
LK_MUST lk_status lk_stored_terms(lk_terms *terms, const lk_stored_ceremony *stored, lk_error *err);

/* The state as of now, which housekeeping may not have stored yet. */
lk_ceremony_state lk_ceremony_state_now(const lk_stored_ceremony *stored);

/* LK_E_CEREMONY_CLOSED for a ceremony that `ended` so at `time`. It shows the dealer's clock. */
LK_MUST lk_status lk_ceremony_ended(int64_t time, const char *ended, lk_error *err);

/*
 * LK_E_CEREMONY_WAITING while a ceremony of `deal` holds back `product`, an appointee or a new
 * deal: under a delay, neither serves for anything before it has been collected.
 */
LK_MUST lk_status lk_product_check_released(lk_tx *tx, const char *deal, const char *product,
                                            lk_error *err);

typedef struct {
    char text[sizeof "holder:" + LK_MAX_NAME];
} lk_actor;

/* The holder as the log names them. "" is somebody who has shown no more than an invitation. */
lk_actor lk_holder_actor(const char *holder);

/* Finds a holder by their exact name, with their possession key. LK_E_CONFLICT if there is none. */
LK_MUST lk_status lk_holder_look_up(size_t *index, lk_public_key *possession,
                                    const lk_loaded_deal *deal, const lk_name *holder,
                                    lk_error *err);

/* Those whose submissions are stored, as holders of `roster`. */
lk_holder_set lk_submitted_set(const lk_stored_ceremony *stored, const lk_access *roster);

/* These make a new value, or NULL when out of memory. The status adds who is still needed. */
json_t *lk_ceremony_summary_json(const lk_stored_ceremony *stored, const lk_terms *terms);
json_t *lk_ceremony_status_json(const lk_loaded_ceremony *ceremony);
json_t *lk_submitted_json(const lk_stored_ceremony *stored); /* the names alone */

#endif
