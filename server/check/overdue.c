#include "server/check/overdue.h"

#include "host/cli/output.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/drills.h"
#include "server/observe/clock.h"
#include "server/observe/metrics.h"
#include "server/storage/log.h"
#include "server/storage/watch.h"

#define TURN (LK_SECOND / 50)

enum {
    DAY = 24 * 3600,
    DEALS_FOR_A_SECOND_OF_REST = 20
};

/* The round in hand. */
static int64_t position;
static int64_t seen_count;
static int64_t overdue_count;
static int64_t next_round;

typedef struct {
    const lk_dealer *dealer;
    lk_drilled_deal deal; /* the one after `position` */
    int64_t due;
    bool overdue;
    bool told;
} finding;

static void finding_free(finding *found)
{
    lk_drilled_deal_free(&found->deal);
}

/* Leaves `since` alone if no quorum has proved its shares, or the deal is too damaged to tell. */
static lk_status read_last_drill(lk_tx *tx, const finding *found, int64_t *since, lk_error *err)
{
    LK_AUTO(lk_loaded_deal) deal = {0};
    const lk_status status =
        lk_loaded_deal_fetch(tx, &deal, found->dealer, lk_buf_text(&found->deal.id), 0, err);
    if (status != LK_OK) {
        return status == LK_E_MEMORY || status == LK_E_UNAVAILABLE ? status : LK_OK;
    }
    const int64_t drilled = lk_drilled_since(&deal);
    *since = drilled != 0 ? drilled : *since;
    return LK_OK;
}

/* A lapse is told when it begins, and again after each further interval, but at most daily. */
static lk_status note_last(json_t *record, void *context, lk_error *err)
{
    finding *found = context;
    const int64_t period = found->deal.every > DAY ? found->deal.every : DAY;
    int64_t told_at = 0;
    (void)err;
    found->told = lk_time_parse(&told_at, lk_member_text(record, "time")) &&
                  told_at >= found->due && lk_time_now() - told_at < period;
    return LK_OK;
}

static lk_status examine(lk_tx *tx, void *context, lk_error *err)
{
    finding *found = context;
    const int64_t now = lk_time_now();
    found->overdue = false;
    found->told = false;
    found->deal.position = position;
    LK_TRY(lk_deals_next_drilled(tx, &found->deal, now, err));
    if (found->deal.position == 0) {
        return LK_OK;
    }
    int64_t since = found->deal.created;
    LK_TRY(read_last_drill(tx, found, &since, err));
    found->overdue = now - since > found->deal.every;
    if (!found->overdue) {
        return LK_OK;
    }
    found->due = since + found->deal.every;
    const lk_log_filter last = {.deal = lk_buf_text(&found->deal.id),
                                .action = "drill.overdue",
                                .limit = 1,
                                .newest_first = true};
    return lk_log_list(tx, &last, note_last, found, err);
}

/* It looks again, as the only writer, so that of several replicas one tells. */
static lk_status tell(lk_tx *tx, void *context, lk_error *err)
{
    const finding *found = context;
    LK_TRY(examine(tx, context, err));
    if (!found->overdue || found->told) {
        return LK_OK;
    }
    json_auto_t *details = json_pack("{s:s}", "due", lk_time_text(found->due).text);
    const lk_event event = {LK_ACTOR_DAEMON, "drill.overdue", lk_buf_text(&found->deal.id),
                            details};
    return details == NULL ? LK_NO_MEMORY(err) : lk_log_append(tx, &event, err);
}

static void end_round(void)
{
    lk_metric_set(LK_METRIC_OVERDUE_DRILLS, overdue_count);
    next_round = lk_clock() + seen_count / DEALS_FOR_A_SECOND_OF_REST * LK_SECOND;
    position = seen_count = overdue_count = 0;
}

lk_status lk_overdue_turn(const lk_dealer *dealer, lk_error *err)
{
    LK_AUTO(finding) found = {.dealer = dealer};
    for (const int64_t end = lk_clock() + TURN; lk_clock() >= next_round && lk_clock() < end;) {
        LK_TRY(lk_store_read(dealer->store, examine, &found, err));
        if (found.overdue && !found.told) {
            LK_TRY(lk_store_write(dealer->store, tell, &found, err));
        }
        if (found.deal.position == 0) {
            end_round();
            break;
        }
        position = found.deal.position;
        seen_count++;
        overdue_count += found.overdue;
    }
    return LK_OK;
}
