/* A walk over every stored deal, which goes on past the damaged ones and counts them. */
#ifndef LK_SERVER_CHECK_SURVEY_H
#define LK_SERVER_CHECK_SURVEY_H

#include "proto/json/json.h"
#include "server/state/keys.h"
#include "server/storage/store.h"

enum {
    LK_MAX_NAMED_DEALS = 100
};

/* Start from zero but for `dealer`, of which only the keys are used. */
typedef struct {
    const lk_dealer *dealer;
    int64_t position;
    bool done;
    int64_t deal_count;
    int64_t damaged_count; /* with those that the log knows and the tables lack */
    json_t *faults; /* the first LK_MAX_NAMED_DEALS, as {"subject", "deal", "detail"}; or NULL */
} lk_survey;

/* One deal, or all that are left. They fail only if the database does, and can then be repeated. */
LK_MUST lk_status lk_survey_step(lk_tx *tx, lk_survey *survey, lk_error *err);
LK_MUST lk_status lk_survey_all(lk_tx *tx, lk_survey *survey, lk_error *err);

/* The sentence on fault `index`, borrowed. */
const char *lk_survey_fault(const lk_survey *survey, size_t index);

/* LK_E_STORAGE, telling the first fault, if there was any. */
LK_MUST lk_status lk_survey_verdict(const lk_survey *survey, lk_error *err);

/* Appends a line for each fault, and one that counts those not named. */
void lk_survey_print(lk_buf *out, const lk_survey *survey);

/* Leaves the survey ready to start again. */
void lk_survey_free(lk_survey *survey);

#endif
