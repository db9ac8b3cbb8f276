#include "server/dealer/tokens/refusals.h"

#include <pthread.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/timestamp.h"
#include "server/dealer/call.h"
#include "server/observe/journal.h"
#include "server/storage/log.h"

enum {
    MOST_RECORDS = 10,
    PERIOD_SECONDS = 60 * 60
};

typedef struct tally {
    struct tally *next;
    lk_token_actor actor;
    int64_t muted_until;
    int64_t omitted;
} tally;

/* At most one tally for each token. The lock is never held in storage. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static tally *tallies;

static tally *find(const lk_token_actor *actor)
{
    tally *found = tallies;
    while (found != NULL && strcmp(found->actor.text, actor->text) != 0) {
        found = found->next;
    }
    return found;
}

/* Out of memory the count is lost. The daemon's own log still has each request. */
static void add_to_tally(const lk_token_actor *actor, int64_t muted_until, int64_t omitted)
{
    pthread_mutex_lock(&lock);
    tally *own = find(actor);
    if (own == NULL) {
        own = lk_alloc(1, sizeof *own);
        if (own != NULL) {
            *own = (tally){.next = tallies, .actor = *actor};
            tallies = own;
        }
    }
    if (own != NULL) {
        own->muted_until = muted_until > own->muted_until ? muted_until : own->muted_until;
        own->omitted += omitted;
    }
    pthread_mutex_unlock(&lock);
}

bool lk_refusals_omit(const lk_token_actor *actor)
{
    pthread_mutex_lock(&lock);
    tally *own = find(actor);
    const bool muted = own != NULL && lk_time_now() < own->muted_until;
    if (muted) {
        own->omitted++;
    }
    pthread_mutex_unlock(&lock);
    return muted;
}

typedef struct {
    const char *actor;
    const char *method;
    const char *route;
    int64_t now;
    int64_t recent; /* the token's records within the period, before this one */
    int64_t newest; /* the time of the latest */
} refusal;

/* A time far ahead came from a wrong clock, and must not mute the token until then. */
static lk_status count_recent(json_t *record, void *context, lk_error *err)
{
    (void)err;
    refusal *work = context;
    const char *text = json_string_value(json_object_get(record, "time"));
    int64_t time = 0;
    if (text != NULL && lk_time_parse(&time, text) && time > work->now - PERIOD_SECONDS &&
        time < work->now + PERIOD_SECONDS) {
        work->recent++;
        work->newest = time > work->newest ? time : work->newest;
    }
    return LK_OK;
}

static lk_status log_within_bound(lk_tx *tx, void *context, lk_error *err)
{
    refusal *work = context;
    work->now = lk_time_now();
    work->recent = 0;
    work->newest = 0;
    const lk_log_filter latest = {.actor = work->actor,
                                  .action = "access.refused",
                                  .limit = MOST_RECORDS,
                                  .newest_first = true};
    LK_TRY(lk_log_list(tx, &latest, count_recent, work, err));
    if (work->recent == MOST_RECORDS) {
        return LK_OK;
    }
    json_t *details =
        json_pack("{s:s, s:s, s:s, s:b}", "method", work->method, "route", work->route, "code",
                  "forbidden", "limit_reached", work->recent + 1 == MOST_RECORDS);
    return lk_log_act(tx, work->actor, latest.action, NULL, details, err);
}

static void report(const lk_error *error)
{
    LK_JOURNAL(LK_JOURNAL_ERROR, "refusal_not_logged", LK_NOTE_TEXT("error", error->message));
}

void lk_refusals_log(lk_store *store, const lk_token_actor *actor, const char *method,
                     const char *route)
{
    refusal work = {.actor = actor->text, .method = method, .route = route};
    lk_error error;
    if (lk_store_write(store, log_within_bound, &work, &error) != LK_OK) {
        report(&error);
        add_to_tally(actor, 0, 1);
    } else if (work.recent == MOST_RECORDS) {
        add_to_tally(actor, work.newest + PERIOD_SECONDS, 1);
    }
}

/* Unlinks a tally whose muting is over at `time`, or returns NULL. */
static tally *take_due(int64_t time)
{
    pthread_mutex_lock(&lock);
    tally **link = &tallies;
    while (*link != NULL && (*link)->muted_until > time) {
        link = &(*link)->next;
    }
    tally *due = *link;
    if (due != NULL) {
        *link = due->next;
    }
    pthread_mutex_unlock(&lock);
    return due;
}

/* The daemon is the actor, since the token may have been revoked by now. */
static lk_status log_count(lk_store *store, const tally *due, lk_error *err)
{
    json_auto_t *details = json_object();
    lk_json_set(&details, "actor", lk_json_text(due->actor.text));
    lk_json_set(&details, "count", json_integer(due->omitted));
    const lk_event event = {
        .actor = LK_ACTOR_DAEMON, .action = "access.omitted", .details = details};
    return details == NULL ? LK_NO_MEMORY(err) : lk_store_record(store, &event, err);
}

static lk_status log_counts(lk_store *store, int64_t time, lk_error *err)
{
    for (;;) {
        LK_AUTO_FREE tally *due = take_due(time);
        if (due == NULL) {
            return LK_OK;
        }
        const lk_status status = log_count(store, due, err);
        if (status != LK_OK) {
            add_to_tally(&due->actor, due->muted_until, due->omitted);
            return status;
        }
    }
}

lk_status lk_refusals_maintain(lk_store *store, lk_error *err)
{
    return log_counts(store, lk_time_now(), err);
}

void lk_refusals_finish(lk_store *store)
{
    lk_error error;
    if (log_counts(store, INT64_MAX, &error) != LK_OK) {
        report(&error);
    }
}
