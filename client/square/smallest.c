#include "core/study/smallest.h"
#include "client/square/commands.h"
#include "client/square/input.h"
#include "client/square/progress.h"
#include "client/square/report.h"

typedef struct {
    lk_square_list list;
    lk_progress progress;
    lk_census_options options;
    lk_smallest found; /* of the square in hand */
    json_t *reports;
    size_t undecided_count;
    lk_error failure; /* why the last undecided square is so */
} smallest_work;

static void smallest_work_free(smallest_work *work)
{
    json_decref(work->reports);
    lk_square_list_free(&work->list);
}

static json_t *report_of(const lk_smallest *found, const lk_square *square)
{
    const bool decided = found->at_least == found->at_most;
    json_t *report = json_object();
    lk_json_set(&report, "scs", decided ? lk_count_json(found->at_most) : json_null());
    if (found->at_most != SIZE_MAX) {
        lk_entry entries[LK_BOARD_CELLS];
        lk_smallest_example(entries, found, square);
        lk_json_set(&report, "at_least", lk_count_json(found->at_least));
        lk_json_set(&report, "at_most", lk_count_json(found->at_most));
        lk_json_set(&report, "entries", lk_entries_json(entries, found->at_most));
    }
    return report;
}

static lk_status search(smallest_work *work, const lk_square *square, lk_error *err)
{
    LK_AUTO(lk_elements) elements = {0};
    if (square->order <= LK_MAX_SMALLEST_ORDER) {
        LK_TRY(lk_elements_if_listable(&elements, square, err));
    }
    lk_census_options options = work->options;
    options.symmetries = &elements;
    return lk_smallest_find(&work->found, square, &options, err);
}

/* A square past the budget, or one that comes after an interrupt, is reported as undecided. */
static lk_status take_square(smallest_work *work, const lk_square *square, lk_error *err)
{
    work->found = (lk_smallest){.at_most = SIZE_MAX};
    const lk_status status = work->failure.status == LK_E_CANCELLED
                                 ? LK_E_CANCELLED
                                 : search(work, square, &work->failure);
    if (status != LK_OK && status != LK_E_UNDECIDED && status != LK_E_CANCELLED) {
        return LK_FAIL(err, status, "%s", work->failure.message);
    }
    json_t *report = report_of(&work->found, square);
    if (status != LK_OK) {
        work->undecided_count++;
        lk_json_set(&report, "reason", lk_json_text(work->failure.message));
    }
    lk_json_append(&work->reports, report);
    return LK_OK;
}

static lk_status take_squares(smallest_work *work, lk_error *err)
{
    const lk_square_list *list = &work->list;
    lk_progress_catch_interrupts();
    for (size_t i = 0; i < list->count; i++) {
        work->progress.square_number = list->count > 1 ? i + 1 : 0;
        LK_TRY(lk_in_square(list, i, take_square(work, &list->squares[i], err), err));
    }
    return LK_OK;
}

static void show(lk_buf *out, const json_t *report, const void *context)
{
    const lk_square *square = context;
    const json_t *entries = json_object_get(report, "entries");
    if (json_object_get(report, "reason") != NULL) {
        lk_buf_printf(out, "undecided: %s\n", lk_member_text(report, "reason"));
    }
    if (entries == NULL) {
        return;
    }
    lk_buf_printf(out, "scs %zu", lk_member_count(report, "at_least"));
    if (json_is_null(json_object_get(report, "scs"))) {
        lk_buf_printf(out, " to %zu", lk_member_count(report, "at_most"));
    }
    lk_buf_add_text(out, ": ");
    lk_add_entries(out, entries, square->order);
    lk_buf_add_byte(out, '\n');
}

/* No text here holds a quotation mark. */
static void show_csv(lk_buf *out, const json_t *reports, const void *context)
{
    static const char *const counts[] = {"scs", "at_least", "at_most"};
    const lk_square_list *list = context;
    lk_buf_add_text(out, "square,scs,at_least,at_most,example,undecided\n");
    for (size_t i = 0; i < list->count; i++) {
        const json_t *report = json_array_get(reports, i);
        lk_buf_printf(out, "%zu,", i + 1);
        for (size_t k = 0; k < LK_COUNT(counts); k++) {
            if (json_is_integer(json_object_get(report, counts[k]))) {
                lk_buf_printf(out, "%zu", lk_member_count(report, counts[k]));
            }
            lk_buf_add_byte(out, ',');
        }
        if (json_object_get(report, "entries") != NULL) {
            lk_add_entries(out, json_object_get(report, "entries"), list->squares[i].order);
        }
        lk_buf_add_byte(out, ',');
        if (json_object_get(report, "reason") != NULL) {
            lk_buf_printf(out, "\"%s\"", lk_member_text(report, "reason"));
        }
        lk_buf_add_byte(out, '\n');
    }
}

static lk_status print(const smallest_work *work, const lk_args *args, lk_error *err)
{
    json_t *reports = json_incref(work->reports);
    LK_TRY(lk_flag_given(args, "csv") ? lk_report_print(args, reports, show_csv, &work->list, err)
                                      : lk_reports_print(args, reports, show, &work->list, err));
    const size_t missing = work->undecided_count;
    if (missing == 0) {
        return LK_OK;
    }
    if (work->list.count == 1) {
        return LK_FAIL(err, work->failure.status, "%s", work->failure.message);
    }
    return LK_FAIL(err, work->failure.status, "%zu of the %zu squares %s undecided; %s", missing,
                   work->list.count, missing == 1 ? "is" : "are", work->failure.message);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(smallest_work) work = {.progress = lk_progress_start(), .reports = json_array()};
    work.progress.set_size = &work.found.at_least;
    work.options = lk_progress_options(&work.progress);
    LK_TRY(lk_flag_number(args, "threads", 1, LK_MAX_THREADS, &work.options.threads, err));
    LK_TRY(lk_flags_exclude(args, "csv", "json", err));
    LK_TRY(lk_steps_read(&work.options.steps, args, err));
    LK_TRY(lk_square_list_read(&work.list, args->operands[0], err));
    const lk_status status = take_squares(&work, err);
    lk_progress_clear(&work.progress);
    LK_TRY(status);
    return print(&work, args, err);
}

static const lk_flag flags[] = {
    {"csv", NULL, .help = "Write CSV, with a row for each square"},
    {"threads", "N", .help = "Use N threads; by default one for each core"},
    {"steps", "N", .help = "The budget of each square; 2000000000 by default"},
    {0},
};

const lk_command lk_square_smallest_command = {
    .name = "smallest",
    .summary = "Find a smallest critical set, for the trivial theta",
    .description =
        "Gives scs, the size of a smallest critical set, with an example. The search rules out "
        "every smaller size. The file may hold many squares, of order up to 8.\n"
        "A square past the budget, as most of order 8 are, or unfinished at Ctrl-C, is undecided. "
        "It gets the bounds proved so far, and the exit status is then 1. For another theta, use "
        "census.",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags},
    .examples =
        LK_EXAMPLES({"One square", "echo 1234/2143/3412/4321 | latinkey square smallest -"},
                    {"Every main class of order 7",
                     "latinkey square classes --order 7 | latinkey square smallest - --csv"}),
    .run = run,
};
