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
    lk_square partial;
    lk_status status = lk_square_init(&partial, order, err);
    if (status == LK_OK) {
        for (size_t i = 0; i < count; i++) {
            partial.cells[lk_entry_cell(entries[i], order)] = entries[i].at[LK_SYMBOL];
        }
        json_t *report = json_object();
        lk_json_set(&report, "entries", lk_entries_json(entries, count));
        status = lk_report_print(args, report, show_set, &partial, err);
    }
    lk_square_free(&partial);
    return status;
}

static lk_status find(const lk_args *args, const lk_square_input *subject, lk_error *err)
{
    lk_rng rng;
    lk_progress progress = lk_progress_start();
    lk_wanted_set wanted = {LK_ANY_SIZE, &rng, subject->steps, lk_progress_options(&progress)};
    lk_entry *entries = NULL;
    size_t count = 0;
    lk_status status = lk_seed_read(&rng, args, err);
    if (status == LK_OK) {
        status =
            lk_flag_number(args, "size", 0, (size_t)LK_MAX_ORDER * LK_MAX_ORDER, &wanted.size, err);
    }
    if (status == LK_OK) {
        status =
            lk_critical_find(&entries, &count, &subject->square, &subject->theta, &wanted, err);
    }
    lk_progress_clear(&progress);
    if (status == LK_OK) {
        status = print_set(args, entries, count, subject->square.order, err);
    }
    lk_rng_wipe(&rng);
    lk_free(entries);
    return status;
}

static lk_status check(const lk_args *args, const lk_square_input *subject, lk_error *err)
{
    const char *set = lk_flag_text(args, "check");
    lk_entry *entries = NULL;
    size_t count = 0;
    json_t *verdict = NULL;
    lk_status status = set == NULL ? lk_square_entries(&subject->square, &entries, &count, err)
                                   : lk_set_read(&entries, &count, set, &subject->square, err);
    if (status == LK_OK && set != NULL) {
        lk_orbits orbits; /* only for the check that Θ is the square's */
        status = lk_orbits_of(&orbits, &subject->square, &subject->theta, err);
        lk_orbits_free(&orbits);
    }
    if (status == LK_OK) {
        status = lk_completion_json(&verdict, subject, entries, count, err);
    }
    if (status == LK_OK) {
        status = lk_report_print(args, verdict, show_verdict, &subject->square, err);
    }
    lk_free(entries);
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_status status = lk_flags_exclude(args, "check", "size", err);
    if (status != LK_OK) {
        return status;
    }
    lk_square_input subject;
    const bool checking = lk_flag_given(args, "check");
    status = lk_square_input_read(&subject, args, checking || lk_flag_given(args, "size"), err);
    if (status == LK_OK) {
        const bool full = lk_square_check(&subject.square, true, NULL) == LK_OK;
        status = full && !checking ? find(args, &subject, err) : check(args, &subject, err);
    }
    lk_square_free(&subject.square);
    return status;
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
