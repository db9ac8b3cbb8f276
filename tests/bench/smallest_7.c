/*
 * scs for the trivial Θ of every main class of order 7, which must be that in docs/smallest-7.csv.
 * CaDiCaL checks each example, and the census each scs up to order 6. The plain search proves the
 * lower bound again for a seeded sample, whose size is LK_SAMPLE; 147 takes them all.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/random.h"
#include "core/study/main_classes.h"
#include "core/study/smallest.h"
#include "host/files.h"
#include "host/startup.h"
#include "tests/support/census_race.h"
#include "tests/support/notation.h"
#include "tests/support/plain_smallest.h"
#include "tests/support/sat.h"

enum {
    ORDER = 7,
    MAIN_CLASSES = 147,
    MOST_SECONDS = 1800,
    SAMPLE = 10
};

typedef struct {
    lk_smallest found;
    race_time time;
} outcome;

static lk_census_options every_core(const lk_elements *elements)
{
    return (lk_census_options){.symmetries = elements,
                               .threads = (size_t)sysconf(_SC_NPROCESSORS_ONLN)};
}

static outcome search(const lk_square *square)
{
    outcome result = {0};
    LK_AUTO(lk_elements) elements = {0};
    const lk_census_options options = every_core(&elements);
    race_stamp(&result.time, -1);
    if (lk_elements_if_listable(&elements, square, NULL) != LK_OK) {
        abort();
    }
    const lk_status status = lk_smallest_find(&result.found, square, &options, NULL);
    if (status != LK_OK && status != LK_E_UNDECIDED) {
        abort();
    }
    race_stamp(&result.time, 1);
    return result;
}

static bool census_agrees(const lk_square *square)
{
    const lk_theta trivial = theta_from("(Id;(Id,Id,Id))", square->order);
    LK_AUTO(lk_elements) elements = {0};
    const lk_census_options options = every_core(&elements);
    const lk_smallest found = search(square).found;
    lk_census census;
    return lk_elements_if_listable(&elements, square, NULL) == LK_OK &&
           lk_census_take(&census, square, &trivial, &options, NULL) == LK_OK &&
           found.at_least == census.smallest && found.at_most == census.smallest;
}

static bool check_small_orders(void)
{
    size_t count = 0;
    size_t agreed = 0;
    for (size_t order = 1; order < ORDER; order++) {
        LK_AUTO(lk_square_list) list = {0};
        if (lk_main_classes(&list, order, NULL) != LK_OK) {
            abort();
        }
        for (size_t i = 0; i < list.count; i++, count++) {
            agreed += census_agrees(&list.squares[i]);
        }
    }
    printf("Up to order 6, the census has the same scs for %zu of %zu main classes\n", agreed,
           count);
    return agreed == count;
}

static bool file_has(const char *file, size_t number, const lk_entry *entries, size_t scs)
{
    LK_AUTO(lk_buf) row = {0};
    lk_buf_printf(&row, "\n%zu,%zu,%zu,%zu", number, scs, scs, scs);
    for (size_t i = 0; i < scs; i++) {
        lk_buf_printf(&row, "%c%d%d%d", i == 0 ? ',' : ' ', entries[i].at[0] + 1,
                      entries[i].at[1] + 1, entries[i].at[2] + 1);
    }
    lk_buf_add_text(&row, ",\n");
    return !row.failed && strstr(file, lk_buf_text(&row)) != NULL;
}

static bool check_examples(const lk_square_list *list, const outcome *outcomes)
{
    LK_AUTO(lk_buf) file = {0};
    lk_error err;
    if (lk_file_read(&file, "docs/smallest-7.csv", 1 << 20, &err) != LK_OK) {
        fprintf(stderr, "%s\n", err.message);
        return false;
    }
    const lk_theta trivial = theta_from("(Id;(Id,Id,Id))", ORDER);
    sat_encoding encoding;
    sat_encode(&encoding, &trivial);
    size_t critical = 0;
    size_t filed = 0;
    for (size_t i = 0; i < list->count; i++) {
        lk_entry entries[LK_BOARD_CELLS];
        lk_smallest_example(entries, &outcomes[i].found, &list->squares[i]);
        critical += sat_is_critical(&encoding, entries, outcomes[i].found.at_most);
        filed += file_has(lk_buf_text(&file), i + 1, entries, outcomes[i].found.at_most);
    }
    sat_free(&encoding);
    printf("Of %zu examples, CaDiCaL finds %zu critical, and the file has %zu\n", list->count,
           critical, filed);
    return critical == list->count && filed == list->count;
}

static bool check_lower_bounds(const lk_square_list *list, const outcome *outcomes)
{
    const char *wanted = getenv("LK_SAMPLE");
    size_t sample = wanted == NULL ? SAMPLE : strtoul(wanted, NULL, 10);
    sample = sample == 0 ? SAMPLE : sample > MAIN_CLASSES ? MAIN_CLASSES : sample;
    size_t picks[MAIN_CLASSES];
    for (size_t i = 0; i < MAIN_CLASSES; i++) {
        picks[i] = i;
    }
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    lk_rng_shuffle(&rng, picks, MAIN_CLASSES, sizeof *picks);
    race_time plain = {0};
    double ours = 0;
    size_t proved = 0;
    for (size_t i = 0; i < sample; i++) {
        const outcome *one = &outcomes[picks[i]];
        race_stamp(&plain, -1);
        proved += !plain_has_critical_set(&list->squares[picks[i]], one->found.at_least - 1);
        race_stamp(&plain, 1);
        ours += one->time.cpu;
    }
    printf("The plain search proves %zu of %zu lower bounds in %.1f s CPU; the whole search of "
           "those squares took %.1f s\n",
           proved, sample, plain.cpu, ours);
    return proved == sample;
}

static bool search_all(const lk_square_list *list, outcome *outcomes)
{
    race_time total = {0};
    size_t decided = 0;
    for (size_t i = 0; i < list->count; i++) {
        outcomes[i] = search(&list->squares[i]);
        const lk_smallest *found = &outcomes[i].found;
        total.wall += outcomes[i].time.wall;
        total.cpu += outcomes[i].time.cpu;
        decided += found->at_least == found->at_most;
        if (found->at_least != found->at_most) {
            printf("L7.%zu is undecided: %zu to %zu\n", i + 1, found->at_least, found->at_most);
        }
    }
    const bool met = decided == list->count && total.wall <= MOST_SECONDS;
    printf("scs of %zu of the %zu main classes: %.1f s wall, %.1f s CPU; target %d s for all: %s\n",
           decided, list->count, total.wall, total.cpu, MOST_SECONDS, met ? "met" : "MISSED");
    return met;
}

int main(void)
{
    LK_AUTO(lk_square_list) list = {0};
    if (lk_startup(0, NULL, NULL) != LK_OK || lk_main_classes(&list, ORDER, NULL) != LK_OK ||
        list.count != MAIN_CLASSES) {
        return 1;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    outcome outcomes[MAIN_CLASSES];
    bool good = search_all(&list, outcomes);
    good = check_examples(&list, outcomes) && good;
    good = check_small_orders() && good;
    return check_lower_bounds(&list, outcomes) && good ? 0 : 1;
}
