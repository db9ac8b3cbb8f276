#include "client/square/census_view.h"
#include "client/square/commands.h"
#include "client/square/input.h"
#include "client/square/progress.h"
#include "core/base/memory.h"
#include "core/study/forced.h"

typedef struct {
    lk_square_input subject;
    lk_elements elements;
    lk_class *classes; /* NULL for --theta */
    size_t class_count;
    lk_progress progress;
    lk_census_options options;
    json_t *counted;
    json_t *undecided;
    lk_error setback; /* why the last undecided class is so */
} survey;

static lk_status list_classes(survey *all, lk_error *err)
{
    lk_group apar;
    lk_status status = lk_apar_of(&apar, &all->subject.square, err);
    if (status == LK_OK) {
        status = lk_elements_list(&all->elements, &apar, err);
    }
    if (status == LK_OK) {
        status = lk_classes_of(&all->classes, &all->class_count, &apar, &all->elements, err);
    }
    lk_group_free(&apar);
    return status;
}

/* A class past the budget, or one that comes after an interrupt, is filed as undecided. */
static lk_status take_class(survey *all, const lk_theta *theta, size_t number, lk_error *err)
{
    const lk_square *square = &all->subject.square;
    lk_census census;
    lk_orbits orbits;
    lk_status status = lk_orbits_of(&orbits, square, theta, err);
    if (status != LK_OK) {
        return status;
    }
    json_t *class = lk_theta_facts_json(theta);
    if (number > 0) {
        lk_json_set(&class, "class", lk_count_json(number));
    }
    all->progress.class_number = number;
    all->progress.class_count = all->class_count;
    status = all->setback.status == LK_E_CANCELLED
                 ? LK_E_CANCELLED
                 : lk_census_take(&census, square, theta, &all->options, &all->setback);
    if (status == LK_OK) {
        lk_json_set(&class, "tau", lk_count_json(lk_tau(theta, &orbits)));
        lk_census_json_add(&class, &census);
        lk_json_append(&all->counted, class);
    } else {
        lk_json_set(&class, "reason", lk_json_text(all->setback.message));
        lk_json_append(&all->undecided, class);
    }
    lk_orbits_free(&orbits);
    if (status != LK_OK && status != LK_E_UNDECIDED && status != LK_E_CANCELLED) {
        return LK_FAIL(err, status, "%s", all->setback.message);
    }
    return LK_OK;
}

static lk_status take_classes(survey *all, const lk_args *args, lk_error *err)
{
    const bool one = lk_flag_given(args, "theta");
    lk_status status = one ? lk_elements_if_listable(&all->elements, &all->subject.square, err)
                           : list_classes(all, err);
    all->options.symmetries = &all->elements;
    all->options.steps = all->subject.steps;
    lk_progress_catch_interrupts();
    if (status == LK_OK && one) {
        status = take_class(all, &all->subject.theta, 0, err);
    }
    for (size_t i = lk_flag_given(args, "non-trivial"); status == LK_OK && i < all->class_count;
         i++) {
        status = take_class(all, &all->classes[i].theta, i + 1, err);
    }
    lk_progress_clear(&all->progress);
    return status;
}

static lk_status print(const survey *all, const lk_args *args, lk_error *err)
{
    const size_t missing = json_array_size(all->undecided);
    json_t *report = json_object();
    lk_json_set(&report, "classes", json_incref(all->counted));
    lk_json_set(&report, "undecided", json_incref(all->undecided));
    const lk_report_view view =
        lk_flag_given(args, "csv") ? lk_census_show_csv : lk_census_show_table;
    const lk_status status = lk_report_print(args, report, view, &all->subject.square, err);
    if (status != LK_OK || missing == 0) {
        return status;
    }
    if (all->classes == NULL) {
        return LK_FAIL(err, all->setback.status, "%s", all->setback.message);
    }
    return LK_FAIL(err, all->setback.status, "%zu of the %zu classes %s undecided; %s", missing,
                   missing + json_array_size(all->counted), missing == 1 ? "is" : "are",
                   all->setback.message);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    survey all = {
        .progress = lk_progress_start(), .counted = json_array(), .undecided = json_array()};
    all.options = lk_progress_options(&all.progress);
    lk_status status =
        lk_flag_number(args, "threads", 1, LK_MAX_THREADS, &all.options.threads, err);
    if (status == LK_OK) {
        status = lk_flags_exclude(args, "csv", "json", err);
    }
    if (status == LK_OK) {
        status = lk_flags_exclude(args, "theta", "non-trivial", err);
    }
    if (status == LK_OK) {
        status = lk_square_input_read(&all.subject, args, true, err);
    }
    if (status == LK_OK) {
        status = take_classes(&all, args, err);
    }
    if (status == LK_OK) {
        status = print(&all, args, err);
    }
    json_decref(all.counted);
    json_decref(all.undecided);
    lk_free(all.classes);
    lk_elements_free(&all.elements);
    lk_square_free(&all.subject.square);
    return status;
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
