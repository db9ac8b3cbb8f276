#include "client/hierarchy/view.h"

#include <string.h>
#include <unistd.h>

#include "client/ceremony/progress.h"
#include "client/hierarchy/condition.h"
#include "core/policy/policy.h"
#include "host/cli/output.h"
#include "proto/text/labelled.h"

enum {
    LONGEST_SHOWN = 400 /* bytes of a policy's words, or of Θ; --json has all */
};

const lk_flag lk_hierarchy_flags[] = {
    {"coalitions", "N", .help = "List up to N minimal coalitions, smallest first"}, {0}};

static bool is_false(const json_t *hierarchy, const char *key)
{
    return json_is_false(json_object_get(hierarchy, key));
}

static void add_words(lk_buf *out, const char *policy)
{
    LK_AUTO(lk_buf) words = {0};
    if (lk_policy_words(&words, policy, NULL) == LK_OK && words.length <= LONGEST_SHOWN) {
        lk_add_field(out, "Needs", lk_buf_text(&words));
    }
}

static void add_heading(lk_buf *out, const json_t *hierarchy)
{
    const char *policy = lk_member_text(hierarchy, "policy");
    const char *theta = lk_member_text(hierarchy, "theta");
    lk_add_field(out, "Deal", lk_member_text(hierarchy, "deal"));
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Label:", lk_member_text(hierarchy, "label"));
    lk_add_field(out, "State", lk_condition_word(hierarchy));
    lk_condition_add_marks(out, hierarchy);
    lk_condition_add_rules(out, hierarchy);
    lk_add_field(out, "Policy", policy);
    add_words(out, policy);
    LK_AUTO(lk_buf) text = {0};
    if (policy[0] == '\0') {
        const size_t slots = json_array_size(json_object_get(hierarchy, "slots"));
        lk_buf_printf(&text, "the issued orbits hold %zu critical set%s", slots,
                      slots == 1 ? "" : "s");
        lk_add_field(out, "Layout", lk_buf_text(&text));
        lk_buf_truncate(&text, 0);
    }
    lk_buf_printf(&text, "order %" JSON_INTEGER_FORMAT,
                  json_integer_value(json_object_get(hierarchy, "order")));
    if (json_is_true(json_object_get(hierarchy, "trial"))) {
        lk_buf_add_text(&text, ", a trial: a real deal draws its own, with other cells and orbits");
    } else if (strlen(theta) <= LONGEST_SHOWN) {
        lk_buf_printf(&text, ", Θ = %s", theta);
    }
    lk_add_field(out, "Square", lk_buf_text(&text));
    out->failed |= text.failed;
    if (json_object_get(hierarchy, "rule") != NULL) {
        lk_add_field(out, "Format",
                     "2, with committees: a member's cells and orbits include the committee's");
    } else if (json_object_get(hierarchy, "format") != NULL) {
        lk_add_field(out, "Format", "1");
    }
}

static void add_indispensable(lk_buf *out, const json_t *holders)
{
    json_auto_t *names = json_array();
    for (size_t i = 0; i < json_array_size(holders); i++) {
        const json_t *holder = json_array_get(holders, i);
        if (json_is_true(json_object_get(holder, "indispensable"))) {
            lk_json_append(&names, json_string(lk_member_text(holder, "name")));
        }
    }
    out->failed |= names == NULL;
    if (json_array_size(names) == json_array_size(holders)) {
        lk_buf_add_text(out, "Every holder is indispensable");
    } else {
        lk_buf_add_text(out, "Indispensable: ");
        lk_add_list(out, names);
    }
    lk_buf_add_text(out, ". One absence can block recovery.");
}

/* What an auditor wants to know first. */
static void add_verdict(lk_buf *out, const json_t *hierarchy)
{
    const json_t *holders = json_object_get(hierarchy, "holders");
    const json_int_t tolerates = json_integer_value(json_object_get(hierarchy, "tolerates"));
    const bool coloured = lk_colour_allowed(STDOUT_FILENO);
    const char *obstacle = lk_condition_obstacle(hierarchy);
    const bool good = obstacle == NULL && tolerates > 0;
    lk_buf_add_text(out, !coloured ? "" : good ? "\033[1;32m" : "\033[1;33m");
    if (obstacle != NULL) {
        lk_buf_add_text(out, obstacle);
    } else if (is_false(hierarchy, "recoverable")) {
        lk_buf_add_text(out, "Nobody can recover: the shares still in force are not enough.");
    } else if (tolerates == 0) {
        add_indispensable(out, holders);
    } else {
        lk_buf_printf(out,
                      "Nobody is indispensable. Recovery survives any %" JSON_INTEGER_FORMAT
                      " absence%s%s.",
                      tolerates, tolerates == 1 ? "" : "s",
                      is_false(hierarchy, "tolerates_exact") ? ", and perhaps more" : "");
    }
    lk_buf_add_text(out, coloured ? "\033[0m\n" : "\n");
}

static void add_drills(lk_buf *out, const json_t *drills)
{
    const json_t *answered = json_object_get(drills, "answered");
    if (json_is_true(json_object_get(drills, "recoverable"))) {
        lk_buf_add_text(out, "Drills: those who answered could recover; a quorum has proved "
                             "possession since ");
        lk_add_escaped(out, lk_member_text(drills, "since"));
        lk_buf_add_text(out, ".\n");
    } else if (json_array_size(answered) > 0) {
        lk_buf_add_text(out, "Drills: those who answered could not recover.\n");
    } else if (answered != NULL) {
        lk_buf_add_text(out, "Drills: no holder has proved possession yet.\n");
    }
}

static void add_ceremonies(lk_buf *out, const json_t *ceremonies)
{
    for (size_t i = 0; i < json_array_size(ceremonies); i++) {
        const json_t *ceremony = json_array_get(ceremonies, i);
        if (strcmp(lk_member_text(ceremony, "purpose"), "drill") == 0) {
            continue;
        }
        lk_buf_add_text(out, "Ceremony ");
        lk_add_escaped(out, lk_member_text(ceremony, "id"));
        lk_buf_add_text(out, ", to ");
        lk_add_escaped(out, lk_member_text(ceremony, "purpose"));
        lk_buf_add_text(out, ": ");
        lk_ceremony_add_state(out, ceremony);
        lk_buf_add_text(out,
                        lk_ceremony_counts_down(ceremony) ? ", unless a holder vetoes.\n" : ".\n");
    }
}

static void add_coalitions(lk_buf *out, const json_t *hierarchy, size_t shown)
{
    const json_t *list = json_object_get(hierarchy, "coalitions");
    const json_t *counted = json_object_get(hierarchy, "coalitions_total");
    const double total = json_number_value(counted);
    shown = json_array_size(list) < shown ? json_array_size(list) : shown;
    if (!json_is_number(counted)) {
        lk_buf_add_text(out, "Minimal coalitions, too tangled to count:\n");
    } else if (total == 1) {
        lk_buf_add_text(out, "1 minimal coalition can recover:\n");
    } else {
        lk_buf_printf(out, "%s%.*g minimal coalitions can recover:\n", total < 1e15 ? "" : "About ",
                      total < 1e15 ? 15 : 2, total);
    }
    for (size_t i = 0; i < shown; i++) {
        lk_buf_add_text(out, "  ");
        lk_add_list(out, json_array_get(list, i));
        lk_buf_add_byte(out, '\n');
    }
    if (!json_is_number(counted)) {
        lk_buf_printf(out, "The list is cut short: these %zu are a sample.\n", shown);
    } else if ((double)shown < total) {
        lk_buf_printf(out, "The list is cut short at %zu, smallest first.%s\n", shown,
                      shown < LK_MAX_COALITIONS ? " --coalitions N shows more." : "");
    }
}

lk_status lk_hierarchy_print(const lk_args *args, const json_t *hierarchy, size_t shown,
                             lk_error *err)
{
    if (!json_is_array(json_object_get(hierarchy, "holders"))) {
        return LK_FAIL(err, LK_E_INPUT, "the answer is not a hierarchy. Check the profile's URL");
    }
    if (args->json) {
        return lk_print_json(hierarchy, err);
    }
    LK_AUTO(lk_buf) out = {0};
    add_heading(&out, hierarchy);
    lk_buf_add_byte(&out, '\n');
    add_verdict(&out, hierarchy);
    if (lk_condition_obstacle(hierarchy) == NULL) {
        add_drills(&out, json_object_get(hierarchy, "drills"));
    }
    add_ceremonies(&out, json_object_get(hierarchy, "ceremonies"));
    lk_buf_add_byte(&out, '\n');
    lk_hierarchy_add_holders(&out, hierarchy);
    if (is_false(hierarchy, "power_exact")) {
        lk_buf_add_text(&out, "~ Power and levels are estimates: this is too tangled to count.\n");
    }
    if (!is_false(hierarchy, "recoverable")) {
        lk_buf_add_byte(&out, '\n');
        add_coalitions(&out, hierarchy, shown);
    }
    return lk_print(&out, err);
}
