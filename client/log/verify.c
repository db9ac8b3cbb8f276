#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/input.h"
#include "client/log/commands.h"
#include "client/log/evidence/report.h"
#include "client/log/saved.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"
#include "host/files.h"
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

static void add_faults(lk_buf *text, const lk_log_check *check)
{
    const size_t told = json_array_size(check->faults);
    for (size_t i = 0; i < told; i++) {
        lk_buf_add_text(text, "Fault: ");
        lk_add_escaped(text, lk_member_text(json_array_get(check->faults, i), "detail"));
        lk_buf_add_text(text, ".\n");
    }
    if (check->fault_count > told) {
        lk_buf_printf(text, "Faults not shown: %zu.\n", check->fault_count - told);
    }
}

/* Prints what `text` holds, and then the result. */
static lk_status print_report(lk_buf *text, const lk_log_check *check, lk_error *err)
{
    add_faults(text, check);
    if (check->fault_count > 0) {
        return lk_print(text, err);
    }
    lk_buf_printf(text, "Verified: %" PRId64 " records in one chain, signed by %s.\n",
                  check->record_count, lk_paserk_of(lk_log_check_signer(check)).text);
    for (size_t i = 0; i < check->change_count; i++) {
        lk_buf_printf(text, "Before record %" PRId64 " the dealer's key was %s.\n",
                      check->changes[i].sequence, lk_paserk_of(&check->changes[i].old_key).text);
    }
    if (check->saved_count > 0) {
        lk_buf_printf(text, "It holds all that was there at the saved head, record %" PRId64 ".\n",
                      check->saved[check->saved_count - 1].sequence);
    }
    LK_TRY(lk_print(text, err));
    if (check->saved_count == 0) {
        lk_say("A cut tail shows only against a head saved earlier: keep what "
               "'latinkey log head' prints, and pass it with --head.");
    }
    return LK_OK;
}

static lk_status verify_dealer(lk_log_check *check, const lk_args *args, lk_error *err)
{
    if (lk_flag_given(args, "strict")) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--strict judges approvals, which needs a FILE from `latinkey log export`");
    }
    LK_TRY(check_log(check, args, err));
    LK_AUTO(lk_buf) text = {0};
    json_auto_t *document = args->json ? lk_log_check_json(check) : NULL;
    return args->json ? lk_print_json(document, err) : print_report(&text, check, err);
}

static lk_status read_all(lk_export_reader *reader, int fd, const char *path, lk_error *err)
{
    uint8_t block[64 * 1024];
    for (size_t got = sizeof block; got == sizeof block;) {
        LK_TRY(lk_fd_fill(fd, lk_input_name(path), block, sizeof block, &got, err));
        LK_TRY(lk_input_blame(lk_export_reader_add(reader, block, got, err), path, err));
    }
    return lk_input_blame(lk_export_reader_end(reader, err), path, err);
}

static lk_status read_file(lk_export_reader *reader, const char *path, lk_error *err)
{
    if (strcmp(path, "-") == 0) {
        LK_TRY(lk_input_claim(err));
        return read_all(reader, STDIN_FILENO, path, err);
    }
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return lk_file_failure("read", path, err);
    }
    const lk_status status = read_all(reader, fd, path, err);
    close(fd);
    return status;
}

/* Findings have been printed, so the document must be ended here. */
static void end_failed_json(const lk_findings_report *report, const lk_error *failure)
{
    json_auto_t *rest = json_pack("{s:b, s:b}", "verified", false, "intact", false);
    lk_json_set(&rest, "detail", lk_json_text(failure->message));
    lk_error unprinted;
    if (lk_findings_end_json(report, rest, &unprinted) != LK_OK) {
        lk_complain("%s", unprinted.message);
    }
}

static lk_status verify_file(lk_log_check *check, const lk_args *args, lk_error *err)
{
    lk_findings_report report = {.json = args->json};
    LK_AUTO(lk_export_reader) reader = {.log = check,
                                        .dealer_given = lk_flag_given(args, "dealer"),
                                        .strict = lk_flag_given(args, "strict"),
                                        .visit = lk_findings_print,
                                        .context = &report};
    const lk_status status = read_file(&reader, args->operands[0], err);
    if (status != LK_OK && args->json && report.count > 0) {
        end_failed_json(&report, err);
    }
    LK_TRY(status);
    if (!reader.dealer_given && check->saved_count == 0) {
        lk_warn("the file was checked against the key that it names itself, and anybody can make "
                "such a file; give the dealer's key with --dealer");
    }
    if (args->json) {
        json_auto_t *rest = lk_log_check_json(check);
        lk_json_set(&rest, "intact", json_boolean(lk_export_is_intact(&reader)));
        return lk_findings_end_json(&report, rest, err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_findings_sum_up(&text, &report, lk_export_is_intact(&reader));
    return print_report(&text, check, err);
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
    LK_TRY((args->operand_count == 0 ? verify_dealer : verify_file)(&check, args, err));
    return lk_log_check_verdict(&check, err);
}

static const lk_flag flags[] = {
    {"head", "FILE", .help = "Hold the log against each head saved in FILE", .repeats = true},
    {"dealer", "KEY", .help = "Require this key, rather than the one that the dealer names"},
    {"strict", .help = "With FILE, count a release from bare shares as a fault"},
    {0},
};

const lk_command lk_log_verify_command = {
    .name = "verify",
    .summary = "Check the whole log, or an exported file, on this machine",
    .description =
        "Fetches every record and checks the hashes and the dealer's signature. It finds an "
        "edited, removed or reordered record and, with --head, a cut tail or a changed dealer key. "
        "The exit status is 1 if there is any fault.\n"
        "With a FILE from 'latinkey log export' it needs no server. It then also tells who "
        "approved each recovery, rotation and appointment, and reports one that lacked a quorum, "
        "cut a delay short or ignored a veto.",
    .operands = "[FILE]",
    .max_operands = 1,
    .flags = {flags, lk_profile_flags},
    .examples =
        LK_EXAMPLES({"Check against the heads kept so far, then keep the new one",
                     "latinkey log verify --head heads.txt && latinkey log head >>heads.txt"},
                    {"Check an export, with the key that 'latinkey inspect' shows in a share",
                     "latinkey log verify evidence.jsonl --dealer k4.public.KEY"}),
    .run = run,
};
