/*
 * Order 7: its main classes, and the census of every non-trivial class, which must be the one in
 * docs/census-7.csv. A seeded sample runs beside the plain method, which needs half a minute for
 * some classes, and CaDiCaL checks each of the file's examples. LK_SAMPLE and LK_SEED pick others.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/study/main_classes.h"
#include "host/startup.h"
#include "tests/support/census_file.h"
#include "tests/support/census_race.h"
#include "tests/support/notation.h"

enum {
    ORDER = 7,
    MAIN_CLASSES = 147,
    REDUCED_SQUARES = 16942080,
    CLASSES_SECONDS = 60,
    CENSUS_SECONDS = 300,
    TARGET = 100,
    SAMPLE = 5
};

static const char *verdict(bool right, bool met)
{
    return !right ? "WRONG" : met ? "met" : "MISSED";
}

/* The peer gives every reduced square to nauty. Its time is scaled up from that for these. */
static bool generate(lk_square_list *squares)
{
    race_time time = {0};
    race_time forms = {0};
    race_stamp(&time, -1);
    bool right = lk_main_classes(squares, ORDER, NULL) == LK_OK && squares->count == MAIN_CLASSES;
    race_stamp(&time, 1);
    race_stamp(&forms, -1);
    for (size_t i = 0; i < squares->count; i++) {
        LK_AUTO(lk_square) form = {0};
        right = lk_main_class_form(&form, &squares->squares[i], NULL) == LK_OK && right;
    }
    race_stamp(&forms, 1);
    printf("%zu main classes: %.2f s wall, %.2f s CPU; target %d s: %s\n", squares->count,
           time.wall, time.cpu, CLASSES_SECONDS, verdict(right, time.wall <= CLASSES_SECONDS));
    printf("  a canonical form of every reduced square: about %.0f s CPU, scaled from these\n",
           forms.cpu / MAIN_CLASSES * REDUCED_SQUARES);
    return right && time.wall <= CLASSES_SECONDS;
}

static bool row_is(const census_row *row, const lk_square *square, const lk_theta *theta,
                   const lk_census *census)
{
    LK_AUTO(lk_square) stored = square_from(row->rows);
    return stored.order == square->order &&
           memcmp(stored.cells, square->cells, lk_square_size(square) * sizeof *stored.cells) ==
               0 &&
           lk_theta_equal(&row->theta, theta) &&
           memcmp(row->counts, census->counts, sizeof row->counts) == 0;
}

static bool take_all(const lk_square_list *squares, const census_row *rows, size_t row_count)
{
    race_time time = {0};
    size_t taken = 0;
    bool right = true;
    race_stamp(&time, -1);
    for (const lk_square *at = squares->squares; at < squares->squares + squares->count; at++) {
        LK_AUTO(race_group) group = race_group_of(at);
        for (size_t i = 1; i < group.count; i++, taken++) {
            const lk_census census = race_census(at, &group, i);
            right = right && taken < row_count &&
                    row_is(&rows[taken], at, &group.classes[i].theta, &census);
        }
    }
    race_stamp(&time, 1);
    right = right && taken == row_count;
    printf("%zu non-trivial classes: %.2f s wall, %.2f s CPU; target %d s: %s\n", taken, time.wall,
           time.cpu, CENSUS_SECONDS, verdict(right, time.wall <= CENSUS_SECONDS));
    return race_print_memory() && right && time.wall <= CENSUS_SECONDS;
}

static uint64_t setting(const char *name, uint64_t otherwise)
{
    const char *text = getenv(name);
    return text != NULL && *text != '\0' ? strtoull(text, NULL, 10) : otherwise;
}

/* Each row has the same chance, and none is drawn twice. */
static bool race_sample(const census_row *rows, size_t count)
{
    const uint64_t seed = setting("LK_SEED", ORDER);
    uint64_t wanted = setting("LK_SAMPLE", SAMPLE);
    lk_rng rng;
    lk_rng_from_seed(&rng, seed);
    race_result sum = {0};
    printf("the sample of seed %" PRIu64 ":", seed);
    for (size_t i = 0; i < count; i++) {
        if (lk_rng_below(&rng, (uint32_t)(count - i)) < wanted) {
            LK_AUTO(lk_square) square = square_from(rows[i].rows);
            printf(" %s/%zu", rows[i].name, rows[i].class);
            fflush(stdout);
            census_race_class(&sum, &square, rows[i].class - 1);
            wanted--;
        }
    }
    putchar('\n');
    race_print_heading();
    return race_print("sample", &sum, TARGET);
}

static bool check_examples(const census_row *rows, size_t count)
{
    size_t examples = 0;
    size_t critical = 0;
    for (size_t i = 0; i < count; i++) {
        examples += census_row_sizes(&rows[i]);
        critical += census_row_critical_examples(&rows[i]);
    }
    printf("CaDiCaL finds %zu of the %zu examples critical\n", critical, examples);
    return critical == examples;
}

int main(void)
{
    if (lk_startup(0, NULL, NULL) != LK_OK) {
        return 1;
    }
    size_t count = 0;
    LK_AUTO_FREE census_row *rows = census_rows(&count);
    LK_AUTO(lk_square_list) squares = {0};
    bool met = generate(&squares);
    met = take_all(&squares, rows, count) && met;
    met = race_sample(rows, count) && met;
    return check_examples(rows, count) && met ? 0 : 1;
}
