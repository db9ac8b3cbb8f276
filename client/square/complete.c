#include "core/engine/complete.h"

#include "client/square/commands.h"
#include "client/square/input.h"
#include "client/square/report.h"
#include "core/base/memory.h"
#include "proto/square/text.h"

/* The first line has words, so the output reads back as a square with a title. */
static void show(lk_buf *out, const json_t *report, const void *context)
{
    const lk_completion *found = context;
    const size_t count = found->count;
    lk_buf_printf(out, "%s: ", lk_member_text(report, "status"));
    if (json_is_null(json_object_get(report, "count"))) {
        lk_buf_add_text(out, "at least ");
    }
    lk_buf_printf(out, "%zu completion%s%s\n", count, count == 1 ? "" : "s",
                  count > 1 ? "; here is one" : "");
    lk_square_print(out, &found->square);
}

static json_t *report_of(const lk_completion *found, bool counting)
{
    /* A count that was cut short answers nothing, even if it passed 1. */
    const lk_uniqueness verdict = counting && !found->exhausted ? LK_UNDECIDED : found->verdict;
    json_t *report = json_object();
    lk_json_set(&report, "status", json_string(lk_uniqueness_name(verdict)));
    lk_json_set(&report, "square", found->count > 0 ? lk_square_json(&found->square) : json_null());
    lk_json_set(&report, "count", found->exhausted ? lk_count_json(found->count) : json_null());
    if (!found->exhausted) {
        lk_json_set(&report, "at_least", lk_count_json(found->count));
    }
    if (verdict == LK_UNDECIDED) {
        lk_say("The search ran out of its budget; --steps raises it.");
    }
    return report;
}

static void free_completion(lk_completion *found)
{
    lk_square_free(&found->square);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_square_input) input = {0};
    LK_AUTO_FREE lk_entry *entries = NULL;
    size_t count = 0;
    LK_TRY(lk_square_input_read(&input, args, false, err));
    LK_TRY(lk_square_entries(&input.square, &entries, &count, err));
    const lk_search search = {.steps = input.steps, .count = lk_flag_given(args, "count")};
    LK_CLEANUP(free_completion) lk_completion found = {0};
    LK_TRY(lk_complete(&found, &input.theta, entries, count, &search, err));
    return lk_report_print(args, report_of(&found, search.count), show, &found, err);
}

static const lk_flag flags[] = {
    {"count", NULL, .help = "Count all the completions"},
    {0},
};

const lk_command lk_square_complete_command = {
    .name = "complete",
    .summary = "Complete a partial square to one with a given symmetry",
    .description = "Looks for the Latin squares that contain the file's entries and have the "
                   "symmetry theta. The answer is none, unique, multiple or undecided, and each "
                   "has exit status 0.",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_theta_flags, flags, lk_steps_flags},
    .examples = LK_EXAMPLES(
        {"Complete one entry under a symmetry",
         "echo 1../.../... | latinkey square complete - --theta '((12);(Id,(123),(12)))'"},
        {"Count the Latin squares of order 4",
         "echo ..../..../..../.... | latinkey square complete - --count"}),
    .run = run,
};
