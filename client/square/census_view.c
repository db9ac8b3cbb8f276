#include "client/square/census_view.h"

#include <stdio.h>

typedef struct {
    char text[24];
} size_key;

static size_key key_of(size_t size)
{
    size_key key;
    snprintf(key.text, sizeof key.text, "%zu", size);
    return key;
}

void lk_census_json_add(json_t **class, const lk_census *census)
{
    json_t *gaps = json_array();
    json_t *sizes = json_object();
    json_t *examples = json_object();
    for (size_t size = census->smallest; size <= census->largest; size++) {
        if (census->counts[size] == 0) {
            lk_json_append(&gaps, lk_count_json(size));
            continue;
        }
        lk_entry entries[LK_MAX_CENSUS_ORBITS];
        lk_census_example(entries, census, size);
        lk_json_set(&sizes, key_of(size).text, lk_count_json(census->counts[size]));
        lk_json_set(&examples, key_of(size).text, lk_entries_json(entries, size));
    }
    lk_json_set(class, "orbits", lk_count_json(census->orbit_count));
    lk_json_set(class, "scs", lk_count_json(census->smallest));
    lk_json_set(class, "lcs", lk_count_json(census->largest));
    lk_json_set(class, "gaps", gaps);
    lk_json_set(class, "sizes", sizes);
    lk_json_set(class, "examples", examples);
}

static size_t count_of(const json_t *class, size_t size)
{
    return lk_member_count(json_object_get(class, "sizes"), key_of(size).text);
}

static void add_example(lk_buf *out, const json_t *class, size_t size, const lk_square *square)
{
    lk_add_entries(out, json_object_get(json_object_get(class, "examples"), key_of(size).text),
                   square->order);
}

static void add_gaps(lk_buf *out, const json_t *class)
{
    const json_t *gaps = json_object_get(class, "gaps");
    for (size_t i = 0; i < json_array_size(gaps); i++) {
        lk_buf_printf(out, "%s%d", i == 0 ? "" : " ",
                      (int)json_integer_value(json_array_get(gaps, i)));
    }
}

static void add_heading(lk_buf *out, const json_t *class)
{
    lk_buf_add_text(out, out->length > 0 ? "\n" : "");
    if (json_object_get(class, "class") != NULL) {
        lk_buf_printf(out, "Class %zu: ", lk_member_count(class, "class"));
    }
    lk_buf_printf(out, "%s\n  %s of order %zu, cycle structure %s\n",
                  lk_member_text(class, "theta"), lk_member_text(class, "kind"),
                  lk_member_count(class, "order"), lk_member_text(class, "cycle_structure"));
}

void lk_census_show_table(lk_buf *out, const json_t *report, const void *square)
{
    const json_t *classes = json_object_get(report, "classes");
    const json_t *undecided = json_object_get(report, "undecided");
    for (size_t i = 0; i < json_array_size(classes); i++) {
        const json_t *class = json_array_get(classes, i);
        const size_t smallest = lk_member_count(class, "scs");
        const size_t largest = lk_member_count(class, "lcs");
        add_heading(out, class);
        lk_buf_printf(out, "  orbits %zu, tau %zu, scs %zu, lcs %zu, %s",
                      lk_member_count(class, "orbits"), lk_member_count(class, "tau"), smallest,
                      largest,
                      json_array_size(json_object_get(class, "gaps")) ? "gaps " : "no gaps");
        add_gaps(out, class);
        lk_buf_printf(out, "\n  Size %10s  Example\n", "Count");
        for (size_t size = smallest; size <= largest; size++) {
            if (count_of(class, size) > 0) {
                lk_buf_printf(out, "  %4zu %10zu  ", size, count_of(class, size));
                add_example(out, class, size, square);
                lk_buf_add_byte(out, '\n');
            }
        }
    }
    for (size_t i = 0; i < json_array_size(undecided); i++) {
        add_heading(out, json_array_get(undecided, i));
        lk_buf_printf(out, "  %s\n", lk_member_text(json_array_get(undecided, i), "reason"));
    }
}

/* No text here holds a quotation mark. */
static void add_csv_class(lk_buf *out, const json_t *class, size_t square_number)
{
    if (square_number > 0) {
        lk_buf_printf(out, "%zu,", square_number);
    }
    if (json_object_get(class, "class") != NULL) {
        lk_buf_printf(out, "%zu", lk_member_count(class, "class"));
    }
    lk_buf_printf(out, ",\"%s\",%s,%zu,\"%s\",", lk_member_text(class, "theta"),
                  lk_member_text(class, "kind"), lk_member_count(class, "order"),
                  lk_member_text(class, "cycle_structure"));
}

static void add_csv_square(lk_buf *out, const json_t *report, const lk_square *square,
                           size_t number)
{
    const json_t *classes = json_object_get(report, "classes");
    const json_t *undecided = json_object_get(report, "undecided");
    for (size_t i = 0; i < json_array_size(classes); i++) {
        const json_t *class = json_array_get(classes, i);
        for (size_t size = 0; size <= LK_MAX_CENSUS_ORBITS; size++) {
            if (count_of(class, size) == 0) {
                continue;
            }
            add_csv_class(out, class, number);
            lk_buf_printf(out, "%zu,%zu,%zu,%zu,", lk_member_count(class, "orbits"),
                          lk_member_count(class, "tau"), lk_member_count(class, "scs"),
                          lk_member_count(class, "lcs"));
            add_gaps(out, class);
            lk_buf_printf(out, ",%zu,%zu,\"", size, count_of(class, size));
            add_example(out, class, size, square);
            lk_buf_add_text(out, "\",\n");
        }
    }
    for (size_t i = 0; i < json_array_size(undecided); i++) {
        add_csv_class(out, json_array_get(undecided, i), number);
        lk_buf_printf(out, ",,,,,,,,\"%s\"\n",
                      lk_member_text(json_array_get(undecided, i), "reason"));
    }
}

void lk_census_show_csv(lk_buf *out, const json_t *reports, const void *squares)
{
    const lk_square_list *list = squares;
    const bool many = list->count > 1;
    lk_buf_add_text(out, many ? "square," : "");
    lk_buf_add_text(out,
                    "class,theta,kind,order,cycle_structure,orbits,tau,scs,lcs,gaps,size,count,"
                    "example,undecided\n");
    for (size_t i = 0; i < list->count; i++) {
        add_csv_square(out, json_array_get(reports, i), &list->squares[i], many ? i + 1 : 0);
    }
}
