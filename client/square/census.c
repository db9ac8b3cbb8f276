#include "client/square/census_view.h"
#include "client/square/commands.h"
#include "client/square/input.h"
#include "client/square/progress.h"
#include "core/base/memory.h"
#include "core/study/forced.h"

typedef struct {
    lk_square_input input;
    lk_elements elements;
    lk_class *classes; /* NULL for --theta */
    size_t class_count;
    lk_progress progress;
    lk_census_options options;
    json_t *counted;
    json_t *undecided;
    lk_error failure; /* why the last undecided class is so */
} census_work;

static void census_work_free(census_work *work)
{
    json_decref(work->counted);
    json_decref(work->undecided);
    lk_free(work->classes);
    lk_elements_free(&work->elements);
    lk_square_input_free(&work->input);
}

static lk_status list_classes(census_work *work, lk_error *err)
{
    LK_AUTO(lk_group) apar = {0};
    LK_TRY(lk_apar_of(&apar, &work->input.square, err));
    LK_TRY(lk_elements_list(&work->elements, &apar, err));
    return lk_classes_of(&work->classes, &work->class_count, &apar, &work->elements, err);
}

/* A class past the budget, or one that comes after an interrupt, is filed as undecided. */
static lk_status take_class(census_work *work, const lk_theta *theta, size_t number, lk_error *err)
{
    const lk_square *square = &work->input.square;
    lk_census census;
    LK_AUTO(lk_orbits) orbits = {0};
    LK_TRY(lk_orbits_of(&orbits, square, theta, err));
    json_t *class = lk_theta_facts_json(theta);
    if (number > 0) {
        lk_json_set(&class, "class", lk_count_json(number));
    }
    work->progress.class_number = number;
    work->progress.class_count = work->class_count;
    const lk_status status =
        work->failure.status == LK_E_CANCELLED
            ? LK_E_CANCELLED
            : lk_census_take(&census, square, theta, &work->options, &work->failure);
    if (status == LK_OK) {
        lk_json_set(&class, "tau", lk_count_json(lk_tau(theta, &orbits)));
        lk_census_json_add(&class, &census);
        lk_json_append(&work->counted, class);
        return LK_OK;
    }
    lk_json_set(&class, "reason", lk_json_text(work->failure.message));
    lk_json_append(&work->undecided, class);
    if (status != LK_E_UNDECIDED && status != LK_E_CANCELLED) {
        return LK_FAIL(err, status, "%s", work->failure.message);
    }
    return LK_OK;
}

static lk_status take_classes(census_work *work, const lk_args *args, lk_error *err)
{
    const bool one = lk_flag_given(args, "theta");
    LK_TRY(one ? lk_elements_if_listable(&work->elements, &work->input.square, err)
               : list_classes(work, err));
    work->options.symmetries = &work->elements;
    work->options.steps = work->input.steps;
    lk_progress_catch_interrupts();
    if (one) {
        return take_class(work, &work->input.theta, 0, err);
    }
    for (size_t i = lk_flag_given(args, "non-trivial"); i < work->class_count; i++) {
        LK_TRY(take_class(work, &work->classes[i].theta, i + 1, err));
    }
    return LK_OK;
}

static lk_status print(const census_work *work, const lk_args *args, lk_error *err)
{
    const size_t missing = json_array_size(work->undecided);
    json_t *report = json_object();
    lk_json_set(&report, "classes", json_incref(work->counted));
    lk_json_set(&report, "undecided", json_incref(work->undecided));
    const lk_report_view view =
        lk_flag_given(args, "csv") ? lk_census_show_csv : lk_census_show_table;
    LK_TRY(lk_report_print(args, report, view, &work->input.square, err));
    if (missing == 0) {
        return LK_OK;
    }
    if (work->classes == NULL) {
        return LK_FAIL(err, work->failure.status, "%s", work->failure.message);
    }
    return LK_FAIL(err, work->failure.status, "%zu of the %zu classes %s undecided; %s", missing,
                   missing + json_array_size(work->counted), missing == 1 ? "is" : "are",
                   work->failure.message);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(census_work) work = {
        .progress = lk_progress_start(), .counted = json_array(), .undecided = json_array()};
    work.options = lk_progress_options(&work.progress);
    LK_TRY(lk_flag_number(args, "threads", 1, LK_MAX_THREADS, &work.options.threads, err));
    LK_TRY(lk_flags_exclude(args, "csv", "json", err));
    LK_TRY(lk_flags_exclude(args, "theta", "non-trivial", err));
    LK_TRY(lk_square_input_read(&work.input, args, true, err));
    const lk_status status = take_classes(&work, args, err);
    lk_progress_clear(&work.progress);
    LK_TRY(status);
    return print(&work, args, err);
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
        "(scs and lcs) and the gaps between them.\n"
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
