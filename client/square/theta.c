#include "client/square/commands.h"
#include "client/square/report.h"
#include "core/study/standard.h"

enum {
    LISTED_POWERS = 24
};

static void show(lk_buf *out, const json_t *report, const void *context)
{
    const lk_theta *theta = context;
    const json_t *powers = json_object_get(report, "powers");
    const size_t order = lk_member_count(report, "order");
    lk_buf_printf(out, "Theta:            %s\n", lk_member_text(report, "theta"));
    lk_buf_printf(out, "Acts on:          squares of order %u\n", theta->n);
    lk_buf_printf(out, "Kind:             %s\n", lk_member_text(report, "kind"));
    if (order == 0) {
        lk_buf_add_text(out, "Order:            at least 2^63\n");
    } else {
        lk_buf_printf(out, "Order:            %zu\n", order);
    }
    lk_buf_printf(out, "Cycle structure:  %s\n", lk_member_text(report, "cycle_structure"));
    lk_buf_printf(out, "Standard type:    %s = phi theta phi^-1\n",
                  lk_member_text(report, "standard"));
    lk_buf_printf(out, "Phi:              %s\n", lk_member_text(report, "conjugator"));
    lk_buf_printf(out, "Inverse:          %s\n\nPowers:\n", lk_member_text(report, "inverse"));
    for (size_t i = 0; i < json_array_size(powers); i++) {
        const json_t *power = json_array_get(powers, i);
        lk_buf_printf(out, "%4zu  %s\n", lk_member_count(power, "exponent"),
                      lk_member_text(power, "theta"));
    }
    if (json_array_size(powers) == LISTED_POWERS && order != LISTED_POWERS) {
        lk_buf_add_text(out, "      and so on; --power gives any one\n");
    }
}

static json_t *powers_json(const lk_theta *theta, uint64_t first, uint64_t last)
{
    json_t *powers = json_array();
    for (uint64_t exponent = first; exponent <= last; exponent++) {
        lk_theta power;
        lk_theta_power(&power, theta, exponent);
        json_t *item = json_object();
        lk_json_set(&item, "exponent", lk_count_json(exponent));
        lk_json_set(&item, "theta", lk_theta_json(&power));
        lk_json_append(&powers, item);
    }
    return powers;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    size_t n = 0;
    size_t first = 1;
    lk_theta theta;
    LK_TRY(lk_flag_number(args, "order", 1, LK_MAX_ORDER, &n, err));
    LK_TRY(lk_flag_number(args, "power", 0, SIZE_MAX / 2, &first, err));
    LK_TRY(lk_theta_parse(&theta, args->operands[0], n, err));
    const uint64_t order = lk_theta_order(&theta);
    const uint64_t listed = order == 0 || order > LISTED_POWERS ? LISTED_POWERS : order;
    lk_theta standard;
    lk_theta phi;
    lk_theta inverse;
    lk_theta_standardise(&standard, &phi, &theta);
    lk_theta_invert(&inverse, &theta);
    json_t *report = lk_theta_facts_json(&theta);
    lk_json_set(&report, "square_order", lk_count_json(theta.n));
    lk_json_set(&report, "standard", lk_theta_json(&standard));
    lk_json_set(&report, "conjugator", lk_theta_json(&phi));
    lk_json_set(&report, "inverse", lk_theta_json(&inverse));
    lk_json_set(&report, "powers",
                powers_json(&theta, first, lk_flag_given(args, "power") ? first : listed));
    return lk_report_print(args, report, show, &theta, err);
}

static const lk_flag flags[] = {
    {"order", "N", .help = "The order of the squares; by default the largest number in theta"},
    {"power", "K", .help = "Give the K-th power instead of the first 24"},
    {0},
};

const lk_command lk_square_theta_command = {
    .name = "theta",
    .summary = "Describe a paratopism",
    .description = "Gives its order, powers and cycle structure, and its conjugate of standard "
                   "type with the conjugating paratopism phi. The standard types are an isotopism, "
                   "type I ((1 2);(Id,f2,f3)) and type II ((1 2 3);(Id,Id,f3)).",
    .operands = "THETA",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags},
    .examples = LK_EXAMPLES({"Describe a paratopism of squares of order 6",
                             "latinkey square theta '((12);((45),(12)(3465),(12)(3465)))'"}),
    .run = run,
};
