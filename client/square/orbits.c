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
        LK_AUTO(lk_buf) entries = {0};
        lk_add_entries(&entries, json_object_get(orbit, "entries"), order);
        lk_table_cell(&table, "%s", lk_member_text(orbit, "name"));
        lk_table_cell(&table, "%zu", lk_member_count(orbit, "length"));
        lk_table_cell(&table, "%s", colouring->forced[i] ? "yes" : "");
        lk_table_cell(&table, "%s", lk_buf_text(&entries));
        out->failed |= entries.failed;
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

static void free_colouring(lk_colouring *colouring)
{
    lk_free(colouring->forced);
    lk_free(colouring->marked);
    lk_orbits_free(&colouring->orbits);
}

static lk_status colour(lk_colouring *colouring, lk_error *err)
{
    LK_TRY(lk_orbits_of(&colouring->orbits, colouring->square, colouring->theta, err));
    LK_TRY(LK_NEW(colouring->forced, colouring->orbits.count, err));
    LK_TRY(LK_NEW(colouring->marked, lk_square_size(colouring->square), err));
    for (size_t i = 0; i < colouring->orbits.count; i++) {
        colouring->forced[i] = lk_orbit_is_forced(colouring->theta, &colouring->orbits.orbits[i]);
        colouring->tau += colouring->forced[i];
    }
    return LK_OK;
}

/* Leaves `*verdict` NULL if nothing is marked. */
static lk_status mark(lk_colouring *colouring, json_t **verdict, const lk_square_input *input,
                      const char *set, lk_error *err)
{
    LK_AUTO_FREE lk_entry *entries = NULL;
    size_t count = 0;
    lk_rng rng;
    lk_rng_from_seed(&rng, 0);
    const lk_wanted_set any = {.size = LK_ANY_SIZE,
                               .rng = &rng,
                               .steps = input->steps == 0 ? MARKING_STEPS : input->steps};
    const lk_status status =
        set != NULL ? lk_set_read(&entries, &count, set, &input->square, err)
                    : lk_critical_find(&entries, &count, &input->square, &input->theta, &any, err);
    if (status == LK_E_UNDECIDED) {
        lk_warn("no critical set is marked, since none was found within the budget");
        return LK_OK;
    }
    LK_TRY(status);
    LK_TRY(lk_criticality_json(verdict, input, entries, count, err));
    for (size_t i = 0; i < count; i++) {
        colouring->marked[lk_entry_cell(entries[i], input->square.order)] = true;
    }
    colouring->marked_is_critical = json_is_true(json_object_get(*verdict, "critical"));
    return LK_OK;
}

static lk_status write_svg(const lk_colouring *colouring, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) svg = {0};
    lk_colouring_add_svg(&svg, colouring);
    LK_TRY(lk_buf_check(&svg, err));
    return strcmp(path, "-") == 0 ? lk_print(&svg, err)
                                  : lk_file_create(path, svg.data, svg.length, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *svg = lk_flag_text(args, "svg");
    const bool svg_only = svg != NULL && strcmp(svg, "-") == 0;
    if (svg_only && args->json) {
        return LK_FAIL(err, LK_E_USAGE, "--json needs standard output; give --svg a file");
    }
    LK_AUTO(lk_square_input) input = {0};
    LK_CLEANUP(free_colouring)
    lk_colouring colouring = {.square = &input.square, .theta = &input.theta};
    json_auto_t *verdict = NULL;
    LK_TRY(lk_flags_exclude(args, "mark", "no-mark", err));
    LK_TRY(lk_square_input_read(&input, args, true, err));
    LK_TRY(colour(&colouring, err));
    if (!lk_flag_given(args, "no-mark")) {
        LK_TRY(mark(&colouring, &verdict, &input, lk_flag_text(args, "mark"), err));
    }
    if (svg != NULL) {
        LK_TRY(write_svg(&colouring, svg, err));
    }
    if (svg_only) {
        return LK_OK;
    }
    json_t *report = json_object();
    lk_json_set(&report, "orbits", orbits_json(&colouring));
    lk_json_set(&report, "tau", lk_count_json(colouring.tau));
    lk_json_set(&report, "marked", verdict == NULL ? json_null() : json_incref(verdict));
    return lk_report_print(args, report, show, &colouring, err);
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
