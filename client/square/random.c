#include "client/square/commands.h"
#include "client/square/input.h"
#include "client/square/report.h"
#include "core/engine/complete.h"
#include "core/engine/generate.h"
#include "proto/square/text.h"

static void show(lk_buf *out, const json_t *report, const void *square)
{
    (void)report;
    lk_square_print(out, square);
}

static lk_status read_theta(lk_theta *theta, const lk_args *args, lk_error *err)
{
    size_t order = 0;
    LK_TRY(lk_flag_number(args, "order", 1, LK_MAX_ORDER, &order, err));
    if (lk_flag_given(args, "theta")) {
        return lk_theta_parse(theta, lk_flag_text(args, "theta"), order, err);
    }
    lk_theta_identity(theta, (uint16_t)order);
    return order > 0 ? LK_OK : LK_FAIL(err, LK_E_USAGE, "give --order, --theta or both");
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_square_input) made = {0};
    LK_CLEANUP(lk_rng_wipe) lk_rng rng = {0};
    LK_TRY(lk_seed_read(&rng, args, err));
    LK_TRY(read_theta(&made.theta, args, err));
    LK_TRY(lk_steps_read(&made.steps, args, err));
    made.steps = made.steps == 0 ? LK_DEFAULT_STEPS : made.steps;
    LK_TRY(lk_generate(&made.square, &made.theta, &rng, &made.steps, err));
    json_t *report = json_object();
    lk_json_set(&report, "square", lk_square_json(&made.square));
    lk_json_set(&report, "theta", lk_theta_json(&made.theta));
    return lk_report_print(args, report, show, &made.square, err);
}

static const lk_flag flags[] = {
    {"order", "N", .help = "The square's order; by default the largest number in theta"},
    {0},
};

const lk_command lk_square_random_command = {
    .name = "random",
    .summary = "Make a random square with a given symmetry",
    .description = "Any square with the symmetry can come out, though not with equal chances. If "
                   "there is none, the command says so.",
    .flags = {lk_theta_flags, flags, lk_seed_flags, lk_steps_flags},
    .examples =
        LK_EXAMPLES({"A symmetric square of order 7, the same each time",
                     "latinkey square random --order 7 --theta '((12);(Id,Id,Id))' --seed 1"}),
    .run = run,
};
