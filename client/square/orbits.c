#include <string.h>
#include <unistd.h>

#include "client/cli/table.h"
#include "client/square/colouring.h"
#include "client/square/commands.h"
#include "client/square/verdict.h"
#include "core/base/memory.h"
#include "core/study/find.h"
#include "core/study/forced.h"
#include "host/files.h"

enum {
    /* The colouring is what was asked for, so the search for a set to mark gives up early. */
    MARKING_STEPS = 400000000
};

static void show(lk_buf *out, const json_t *report, const void *context)
{
    static const char *const titles[] = {"Orbit", "Length", "Forced", "Entries"};
    const lk_colouring *colouring = context;
    const size_t order = colouring->square->order;
    const json_t *orbits = json_object_get(report, "orbits");
    lk_colouring_add_grid(out, colouring, lk_colour_allowed(STDOUT_FILENO));
    lk_buf_add_byte(out, '\n');
    lk_table table = {.columns = LK_COUNT(titles)};
    for (size_t i = 0; i < LK_COUNT(titles); i++) {
        lk_table_cell(&table, "%s", titles[i]);
    }
    for (size_t i = 0; i < json_array_size(orbits); i++) {
        const json_t *orbit = json_array_get(orbits, i);
        lk_buf entries = {0};
        lk_add_entries(&entries, json_object_get(orbit, "entries"), order);
        lk_table_cell(&table, "%s", lk_member_text(orbit, "name"));
        lk_table_cell(&table, "%zu", lk_member_count(orbit, "length"));
        lk_table_cell(&table, "%s", colouring->forced[i] ? "yes" : "");
        lk_table_cell(&table, "%s", lk_buf_text(&entries));
        out->failed |= entries.failed;
        lk_buf_free(&entries);
    }
    lk_table_finish(&table, out);
    lk_buf_printf(out, "\nForced orbits: tau = %zu\n", colouring->tau);
    if (!json_is_null(json_object_get(report, "marked"))) {
        lk_buf_add_text(out, "In brackets: ");
        lk_add_verdict(out, json_object_get(report, "marked"), order);
    }
}

static json_t *orbits_json(const lk_colouring *colouring)
{
    json_t *list = json_array();
    for (size_t i = 0; i < colouring->orbits.count; i++) {
        const lk_orbit *orbit = &colouring->orbits.orbits[i];
        json_t *entries = json_array();
        lk_entry entry = orbit->first;
        for (size_t k = 0; k < orbit->length;
             k++, entry = lk_theta_apply(colouring->theta, entry)) {
            lk_json_append(&entries, lk_entry_json(entry));
        }
        json_t *item = json_object();
        lk_json_set(&item, "name", json_string(lk_name_of_orbit(i).text));
        lk_json_set(&item, "length", lk_count_json(orbit->length));
        lk_json_set(&item, "forced", json_boolean(colouring->forced[i]));
        lk_json_set(&item, "entries", entries);
        lk_json_append(&list, item);
    }
    return list;
}

static lk_status colour(lk_colouring *colouring, lk_error *err)
{
    const lk_status status =
        lk_orbits_of(&colouring->orbits, colouring->square, colouring->theta, err);
    if (status != LK_OK) {
        return status;
    }
    colouring->forced = lk_alloc(colouring->orbits.count, sizeof *colouring->forced);
    colouring->marked = lk_alloc(lk_square_size(colouring->square), sizeof *colouring->marked);
    if (colouring->forced == NULL || colouring->marked == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < colouring->orbits.count; i++) {
        colouring->forced[i] = lk_orbit_is_forced(colouring->theta, &colouring->orbits.orbits[i]);
        colouring->tau += colouring->forced[i];
    }
    return LK_OK;
}

/* Leaves `*verdict` NULL if nothing is marked. */
static lk_status mark(lk_colouring *colouring, json_t **verdict, const lk_square_input *subject,
                      const char *set, lk_error *err)
{
    lk_entry *entries = NULL;
    size_t count = 0;
    lk_rng rng;
    lk_rng_from_seed(&rng, 0);
    const lk_wanted_set any = {.size = LK_ANY_SIZE,
                               .rng = &rng,
                               .steps = subject->steps == 0 ? MARKING_STEPS : subject->steps};
    lk_status status = set != NULL ? lk_set_read(&entries, &count, set, &subject->square, err)
                                   : lk_critical_find(&entries, &count, &subject->square,
                                                      &subject->theta, &any, err);
    if (status == LK_E_UNDECIDED) {
        lk_warn("no critical set is marked, since none was found within the budget");
        return LK_OK;
    }
    if (status == LK_OK) {
        status = lk_completion_json(verdict, subject, entries, count, err);
    }
    for (size_t i = 0; i < count; i++) {
        colouring->marked[lk_entry_cell(entries[i], subject->square.order)] = true;
    }
    colouring->marked_is_critical = json_is_true(json_object_get(*verdict, "critical"));
    lk_free(entries);
    return status;
}

static lk_status write_svg(const lk_colouring *colouring, const char *path, lk_error *err)
{
    lk_buf svg = {0};
    lk_colouring_add_svg(&svg, colouring);
    lk_status status = lk_buf_check(&svg, err);
    if (status == LK_OK) {
        status = strcmp(path, "-") == 0 ? lk_print(&svg, err)
                                        : lk_file_create(path, svg.data, svg.length, err);
    }
    lk_buf_free(&svg);
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *svg = lk_flag_text(args, "svg");
    const bool svg_only = svg != NULL && strcmp(svg, "-") == 0;
    if (svg_only && args->json) {
        return LK_FAIL(err, LK_E_USAGE, "--json needs standard output; give --svg a file");
    }
    lk_square_input subject = {0};
    lk_colouring colouring = {.square = &subject.square, .theta = &subject.theta};
    json_t *verdict = NULL;
    lk_status status = lk_flags_exclude(args, "mark", "no-mark", err);
    if (status == LK_OK) {
        status = lk_square_input_read(&subject, args, true, err);
    }
    if (status == LK_OK) {
        status = colour(&colouring, err);
    }
    if (status == LK_OK && !lk_flag_given(args, "no-mark")) {
        status = mark(&colouring, &verdict, &subject, lk_flag_text(args, "mark"), err);
    }
    if (status == LK_OK && svg != NULL) {
        status = write_svg(&colouring, svg, err);
    }
    if (status == LK_OK && !svg_only) {
        json_t *report = json_object();
        lk_json_set(&report, "orbits", orbits_json(&colouring));
        lk_json_set(&report, "tau", lk_count_json(colouring.tau));
        lk_json_set(&report, "marked", verdict == NULL ? json_null() : json_incref(verdict));
        status = lk_report_print(args, report, show, &colouring, err);
    }
    json_decref(verdict);
    lk_free(colouring.forced);
    lk_free(colouring.marked);
    lk_orbits_free(&colouring.orbits);
    lk_square_free(&subject.square);
    return status;
}

static const lk_flag flags[] = {
    {"svg", "FILE",
     .help = "Also draw it in a new SVG file; - writes only that, to standard output"},
    {"mark", "SET", .help = "Mark a list of entries, such as '111 123', or the set in that file"},
    {"no-mark", NULL, .help = "Mark no set"},
    {0},
};

const lk_command lk_square_orbits_command = {
    .name = "orbits",
    .summary = "Colour a square by the orbits of a symmetry",
    .description = "Shows each cell with its orbit's letter and colour, and marks a critical set. "
                   "Every critical set meets the forced orbits, so their number, tau, is a lower "
                   "bound on its size.",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_theta_flags, flags, lk_steps_flags},
    .examples = LK_EXAMPLES({"Colour a square, and draw it",
                             "echo 132/213/321 | latinkey square orbits - --theta "
                             "'((12);(Id,(123),(12)))' --svg orbits.svg"}),
    .run = run,
};
