#include "server/check/alarm.h"

#include <string.h>
#include <unistd.h>

#include "host/cli/output.h"
#include "proto/text/timestamp.h"
#include "server/notices/post.h"
#include "server/state/open.h"
#include "server/storage/notices.h"

enum {
    DAY = 24 * 3600,
    TRIES_WITHOUT_QUEUE = 3
};

typedef struct {
    json_t *details;
    bool told_before;
    int64_t sequence;
    const char *reached[LK_MAX_WEBHOOKS]; /* the names of those that have it */
} alarm_state;

json_t *lk_alarm_details(const json_t *faults, int64_t damaged_deals)
{
    static const char *const kinds[] = {"keys", "tls", "profile", "database", "log"};
    json_t *subjects = json_array();
    for (size_t kind = 0; kind < LK_COUNT(kinds); kind++) {
        for (size_t i = 0; i < json_array_size(faults); i++) {
            if (strcmp(lk_member_text(json_array_get(faults, i), "subject"), kinds[kind]) == 0) {
                lk_json_append(&subjects, json_string(kinds[kind]));
                break;
            }
        }
    }
    if (damaged_deals > 0) {
        lk_json_append(&subjects, json_string("deal"));
    }
    json_t *details = json_pack("{s:I}", "damaged_deals", (json_int_t)damaged_deals);
    lk_json_set(&details, "subjects", subjects);
    return details;
}

static lk_status note_last(json_t *record, void *context, lk_error *err)
{
    alarm_state *state = context;
    (void)err;
    state->told_before = json_equal(json_object_get(record, "details"), state->details);
    state->sequence = json_integer_value(json_object_get(record, "sequence"));
    return LK_OK;
}

static lk_status record_round(lk_tx *tx, void *context, lk_error *err)
{
    alarm_state *state = context;
    const lk_event event = {LK_ACTOR_DAEMON, "check.failed", NULL, state->details};
    const lk_log_filter recent = {.actor = event.actor,
                                  .action = event.action,
                                  .since = lk_time_now() - DAY,
                                  .limit = 1,
                                  .newest_first = true};
    state->told_before = false;
    LK_TRY(lk_log_list(tx, &recent, note_last, state, err));
    return state->told_before ? LK_OK : lk_log_append(tx, &event, err);
}

static lk_status count_webhooks(lk_tx *tx, void *context, lk_error *err)
{
    return lk_webhooks_count(tx, INT64_MAX, context, err);
}

lk_status lk_alarm_from_patrol(lk_store *store, bool unreadable, int64_t damaged_deals,
                               lk_error *err)
{
    int64_t webhooks = 0;
    LK_TRY(lk_store_read(store, count_webhooks, &webhooks, err));
    if (webhooks == 0) {
        return LK_OK;
    }
    json_auto_t *faults = json_pack("[{s:s}]", "subject", "database");
    json_auto_t *details = lk_alarm_details(unreadable ? faults : NULL, damaged_deals);
    if (faults == NULL || details == NULL) {
        return LK_NO_MEMORY(err);
    }
    return lk_store_write(store, record_round, &(alarm_state){.details = details}, err);
}

static lk_status record_command(lk_tx *tx, void *context, lk_error *err)
{
    alarm_state *state = context;
    const lk_event event = {LK_ACTOR_OPERATOR, "check.failed", NULL, state->details};
    const lk_log_filter newest = {.action = event.action, .limit = 1, .newest_first = true};
    LK_TRY(lk_log_append(tx, &event, err));
    LK_TRY(lk_log_list(tx, &newest, note_last, state, err));
    for (size_t i = 0; i < LK_MAX_WEBHOOKS; i++) {
        const lk_queued_notice sent = {.webhook = state->reached[i], .sequence = state->sequence};
        if (sent.webhook != NULL) {
            LK_TRY(lk_notices_remove(tx, &sent, err));
        }
    }
    return LK_OK;
}

static lk_status queue(alarm_state *state, const lk_config *config, const lk_keys *keys,
                       lk_error *err)
{
    lk_dealer dealer = {0};
    lk_status status = lk_dealer_open(&dealer, config, keys, err);
    if (status == LK_OK) {
        status = lk_store_write(dealer.store, record_command, state, err);
    }
    lk_store_close(dealer.store);
    return status;
}

static void post_to_the_rest(alarm_state *state, const lk_webhooks *webhooks,
                             const lk_notice *notice)
{
    for (size_t i = 0; i < webhooks->count; i++) {
        const lk_webhook *webhook = &webhooks->items[i];
        atomic_bool never = false;
        lk_error error;
        if (state->reached[i] != NULL) {
            continue;
        }
        if (lk_post_prepare(webhook, &error) == LK_OK &&
            lk_post(webhook, notice, &never, &error) == LK_OK) {
            state->reached[i] = webhook->name;
        } else {
            lk_warn("the webhook %s was not told: %s", webhook->name, error.message);
        }
    }
}

static bool all_reached(const alarm_state *state, const lk_webhooks *webhooks)
{
    size_t count = 0;
    while (count < webhooks->count && state->reached[count] != NULL) {
        count++;
    }
    return count == webhooks->count;
}

void lk_alarm_from_command(const lk_config *config, const lk_keys *keys, json_t *details,
                           const char *head)
{
    const lk_webhooks *webhooks = &config->webhooks;
    alarm_state state = {.details = details};
    LK_AUTO(lk_notice) notice = {0};
    lk_error error;
    if (lk_notice_write_alarm(&notice, LK_ACTOR_OPERATOR, details, head, &error) != LK_OK) {
        lk_warn("no webhook was told: %s", error.message);
        return;
    }
    post_to_the_rest(&state, webhooks, &notice);
    if (keys != NULL) {
        if (queue(&state, config, keys, &error) == LK_OK) {
            return;
        }
        lk_warn("the notice of this failure was not queued: %s", error.message);
    }
    for (unsigned tries = 1; tries < TRIES_WITHOUT_QUEUE && !all_reached(&state, webhooks);
         tries++) {
        sleep(tries);
        post_to_the_rest(&state, webhooks, &notice);
    }
}
