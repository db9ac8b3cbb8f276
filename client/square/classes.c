#include "client/square/commands.h"
#include "client/square/report.h"
#include "core/study/main_classes.h"

static void show(lk_buf *out, const json_t *report, const void *context)
{
    (void)context;
    const json_t *squares = json_object_get(report, "squares");
    for (size_t i = 0; i < json_array_size(squares); i++) {
        lk_add_square_line(out, json_array_get(squares, i));
    }
}

static lk_status run(const lk_args *args, lk_error *err)
{
    size_t order = 0;
    LK_TRY(lk_flag_number(args, "order", 1, LK_MAX_CLASSES_ORDER, &order, err));
    LK_AUTO(lk_square_list) classes = {0};
    LK_TRY(lk_main_classes(&classes, order, err));
    json_t *squares = json_array();
    for (size_t i = 0; i < classes.count; i++) {
        lk_json_append(&squares, lk_square_json(&classes.squares[i]));
    }
    json_t *report = json_object();
    lk_json_set(&report, "squares", squares);
    return lk_report_print(args, report, show, NULL, err);
}

static const lk_flag flags[] = {
    {"order", "N", .help = "The order of the squares, from 1 to 7", .required = true},
    {0},
};

const lk_command lk_square_classes_command = {
    .name = "classes",
    .summary = "Generate one square of each main class",
    .description = "Prints one Latin square from each main class of an order, one square a line. "
                   "The list is the same every time, and group and census read it.",
    .flags = {flags},
    .examples =
        LK_EXAMPLES({"The 147 main classes of order 7", "latinkey square classes --order 7"},
                    {"The groups of order 5's squares",
                     "latinkey square classes --order 5 | latinkey square group -"}),
    .run = run,
};
