/* A ceremony's delay, and what a database that has gone back in time does about ceremonies. */
#include <string.h>

#include "proto/json/fields.h"
#include "proto/share/manifest.h"
#include "server/storage/ceremonies.h"
#include "server/storage/sql.h"

enum {
    KEPT_AFTER_DELAY = 7 * 24 * 60 * 60
};

bool lk_ceremony_is_waiting(const lk_stored_ceremony *ceremony)
{
    return ceremony->state == LK_CEREMONY_COMPLETE && ceremony->closed == 0 &&
           ceremony->collected == 0 && ceremony->now < ceremony->releases;
}

/* The clock is rounded down, so one more second keeps the delay whole. */
void lk_ceremony_start_delay(lk_stored_ceremony *ceremony, int64_t delay)
{
    ceremony->releases = ceremony->now + 1 + delay;
    if (ceremony->deadline < ceremony->releases + KEPT_AFTER_DELAY) {
        ceremony->deadline = ceremony->releases + KEPT_AFTER_DELAY;
    }
}

static lk_status restart_delay(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                               lk_error *err)
{
    (void)context;
    if (ceremony->releases == 0 || ceremony->collected != 0 ||
        ceremony->deadline <= ceremony->now) {
        return LK_OK;
    }
    json_auto_t *terms = NULL;
    const lk_status status = lk_json_load(&terms, ceremony->terms, strlen(ceremony->terms), err);
    LK_TRY(status == LK_E_MEMORY ? status : LK_OK);
    size_t delay = 0;
    if (lk_json_number(json_object_get(terms, "delay"), 1, LK_MAX_INTERVAL, &delay)) {
        lk_ceremony_start_delay(ceremony, (int64_t)delay);
    } else {
        ceremony->deadline = ceremony->now; /* its terms are damaged, so it expires */
    }
    return lk_ceremonies_update(tx, ceremony, err);
}

lk_status lk_ceremonies_restart_delays(lk_tx *tx, lk_error *err)
{
    return lk_ceremonies_unclosed(tx, NULL, restart_delay, NULL, err);
}

lk_status lk_ceremonies_presume_collected(lk_tx *tx, int64_t now, lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("UPDATE ceremonies SET collected = $1 WHERE closed = 0 AND"
                             " collected = 0 AND releases = 0 AND product <> ''",
                             lk_sql_integer(now)),
                      err);
}
