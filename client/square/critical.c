#include "client/square/commands.h"
#include "client/square/progress.h"
#include "client/square/verdict.h"
#include "core/base/memory.h"
#include "core/latin/orbits.h"
#include "core/study/find.h"
#include "proto/square/text.h"

static void show_verdict(lk_buf *out, const json_t *report, const void *context)
{
    lk_add_verdict(out, report, ((const lk_square *)context)->order);
}

/* The first line is a comment, so the output reads back as a partial square. */
static void show_set(lk_buf *out, const json_t *report, const void *context)
{
    const lk_square *partial = context;
    const json_t *entries = json_object_get(report, "entries");
    lk_buf_printf(out, "# A critical set of size %zu: ", json_array_size(entries));
    lk_add_entries(out, entries, partial->order);
    lk_buf_add_byte(out, '\n');
    lk_square_print(out, partial);
}

static lk_status print_set(const lk_args *args, const lk_entry *entries, size_t count, size_t order,
                           lk_error *err)
{
    LK_AUTO(lk_square) partial = {0};
    LK_TRY(lk_square_init(&partial, order, err));
    for (size_t i = 0; i < count; i++) {
        partial.cells[lk_entry_cell(entries[i], order)] = entries[i].at[LK_SYMBOL];
    }
    json_t *report = json_object();
    lk_json_set(&report, "entries", lk_entries_json(entries, count));
    return lk_report_print(args, report, show_set, &partial, err);
}

static lk_status find(const lk_args *args, const lk_square_input *input, lk_error *err)
{
    LK_CLEANUP(lk_rng_wipe) lk_rng rng = {0};
    lk_progress progress = lk_progress_start();
    lk_wanted_set wanted = {LK_ANY_SIZE, &rng, input->steps, lk_progress_options(&progress)};
    LK_TRY(lk_seed_read(&rng, args, err));
    LK_TRY(lk_flag_number(args, "size", 0, (size_t)LK_MAX_ORDER * LK_MAX_ORDER, &wanted.size, err));
    LK_AUTO_FREE lk_entry *entries = NULL;
    size_t count = 0;
    const lk_status status =
        lk_critical_find(&entries, &count, &input->square, &input->theta, &wanted, err);
    lk_progress_clear(&progress);
    LK_TRY(status);
    return print_set(args, entries, count, input->square.order, err);
}

static lk_status check(const lk_args *args, const lk_square_input *input, lk_error *err)
{
    const char *set = lk_flag_text(args, "check");
    LK_AUTO_FREE lk_entry *entries = NULL;
    size_t count = 0;
    if (set == NULL) {
        LK_TRY(lk_square_entries(&input->square, &entries, &count, err));
    } else {
        LK_TRY(lk_set_read(&entries, &count, set, &input->square, err));
        LK_AUTO(lk_orbits) orbits = {0}; /* only for the check that Θ is the square's */
        LK_TRY(lk_orbits_of(&orbits, &input->square, &input->theta, err));
    }
    json_t *verdict = NULL;
    LK_TRY(lk_criticality_json(&verdict, input, entries, count, err));
    return lk_report_print(args, verdict, show_verdict, &input->square, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_TRY(lk_flags_exclude(args, "check", "size", err));
    LK_AUTO(lk_square_input) input = {0};
    const bool checking = lk_flag_given(args, "check");
    LK_TRY(lk_square_input_read(&input, args, checking || lk_flag_given(args, "size"), err));
    const bool full = lk_square_check(&input.square, true, NULL) == LK_OK;
    return full && !checking ? find(args, &input, err) : check(args, &input, err);
}

static const lk_flag flags[] = {
    {"size", "K", .help = "Find a set of exactly K entries"},
    {"check", "SET", .help = "Check a list of entries, such as '111 123', or the set in that file"},
    {0},
};

const lk_command lk_square_critical_command = {
    .name = "critical",
    .summary = "Find a critical set, or check one",
    .description = "A set of entries is critical if exactly one square with the symmetry theta "
                   "contains it, and that is true of none of its proper subsets.\n"
                   "Given a full square, this finds one at random. Given a partial square, or "
                   "--check, it says whether that set is critical, and if not, why.",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_theta_flags, flags, lk_seed_flags, lk_steps_flags},
    .examples = LK_EXAMPLES(
        {"Find a set of three entries", "echo 123/231/312 | latinkey square critical - --size 3"},
        {"Check a set", "echo 132/213/321 | latinkey square critical - --theta "
                        "'((12);(Id,(123),(12)))' --check 111"}),
    .run = run,
};
