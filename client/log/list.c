#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/table.h"
#include "client/log/commands.h"
#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"
#include "proto/log/actions.h"
#include "proto/log/log.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

enum {
    DEFAULT_LIMIT = 50,
    NUMBER_TEXT = 24,
    POLL_MICROSECONDS = 500000
};

typedef struct {
    bool follows;
    bool oldest_first;
    size_t left; /* records still wanted */
    size_t after;
    size_t before;
    lk_timestamp since;
    lk_timestamp until;
    lk_deal_id deal;

    size_t count;
    size_t last; /* the number of the record that came last */
    size_t next; /* 0 when no record follows */
    lk_table table;
    lk_buf out;
} listing;

static void listing_free(listing *list)
{
    lk_buf_free(&list->table.cells);
    lk_buf_free(&list->out);
}

static lk_status read_time(const lk_args *args, const char *name, lk_timestamp *time, lk_error *err)
{
    const char *text = lk_flag_text(args, name);
    if (text == NULL) {
        return LK_OK;
    }
    lk_timestamp midnight = {""};
    if (strlen(text) == strlen("2030-01-31")) {
        snprintf(midnight.text, sizeof midnight.text, "%.10sT00:00:00Z", text);
    }
    int64_t seconds = 0;
    if (!lk_time_parse(&seconds, text) && !lk_time_parse(&seconds, midnight.text)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--%s takes a day in UTC such as 2030-01-31, or a time such as "
                       "2030-01-31T12:00:00Z",
                       name);
    }
    *time = lk_time_text(seconds);
    return LK_OK;
}

static lk_status read_flags(listing *list, const lk_args *args, lk_error *err)
{
    list->oldest_first = lk_flag_given(args, "oldest-first");
    list->left = lk_flag_given(args, "all") ? SIZE_MAX : DEFAULT_LIMIT;
    list->follows = lk_flag_given(args, "follow");
    LK_TRY(lk_flags_exclude(args, "all", "limit", err));
    LK_TRY(lk_flags_exclude(args, "follow", "before", err));
    LK_TRY(lk_flags_exclude(args, "follow", "until", err));
    LK_TRY(lk_flag_number(args, "limit", 1, INT32_MAX, &list->left, err));
    LK_TRY(lk_flag_number(args, "after", 0, PTRDIFF_MAX, &list->after, err));
    LK_TRY(lk_flag_number(args, "before", 1, PTRDIFF_MAX, &list->before, err));
    LK_TRY(read_time(args, "since", &list->since, err));
    LK_TRY(read_time(args, "until", &list->until, err));
    const char *deal = lk_flag_text(args, "deal");
    return deal == NULL ? LK_OK : lk_id_resolve(&list->deal, LK_ID_OF_DEAL, deal, args, err);
}

/* Values stay JSON, so that text in one cannot pass for another detail. */
static void add_details(lk_table *table, json_t *details)
{
    LK_AUTO(lk_buf) text = {0};
    for (void *at = json_object_iter(details); at != NULL;
         at = json_object_iter_next(details, at)) {
        lk_buf_printf(&text, "%s%s=", text.length == 0 ? "" : " ", json_object_iter_key(at));
        if (lk_json_dump(&text, json_object_iter_value(at), JSON_COMPACT | JSON_ENCODE_ANY, NULL) !=
            LK_OK) {
            text.failed = true;
        }
    }
    lk_table_cell(table, "%s", lk_buf_text(&text));
    table->cells.failed |= text.failed;
}

static lk_status add_record(listing *list, json_t *record, bool json, lk_error *err)
{
    list->left -= list->left > 0 ? 1 : 0;
    list->last = (size_t)json_integer_value(json_object_get(record, "sequence"));
    if (json && list->follows) {
        LK_TRY(lk_json_dump(&list->out, record, JSON_ENSURE_ASCII, err));
        lk_buf_add_byte(&list->out, '\n');
        return LK_OK;
    }
    if (json) {
        lk_buf_add_text(&list->out, list->count++ == 0 ? "\n  " : ",\n  ");
        return lk_json_dump(&list->out, record, JSON_ENSURE_ASCII, err);
    }
    static const char *const titles[] = {"RECORD", "TIME", "ACTOR", "ACTION", "DEAL", "DETAILS"};
    for (size_t i = 0; i < LK_COUNT(titles) && list->count == 0; i++) {
        list->table.columns = LK_COUNT(titles);
        lk_table_cell(&list->table, "%s", titles[i]);
    }
    list->count++;
    const char *deal = lk_member_text(record, "deal");
    lk_table_cell(&list->table, "%" JSON_INTEGER_FORMAT,
                  json_integer_value(json_object_get(record, "sequence")));
    lk_table_cell(&list->table, "%s", lk_member_text(record, "time"));
    lk_table_cell(&list->table, "%s", lk_member_text(record, "actor"));
    lk_table_cell(&list->table, "%s", lk_member_text(record, "action"));
    lk_table_cell(&list->table, "%s", *deal == '\0' ? "-" : deal);
    add_details(&list->table, json_object_get(record, "details"));
    return LK_OK;
}

static const char *number_or_null(char text[NUMBER_TEXT], size_t number)
{
    snprintf(text, NUMBER_TEXT, "%zu", number);
    return number == 0 ? NULL : text;
}

static lk_status add_page(listing *list, lk_remote *dealer, const lk_args *args, lk_error *err)
{
    char numbers[3][NUMBER_TEXT];
    const size_t limit = list->left < LK_MAX_LOG_PAGE ? list->left : LK_MAX_LOG_PAGE;
    const lk_call request = {
        .path = "/v1/log",
        .query = {{"order", list->oldest_first ? "oldest" : "newest"},
                  {"limit", number_or_null(numbers[0], limit)},
                  {"after", number_or_null(numbers[1], list->after)},
                  {"before", number_or_null(numbers[2], list->before)},
                  {"since", list->since.text[0] == '\0' ? NULL : list->since.text},
                  {"until", list->until.text[0] == '\0' ? NULL : list->until.text},
                  {"actor", lk_flag_text(args, "actor")},
                  {"action", lk_flag_text(args, "action")},
                  {"deal", list->deal.text[0] == '\0' ? NULL : list->deal.text}}};
    json_auto_t *answer = NULL;
    json_t *records = NULL;
    list->next = 0;
    const lk_field fields[] = {{"records", .array = &records},
                               {"next", .number = &list->next, .optional = true}};
    LK_TRY(lk_remote_call(dealer, &request, &answer, err));
    LK_TRY(lk_fields_read(answer, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    for (size_t i = 0; i < json_array_size(records); i++) {
        LK_TRY(add_record(list, json_array_get(records, i), args->json, err));
    }
    *(list->oldest_first ? &list->after : &list->before) = list->next;
    return LK_OK;
}

/* A later dealer may know more actions than this program, so any that has a record will do. */
static lk_status check_action(lk_remote *dealer, const char *action, lk_error *err)
{
    if (action == NULL || lk_log_action_is_known(action)) {
        return LK_OK;
    }
    const lk_call request = {.path = "/v1/log", .query = {{"action", action}, {"limit", "1"}}};
    json_auto_t *answer = NULL;
    LK_TRY(lk_remote_call(dealer, &request, &answer, err));
    if (json_array_size(json_object_get(answer, "records")) > 0) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) known = {0};
    lk_log_actions_write(&known);
    LK_TRY(lk_buf_check(&known, err));
    return LK_FAIL(err, LK_E_USAGE, "there is no action '%s'; --action takes one of: %s",
                   lk_text_brief(action).text, lk_buf_text(&known));
}

/* Moves `after` to just before the newest records that the limit allows. */
static lk_status find_start(listing *list, lk_remote *dealer, const lk_args *args, lk_error *err)
{
    LK_AUTO(listing) newest = *list;
    do {
        LK_TRY(add_page(&newest, dealer, args, err));
    } while (newest.next != 0 && newest.left > 0);
    list->after = newest.last > 0 ? newest.last - 1 : list->after;
    return LK_OK;
}

static lk_status print_page(listing *list, lk_error *err)
{
    lk_table_flush(&list->table, &list->out);
    LK_TRY(lk_print(&list->out, err));
    lk_buf_truncate(&list->out, 0);
    return LK_OK;
}

static lk_status print_news(listing *list, lk_remote *dealer, const lk_args *args, lk_error *err)
{
    do {
        list->left = SIZE_MAX;
        list->last = list->after;
        LK_TRY(add_page(list, dealer, args, err));
        list->after = list->last;
        LK_TRY(print_page(list, err));
    } while (list->next != 0);
    return LK_OK;
}

/* After a restore, new records would take numbers that have been shown, and be passed over. */
static lk_status check_not_cut(const listing *list, lk_remote *dealer, lk_error *err)
{
    char number[NUMBER_TEXT];
    json_auto_t *answer = NULL;
    if (list->after == 0) {
        return LK_OK;
    }
    const lk_call request = {
        .path = "/v1/log",
        .query = {{"after", number_or_null(number, list->after - 1)}, {"limit", "1"}}};
    LK_TRY(lk_remote_call(dealer, &request, &answer, err));
    if (json_array_size(json_object_get(answer, "records")) == 0) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "the log now ends before record %zu, as after a restore; run `latinkey log "
                       "verify` with your saved heads",
                       list->after);
    }
    return LK_OK;
}

/* Ends only with a failure or a signal. Once the dealer has answered, an outage is waited out. */
static lk_status follow(listing *list, lk_remote *dealer, const lk_args *args, lk_error *err)
{
    const bool from_a_point = list->oldest_first || list->left == SIZE_MAX ||
                              lk_flag_given(args, "after") || lk_flag_given(args, "since");
    LK_TRY(lk_flags_exclude(args, "oldest-first", "limit", err));
    if (!from_a_point || lk_flag_given(args, "limit")) {
        LK_TRY(find_start(list, dealer, args, err));
    }
    list->oldest_first = true;
    LK_TRY(print_news(list, dealer, args, err));
    for (bool away = false;;) {
        usleep(POLL_MICROSECONDS);
        lk_status status = away ? check_not_cut(list, dealer, err) : LK_OK;
        if (status == LK_OK) {
            status = print_news(list, dealer, args, err);
        }
        if (status != LK_OK && status != LK_E_NETWORK && status != LK_E_UNAVAILABLE) {
            return status;
        }
        if (away && status == LK_OK) {
            lk_say("The dealer answers again.");
        } else if (!away && status != LK_OK) {
            lk_warn("still trying: %s", err->message);
        }
        away = status != LK_OK;
    }
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(listing) list = {0};
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(read_flags(&list, args, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    LK_TRY(check_action(dealer, lk_flag_text(args, "action"), err));
    if (list.follows) {
        return follow(&list, dealer, args, err);
    }
    lk_buf_add_text(&list.out, args->json ? "{\"records\": [" : "");
    do {
        LK_TRY(add_page(&list, dealer, args, err));
        LK_TRY(print_page(&list, err));
    } while (list.next != 0 && list.left > 0);
    if (args->json) {
        char number[NUMBER_TEXT];
        const char *next = number_or_null(number, list.next);
        lk_buf_printf(&list.out, "\n], \"next\": %s}\n", next == NULL ? "null" : next);
        return lk_print(&list.out, err);
    }
    if (list.count == 0) {
        lk_say("No record matches.");
    } else if (list.next != 0) {
        lk_say("There are more: add --%s %zu for the next page, or --all.",
               list.oldest_first ? "after" : "before", list.next);
    }
    return LK_OK;
}

static const lk_flag flags[] = {
    {"deal", "ID", .help = "Only records about this deal"},
    {"actor", "NAME", .help = "Only what tokens of this name did; or NAME#2, or holder:NAME"},
    {"action", "ACTION", .help = "Only this action, such as deal.recovered"},
    {"since", "TIME", .help = "From this day (UTC) or RFC 3339 time on"},
    {"until", "TIME", .help = "Before this day (UTC) or RFC 3339 time"},
    {"after", "N", .help = "Only records after number N"},
    {"before", "N", .help = "Only records before number N"},
    {"limit", "N", .help = "Show at most N records; the default is 50"},
    {"all", .help = "Show every record that matches"},
    {"oldest-first", .help = "Start from the oldest record"},
    {"follow", .help = "Keep printing new records; with --json, one object a line"},
    {0},
};

const lk_command lk_log_list_command = {
    .name = "list",
    .summary = "Show records, newest first",
    .description = "Listing does not check the records; 'latinkey log verify' does.",
    .flags = {flags, lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"Every recovery since New Year",
         "latinkey log list --action deal.recovered --since 2030-01-01"},
        {"Export the whole log", "latinkey log list --all --oldest-first --json >log.json"}),
    .run = run,
};
