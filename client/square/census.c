#include "client/square/census_view.h"
#include "client/square/commands.h"
#include "client/square/input.h"
#include "client/square/progress.h"
#include "core/base/memory.h"
#include "core/study/forced.h"

typedef struct {
    const lk_args *args;
    lk_square_list list;
    lk_progress progress;
    lk_census_options options;
    json_t *reports; /* one for each square */
    size_t class_count;
    size_t undecided_count;
    lk_error failure; /* why the last undecided class is so */
} census_work;

static void census_work_free(census_work *work)
{
    json_decref(work->reports);
    lk_square_list_free(&work->list);
}

typedef struct {
    const lk_square *square;
    lk_elements elements;
    lk_class *classes; /* NULL for --theta */
    size_t class_count;
    json_t *counted;
    json_t *undecided;
} square_work;

static void square_work_free(square_work *one)
{
    json_decref(one->counted);
    json_decref(one->undecided);
    lk_free(one->classes);
    lk_elements_free(&one->elements);
}

static lk_status list_classes(square_work *one, lk_error *err)
{
    LK_AUTO(lk_group) apar = {0};
    LK_TRY(lk_apar_of(&apar, one->square, err));
    LK_TRY(lk_elements_list(&one->elements, &apar, err));
    return lk_classes_of(&one->classes, &one->class_count, &apar, &one->elements, err);
}

/* A class past the budget, or one that comes after an interrupt, is filed as undecided. */
static lk_status take_class(census_work *work, square_work *one, const lk_theta *theta,
                            size_t number, lk_error *err)
{
    lk_census census;
    LK_AUTO(lk_orbits) orbits = {0};
    LK_TRY(lk_orbits_of(&orbits, one->square, theta, err));
    json_t *class = lk_theta_facts_json(theta);
    if (number > 0) {
        lk_json_set(&class, "class", lk_count_json(number));
    }
    work->class_count++;
    work->progress.class_number = number;
    work->progress.class_count = one->class_count;
    lk_census_options options = work->options;
    options.symmetries = &one->elements;
    const lk_status status =
        work->failure.status == LK_E_CANCELLED
            ? LK_E_CANCELLED
            : lk_census_take(&census, one->square, theta, &options, &work->failure);
    if (status == LK_OK) {
        lk_json_set(&class, "tau", lk_count_json(lk_tau(theta, &orbits)));
        lk_census_json_add(&class, &census);
        lk_json_append(&one->counted, class);
        return LK_OK;
    }
    work->undecided_count++;
    lk_json_set(&class, "reason", lk_json_text(work->failure.message));
    lk_json_append(&one->undecided, class);
    if (status != LK_E_UNDECIDED && status != LK_E_CANCELLED) {
        return LK_FAIL(err, status, "%s", work->failure.message);
    }
    return LK_OK;
}

static lk_status take_square(census_work *work, const lk_square *square, lk_error *err)
{
    LK_AUTO(square_work) one = {
        .square = square, .counted = json_array(), .undecided = json_array()};
    const bool given = lk_flag_given(work->args, "theta");
    lk_theta theta;
    LK_TRY(lk_theta_read(&theta, work->args, square->order, err));
    LK_TRY(given ? lk_elements_if_listable(&one.elements, square, err) : list_classes(&one, err));
    if (work->progress.square_number <= 1) {
        lk_progress_catch_interrupts();
    }
    if (given) {
        LK_TRY(take_class(work, &one, &theta, 0, err));
    }
    for (size_t i = lk_flag_given(work->args, "non-trivial"); i < one.class_count; i++) {
        LK_TRY(take_class(work, &one, &one.classes[i].theta, i + 1, err));
    }
    json_t *report = json_object();
    lk_json_set(&report, "classes", json_incref(one.counted));
    lk_json_set(&report, "undecided", json_incref(one.undecided));
    lk_json_append(&work->reports, report);
    return LK_OK;
}

static lk_status take_squares(census_work *work, lk_error *err)
{
    const lk_square_list *list = &work->list;
    for (size_t i = 0; i < list->count; i++) {
        work->progress.square_number = list->count > 1 ? i + 1 : 0;
        LK_TRY(lk_in_square(list, i, take_square(work, &list->squares[i], err), err));
    }
    return LK_OK;
}

static lk_status print(const census_work *work, lk_error *err)
{
    const lk_args *args = work->args;
    json_t *reports = json_incref(work->reports);
    LK_TRY(lk_flag_given(args, "csv")
               ? lk_report_print(args, reports, lk_census_show_csv, &work->list, err)
               : lk_reports_print(args, reports, lk_census_show_table, &work->list, err));
    const size_t missing = work->undecided_count;
    if (missing == 0) {
        return LK_OK;
    }
    if (work->list.count == 1 && lk_flag_given(args, "theta")) {
        return LK_FAIL(err, work->failure.status, "%s", work->failure.message);
    }
    return LK_FAIL(err, work->failure.status, "%zu of the %zu classes %s undecided; %s", missing,
                   work->class_count, missing == 1 ? "is" : "are", work->failure.message);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(census_work) work = {
        .args = args, .progress = lk_progress_start(), .reports = json_array()};
    work.options = lk_progress_options(&work.progress);
    LK_TRY(lk_flag_number(args, "threads", 1, LK_MAX_THREADS, &work.options.threads, err));
    LK_TRY(lk_flags_exclude(args, "csv", "json", err));
    LK_TRY(lk_flags_exclude(args, "theta", "non-trivial", err));
    LK_TRY(lk_steps_read(&work.options.steps, args, err));
    LK_TRY(lk_square_list_read(&work.list, args->operands[0], err));
    const lk_status status = take_squares(&work, err);
    lk_progress_clear(&work.progress);
    LK_TRY(status);
    return print(&work, err);
}

static const lk_flag flags[] = {
    {"theta", "THETA", .help = "Count for this symmetry alone"},
    {"non-trivial", NULL,
     .help = "Leave out the trivial class, which from order 7 is out of reach"},
    {"csv", NULL, .help = "Write CSV, with a row for each class and size"},
    {"threads", "N", .help = "Use N threads; by default one for each core"},
    {"steps", "N", .help = "The budget of each class; 2000000000 by default"},
    {0},
};

const lk_command lk_square_census_command = {
    .name = "census",
    .summary = "Count a square's critical sets of each size",
    .description =
        "For one theta from each conjugacy class of Apar(L), gives the number of critical sets of "
        "each size, as sets of orbits, with an example of each, the smallest and largest sizes "
        "(scs and lcs) and the gaps between them. The file may hold many squares.\n"
        "Theta may have up to 40 orbits: any theta up to order 6, and any but the trivial one up "
        "to order 8. Classes past the budget, or unfinished at Ctrl-C, are listed as undecided "
        "after the others, and the exit status is then 1.",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags},
    .examples =
        LK_EXAMPLES({"Every class of a square", "echo 123/231/312 | latinkey square census -"},
                    {"One class of a square of order 8, as CSV",
                     "latinkey square census square.txt --theta '((12);(Id,Id,Id))' --csv"}),
    .run = run,
};
