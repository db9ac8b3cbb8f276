#include <inttypes.h>
#include <stdio.h>

#include "client/log/commands.h"
#include "client/log/saved.h"
#include "client/net/dealer.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"

typedef struct {
    lk_log_check check;
    bool dealer_given;
    int64_t next; /* the record to go on after; 0 at the start and at the end */
} walk;

/* Each page comes with the head of its own snapshot, so the last one must end at that head. */
static lk_status check_page(walk *state, json_t *page, lk_error *err)
{
    json_t *records = NULL;
    const char *dealer = "";
    const char *token = "";
    const int64_t after = state->next;
    state->next = 0;
    const lk_field fields[] = {{"records", .array = &records},
                               {"dealer", .text = &dealer},
                               {"head", .text = &token},
                               {"next", .integer = &state->next, .optional = true}};
    lk_status status = lk_fields_read(page, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    for (size_t i = 0; i < json_array_size(records) && status == LK_OK; i++) {
        status = lk_log_check_record(&state->check, json_array_get(records, i), err);
    }
    if (status != LK_OK || state->next > after) {
        return status;
    }
    state->next = 0;
    if (!state->dealer_given && !lk_paserk_parse(&state->check.dealer, dealer)) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "the dealer's answer names no valid key");
    }
    return lk_log_check_end(&state->check, token, err);
}

static lk_status check_log(walk *state, const lk_args *args, lk_error *err)
{
    lk_remote *dealer = NULL;
    lk_status status = lk_remote_open(&dealer, args, err);
    char limit[24];
    snprintf(limit, sizeof limit, "%d", LK_MAX_LOG_PAGE);
    for (bool more = true; more && status == LK_OK; more = state->next != 0) {
        char after[24];
        snprintf(after, sizeof after, "%" PRId64, state->next);
        const lk_call request = {.path = "/v1/log", .query = {{"after", after}, {"limit", limit}}};
        json_t *page = NULL;
        status = lk_remote_call(dealer, &request, &page, err);
        if (status == LK_OK) {
            status = check_page(state, page, err);
        }
        json_decref(page);
    }
    lk_remote_close(dealer);
    return status;
}

static lk_status print_report(const lk_log_check *check, lk_error *err)
{
    lk_buf text = {0};
    const size_t told = json_array_size(check->faults);
    for (size_t i = 0; i < told; i++) {
        lk_buf_printf(&text, "Fault: %s.\n",
                      lk_member_text(json_array_get(check->faults, i), "detail"));
    }
    if (check->fault_count > told) {
        lk_buf_printf(&text, "Faults not shown: %zu.\n", check->fault_count - told);
    }
    if (check->fault_count == 0) {
        lk_buf_printf(&text, "Verified: %" PRId64 " records in one chain, signed by %s.\n",
                      check->record_count, lk_paserk_of(&check->dealer).text);
    }
    if (check->fault_count == 0 && check->saved_count > 0) {
        lk_buf_printf(&text, "It holds all that was there at the saved head, record %" PRId64 ".\n",
                      check->saved[check->saved_count - 1].sequence);
    }
    const lk_status status = lk_print(&text, err);
    lk_buf_free(&text);
    if (check->fault_count == 0 && check->saved_count == 0) {
        lk_say("A cut tail shows only against a head saved earlier: keep what "
               "'latinkey log head' prints, and pass it with --head.");
    }
    return status;
}

static lk_status report(const lk_log_check *check, bool json, lk_error *err)
{
    json_t *document = json ? lk_log_check_json(check) : NULL;
    const lk_status status = json ? lk_print_json(document, err) : print_report(check, err);
    json_decref(document);
    return status == LK_OK ? lk_log_check_verdict(check, err) : status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *dealer = lk_flag_text(args, "dealer");
    walk state = {.dealer_given = dealer != NULL};
    if (dealer != NULL && !lk_paserk_parse(&state.check.dealer, dealer)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--dealer takes a key that starts with k4.public., as `latinkey inspect` "
                       "shows it");
    }
    lk_saved_heads saved = {0};
    lk_status status = LK_OK;
    for (size_t i = 0; lk_flag_text_at(args, "head", i) != NULL && status == LK_OK; i++) {
        status = lk_saved_heads_read(&saved, lk_flag_text_at(args, "head", i), err);
    }
    state.check.saved = saved.items;
    state.check.saved_count = saved.count;
    if (status == LK_OK) {
        status = check_log(&state, args, err);
    }
    if (status == LK_OK) {
        status = report(&state.check, args->json, err);
    }
    lk_log_check_free(&state.check);
    lk_free(saved.items);
    return status;
}

static const lk_flag flags[] = {
    {"head", "FILE", .help = "Hold the log against each head saved in FILE", .repeats = true},
    {"dealer", "KEY", .help = "Require this key, rather than the one that the dealer names"},
    {0},
};

const lk_command lk_log_verify_command = {
    .name = "verify",
    .summary = "Check the whole log on this machine",
    .description = "Fetches every record and checks the hashes and the dealer's signature. It "
                   "finds an edited, removed or reordered record and, with --head, a cut tail or a "
                   "changed dealer key. The exit status is 1 if there is any fault.",
    .flags = {flags, lk_profile_flags},
    .examples =
        LK_EXAMPLES({"Check against the heads kept so far, then keep the new one",
                     "latinkey log verify --head heads.txt && latinkey log head >>heads.txt"}),
    .run = run,
};
