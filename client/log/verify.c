#include <inttypes.h>
#include <stdio.h>

#include "client/log/commands.h"
#include "client/log/saved.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"

/*
 * Moves `*after` on to the next page, or to 0 after the last. Each page comes with the head of its
 * own snapshot, so the last one must end at that head.
 */
static lk_status check_page(lk_log_check *check, int64_t *after, json_t *page, bool dealer_given,
                            lk_error *err)
{
    json_t *records = NULL;
    const char *dealer = "";
    const char *token = "";
    int64_t next = 0;
    const lk_field fields[] = {{"records", .array = &records},
                               {"dealer", .text = &dealer},
                               {"head", .text = &token},
                               {"next", .integer = &next, .optional = true}};
    LK_TRY(lk_fields_read(page, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    for (size_t i = 0; i < json_array_size(records); i++) {
        LK_TRY(lk_log_check_record(check, json_array_get(records, i), err));
    }
    *after = next > *after ? next : 0;
    if (*after != 0) {
        return LK_OK;
    }
    if (!dealer_given && !lk_paserk_parse(&check->dealer, dealer)) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "the dealer's answer names no valid key");
    }
    return lk_log_check_end(check, token, err);
}

static lk_status check_log(lk_log_check *check, const lk_args *args, lk_error *err)
{
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(lk_remote_open(&dealer, args, err));
    char limit[24];
    snprintf(limit, sizeof limit, "%d", LK_MAX_LOG_PAGE);
    int64_t after = 0;
    do {
        char cursor[24];
        snprintf(cursor, sizeof cursor, "%" PRId64, after);
        const lk_call request = {.path = "/v1/log", .query = {{"after", cursor}, {"limit", limit}}};
        json_auto_t *page = NULL;
        LK_TRY(lk_remote_call(dealer, &request, &page, err));
        LK_TRY(check_page(check, &after, page, lk_flag_given(args, "dealer"), err));
    } while (after != 0);
    return LK_OK;
}

static lk_status print_report(const lk_log_check *check, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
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
    LK_TRY(lk_print(&text, err));
    if (check->fault_count == 0 && check->saved_count == 0) {
        lk_say("A cut tail shows only against a head saved earlier: keep what "
               "'latinkey log head' prints, and pass it with --head.");
    }
    return LK_OK;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *dealer = lk_flag_text(args, "dealer");
    LK_AUTO(lk_saved_heads) saved = {0};
    LK_AUTO(lk_log_check) check = {0};
    if (dealer != NULL && !lk_paserk_parse(&check.dealer, dealer)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--dealer takes a key that starts with k4.public., as `latinkey inspect` "
                       "shows it");
    }
    for (size_t i = 0; lk_flag_text_at(args, "head", i) != NULL; i++) {
        LK_TRY(lk_saved_heads_read(&saved, lk_flag_text_at(args, "head", i), err));
    }
    check.saved = saved.items;
    check.saved_count = saved.count;
    LK_TRY(check_log(&check, args, err));
    json_auto_t *document = args->json ? lk_log_check_json(&check) : NULL;
    LK_TRY(args->json ? lk_print_json(document, err) : print_report(&check, err));
    return lk_log_check_verdict(&check, err);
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
