#include "client/cli/table.h"
#include "client/hierarchy/view.h"
#include "host/cli/output.h"

enum {
    BAR_WIDTH = 10,
    NAMES_IN_A_NOTE = 3,
    LENGTHS_IN_A_CELL = 3
};

static double power_of(const json_t *holder)
{
    return json_number_value(json_object_get(holder, "power"));
}

static json_int_t level_of(const json_t *holder)
{
    return json_integer_value(json_object_get(holder, "level"));
}

static void add_cell(lk_table *table, lk_buf *text)
{
    lk_table_cell(table, "%s", lk_buf_text(text));
    table->cells.failed |= text->failed;
    lk_buf_free(text);
}

static void add_power(lk_buf *out, double power, double strongest, bool exact)
{
    const char *rough = exact ? "" : "~";
    if (power > 0 && power < 0.0005) {
        lk_buf_printf(out, "%s<0.1%%", rough);
    } else {
        lk_buf_printf(out, "%s%4.1f%%", rough, 100 * power);
    }
    for (int step = 0; step < BAR_WIDTH && (step + 0.5) * strongest < BAR_WIDTH * power; step++) {
        lk_buf_add_text(out, step == 0 ? " █" : "█");
    }
}

/* "3×10, 1×5" for three orbits of length 10 and one of length 5. */
static void add_orbits(lk_buf *out, const json_t *lengths)
{
    const size_t count = json_array_size(lengths);
    size_t start = 0;
    for (size_t runs = 0, end = 0; start < count && runs < LENGTHS_IN_A_CELL; start = end, runs++) {
        const json_int_t length = json_integer_value(json_array_get(lengths, start));
        while (end < count && json_integer_value(json_array_get(lengths, end)) == length) {
            end++;
        }
        lk_buf_printf(out, "%s%zu×%" JSON_INTEGER_FORMAT, runs > 0 ? ", " : "", end - start,
                      length);
    }
    if (start < count) {
        lk_buf_printf(out, ", %zu more", count - start);
    }
}

static void add_note(lk_buf *notes, const char *text)
{
    lk_buf_printf(notes, "%s%s", notes->length > 0 ? "; " : "", text);
}

static void add_names_note(lk_buf *notes, const char *noun, const json_t *names)
{
    const size_t count = json_array_size(names);
    if (count == 0) {
        return;
    }
    add_note(notes, noun);
    lk_buf_add_text(notes, count == 1 ? ": " : "s: ");
    const size_t shown = count <= NAMES_IN_A_NOTE + 1 ? count : NAMES_IN_A_NOTE;
    for (size_t i = 0; i < shown; i++) {
        lk_buf_add_text(notes, i > 0 ? ", " : "");
        lk_add_escaped(notes, json_string_value(json_array_get(names, i)));
    }
    if (shown < count) {
        lk_buf_printf(notes, " and %zu more", count - shown);
    }
}

static void add_notes(lk_buf *notes, const json_t *holder, bool zero_means_unneeded)
{
    if (json_is_true(json_object_get(holder, "indispensable"))) {
        add_note(notes, "indispensable");
    }
    if (lk_member_text(holder, "stands_for")[0] != '\0') {
        add_note(notes, "appointed for ");
        lk_add_escaped(notes, lk_member_text(holder, "stands_for"));
    }
    if (lk_member_text(holder, "revoked")[0] != '\0') {
        add_note(notes, "revoked");
        lk_buf_printf(notes, " %.10s", lk_member_text(holder, "revoked"));
    } else if (json_array_size(json_object_get(holder, "orbits")) == 0) {
        add_note(notes, "holds no part");
    } else if (zero_means_unneeded && power_of(holder) == 0) {
        add_note(notes, "never needed");
    }
    add_names_note(notes, "substitute", json_object_get(holder, "substitutes"));
    add_names_note(notes, "stand-in", json_object_get(holder, "stand_ins"));
}

static bool is_drilled(const json_t *hierarchy)
{
    return json_array_size(json_object_get(json_object_get(hierarchy, "drills"), "answered")) > 0;
}

static void add_row(lk_table *table, const json_t *hierarchy, const json_t *holder,
                    double strongest)
{
    const bool exact = !json_is_false(json_object_get(hierarchy, "power_exact"));
    lk_buf text = {0};
    lk_table_cell(table, "%" JSON_INTEGER_FORMAT, level_of(holder));
    lk_table_cell(table, "%s", lk_member_text(holder, "name"));
    add_power(&text, power_of(holder), strongest, exact);
    add_cell(table, &text);
    lk_table_cell(table, "%5" JSON_INTEGER_FORMAT,
                  json_integer_value(json_object_get(holder, "cells")));
    add_orbits(&text, json_object_get(holder, "orbits"));
    add_cell(table, &text);
    if (json_object_get(hierarchy, "rule") != NULL) {
        lk_table_cell(table, "%6" JSON_INTEGER_FORMAT,
                      json_integer_value(json_object_get(holder, "points")));
    }
    if (json_object_get(holder, "share_bytes") != NULL) {
        lk_table_cell(table, "%.1f KB",
                      json_number_value(json_object_get(holder, "share_bytes")) / 1000);
    }
    if (is_drilled(hierarchy)) {
        const char *proved = lk_member_text(holder, "proved");
        lk_table_cell(table, "%.10s", proved[0] == '\0' ? "never" : proved);
    }
    add_notes(&text, holder, exact && strongest > 0);
    add_cell(table, &text);
}

void lk_hierarchy_add_holders(lk_buf *out, const json_t *hierarchy)
{
    const json_t *holders = json_object_get(hierarchy, "holders");
    const char *const titles[] = {
        "LEVEL",
        "HOLDER",
        "POWER",
        "CELLS",
        "ORBITS",
        json_object_get(hierarchy, "rule") != NULL ? "POINTS" : NULL,
        json_object_get(json_array_get(holders, 0), "share_bytes") != NULL ? "SHARE" : NULL,
        is_drilled(hierarchy) ? "PROVED" : NULL,
        "NOTES"};
    lk_table table = {0};
    for (size_t i = 0; i < LK_COUNT(titles); i++) {
        table.columns += titles[i] != NULL;
    }
    for (size_t i = 0; i < LK_COUNT(titles); i++) {
        if (titles[i] != NULL) {
            lk_table_cell(&table, "%s", titles[i]);
        }
    }
    const size_t count = json_array_size(holders);
    double strongest = 0;
    for (size_t i = 0; i < count; i++) {
        const double power = power_of(json_array_get(holders, i));
        strongest = power > strongest ? power : strongest;
    }
    for (json_int_t level = 0; level <= LK_MAX_ROSTER; level++) {
        for (size_t i = 0; i < count; i++) {
            if (level_of(json_array_get(holders, i)) == level) {
                add_row(&table, hierarchy, json_array_get(holders, i), strongest);
            }
        }
    }
    lk_table_finish(&table, out);
}
