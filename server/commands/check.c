/* Looks for faults in the key files, the log and the deals. It writes only a notice of failure. */
#include <inttypes.h>

#include "core/base/memory.h"
#include "host/cli/output.h"
#include "server/check/alarm.h"
#include "server/check/survey.h"
#include "server/cli/command.h"
#include "server/state/certificate.h"
#include "server/state/folder.h"
#include "server/state/profiles.h"
#include "server/storage/inspect.h"
#include "server/storage/notices.h"

typedef struct {
    const lk_config *config;
    lk_dealer dealer;
    lk_log_check log;
    lk_survey deals;
    json_t *faults; /* all but the deals'; NULL once memory has run out */
    lk_buf head;
    int64_t webhooks; /* that the database knows; 0 unless it is fit to take a notice */
    lk_error error;   /* of the step in hand */
} findings;

static void findings_free(findings *found)
{
    lk_log_check_free(&found->log);
    lk_survey_free(&found->deals);
    json_decref(found->faults);
    lk_buf_free(&found->head);
}

/* Takes the result of a step that was given found->error, and says whether it passed. */
static bool passes(findings *found, const char *subject, lk_status status)
{
    if (status != LK_OK) {
        json_t *fault = json_pack("{s:s}", "subject", subject);
        lk_json_set(&fault, "detail", lk_json_text(found->error.message));
        lk_json_append(&found->faults, fault);
    }
    return status == LK_OK;
}

static lk_status check_database(lk_tx *tx, void *context, lk_error *err)
{
    findings *found = context;
    lk_error *error = &found->error;
    (void)err;
    if (passes(found, "database", lk_inspect_database(tx, error))) {
        passes(found, "database", lk_webhooks_count(tx, INT64_MAX, &found->webhooks, error));
    }
    passes(found, "database", lk_inspect_tokens(tx, error));
    passes(found, "profile", lk_profile_check(found->config, tx, LK_ADMIN_FILE, error));
    passes(found, "profile", lk_profile_check(found->config, tx, LK_AUDITOR_FILE, error));
    if (passes(found, "log", lk_log_verify(tx, &found->log, error))) {
        passes(found, "log", lk_log_head_token(tx, &found->head, error));
        passes(found, "log", lk_log_check_verdict(&found->log, error));
    }
    passes(found, "database", lk_survey_all(tx, &found->deals, error));
    return LK_OK;
}

static void check_with(findings *found, const lk_keys *keys)
{
    const lk_config *config = found->config;
    lk_error *error = &found->error;
    found->dealer = lk_dealer_of_keys(keys);
    found->deals.dealer = &found->dealer;
    found->log.dealer = keys->signer.public_key;
    passes(found, "tls", lk_certificate_check(config, &keys->signers[0].public_key, error));
    if (!passes(found, "database", lk_keys_check_database(keys, config->database, error))) {
        return;
    }
    const lk_status status =
        lk_inspect(config->database, &keys->signer, check_database, found, error);
    passes(found, "database", status == LK_E_NOT_FOUND ? lk_database_lost(config, error) : status);
}

static lk_status print_text(const findings *found, bool sound, lk_error *err)
{
    LK_AUTO(lk_buf) report = {0};
    for (size_t i = 0; i < json_array_size(found->faults); i++) {
        const json_t *detail = json_object_get(json_array_get(found->faults, i), "detail");
        lk_buf_printf(&report, "Fault: %s.\n", json_string_value(detail));
    }
    lk_survey_print(&report, &found->deals);
    if (found->deals.done) {
        lk_buf_printf(&report, "Deals: %" PRId64 ". Log records: %" PRId64 ".\n",
                      found->deals.deal_count, found->log.record_count);
    } else {
        lk_buf_add_text(&report, "The deals could not all be checked.\n");
    }
    if (sound) {
        lk_buf_add_text(&report, "The key files belong together, the log verifies, and every deal "
                                 "matches its manifest.\n");
    }
    return lk_daemon_report(&report, err);
}

static lk_status print_json(const findings *found, bool sound, lk_error *err)
{
    const lk_survey *deals = &found->deals;
    LK_AUTO(lk_buf) text = {0};
    if (deals->faults != NULL && json_array_extend(found->faults, deals->faults) != 0) {
        return LK_NO_MEMORY(err);
    }
    json_auto_t *report = json_pack(
        "{s:b, s:b, s:I, s:I, s:I, s:O}", "sound", sound, "complete", deals->done, "deals",
        (json_int_t)deals->deal_count, "damaged_deals", (json_int_t)deals->damaged_count,
        "log_records", (json_int_t)found->log.record_count, "faults", found->faults);
    LK_TRY(lk_json_dump(&text, report, JSON_INDENT(2) | JSON_ENSURE_ASCII, err));
    lk_buf_add_byte(&text, '\n');
    return lk_print(&text, err);
}

static lk_status run(lk_invocation *call, lk_error *err)
{
    LK_AUTO_FREE lk_keys *keys = NULL;
    LK_AUTO(findings) found = {.config = &call->config, .faults = json_array()};
    if (passes(&found, "keys", lk_keys_load(&keys, &call->config, &found.error))) {
        check_with(&found, keys);
    }
    if (found.faults == NULL) {
        return LK_NO_MEMORY(err);
    }
    const int64_t count = (int64_t)json_array_size(found.faults) + found.deals.damaged_count;
    const lk_status printed =
        (lk_flag_given(&call->args, "json") ? print_json : print_text)(&found, count == 0, err);
    if (count > 0 && (found.webhooks > 0 || call->config.webhooks.count > 0)) {
        json_auto_t *details = lk_alarm_details(found.faults, found.deals.damaged_count);
        lk_alarm_from_command(&call->config, found.webhooks > 0 ? keys : NULL, details,
                              lk_buf_text(&found.head));
    }
    LK_TRY(printed);
    if (count > 0) {
        return LK_FAIL(err, LK_E_STORAGE, "the check found %" PRId64 " fault%s", count,
                       count == 1 ? "" : "s");
    }
    return LK_OK;
}

const lk_daemon_command lk_daemon_command_check = {
    .command.name = "check",
    .command.summary = "Verify the keys, the log and every deal, also while serving",
    .command.flags = {LK_FLAGS({"json", .help = "Print the findings as JSON"})},
    .reads_only = true,
    .run = run,
};
