#include "server/check/patrol.h"

#include <stdatomic.h>

#include "proto/text/timestamp.h"
#include "server/check/alarm.h"
#include "server/check/survey.h"
#include "server/observe/clock.h"
#include "server/observe/metrics.h"

#define TURN (LK_SECOND / 50)
#define REST (LK_SECOND * 10 * 60)

static lk_survey round_so_far;
static size_t told_count;
static int64_t next_round;
static bool unreadable; /* the last turn failed on the tables themselves */
static bool alarm_owed;

static atomic_bool hurried;
static atomic_bool ever_finished;
static _Atomic int64_t damaged_count;

/* Run again after a lost connection, it goes on where it was. */
static lk_status walk(lk_tx *tx, void *context, lk_error *err)
{
    lk_survey *survey = context;
    for (const int64_t end = lk_clock() + TURN; !survey->done && lk_clock() < end;) {
        LK_TRY(lk_survey_step(tx, survey, err));
    }
    return LK_OK;
}

/* Damage counts at once, and stops counting only when a whole round no longer finds it. */
static void publish(const lk_survey *survey)
{
    for (; told_count < json_array_size(survey->faults); told_count++) {
        LK_JOURNAL(LK_JOURNAL_ERROR, "deal_damaged",
                   LK_NOTE_TEXT("error", lk_survey_fault(survey, told_count)));
    }
    if (survey->done || survey->damaged_count > damaged_count) {
        damaged_count = survey->damaged_count;
        lk_metric_set(LK_METRIC_DAMAGED_DEALS, survey->damaged_count);
    }
    if (survey->done) {
        ever_finished = true;
        lk_metric_set(LK_METRIC_DEALS_VERIFIED_AT, lk_time_now());
        LK_JOURNAL(survey->damaged_count > 0 ? LK_JOURNAL_ERROR : LK_JOURNAL_DEBUG,
                   "deals_verified", LK_NOTE_NUMBER("deals", survey->deal_count),
                   LK_NOTE_NUMBER("damaged", survey->damaged_count));
    }
}

static lk_status take_turn(lk_dealer *dealer, lk_error *err)
{
    if (atomic_exchange(&hurried, false)) {
        lk_patrol_free();
        next_round = 0;
    }
    if (lk_clock() < next_round) {
        return LK_OK;
    }
    round_so_far.dealer = dealer;
    const lk_status status = lk_store_read(dealer->store, walk, &round_so_far, err);
    publish(&round_so_far);
    if (status == LK_E_STORAGE) {
        ever_finished = false; /* an earlier round cannot vouch for tables that no longer read */
    }
    if (round_so_far.done) {
        alarm_owed = round_so_far.damaged_count > 0;
        next_round = lk_clock() + REST;
    }
    if (round_so_far.done || status == LK_E_MEMORY) {
        lk_patrol_free();
    }
    return status;
}

lk_status lk_patrol_turn(lk_dealer *dealer, lk_error *err)
{
    const lk_status status = take_turn(dealer, err);
    alarm_owed |= status == LK_E_STORAGE && !unreadable;
    unreadable = status == LK_E_STORAGE;
    if (alarm_owed && (unreadable || damaged_count > 0)) {
        LK_TRY(lk_alarm_from_patrol(dealer->store, unreadable, damaged_count, err));
        alarm_owed = false;
    }
    return status;
}

const char *lk_patrol_finding(void)
{
    const bool finished = ever_finished; /* first, since a round sets it last */
    if (damaged_count > 0) {
        return "damaged";
    }
    return finished ? "verified" : "unverified";
}

void lk_patrol_hurry(void)
{
    hurried = true;
}

void lk_patrol_free(void)
{
    lk_survey_free(&round_so_far);
    told_count = 0;
}
