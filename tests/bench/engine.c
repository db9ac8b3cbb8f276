/*
 * Proving dealt sets uniquely completable: the engine beside CaDiCaL. The engine's time includes
 * building its table from Θ; CaDiCaL gets the same orbit encoding ready-made.
 */
#include <sodium.h>
#include <stdio.h>
#include <time.h>

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "tests/support/dealt.h"
#include "tests/support/sat.h"

enum {
    TARGET = 10,
    REPEATS = 5
};

static double microseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

/* Adds the time of one proof by each. False unless both find the completion unique. */
static bool time_both(const lk_design *design, double *engine, double *solver)
{
    const lk_theta *theta = &design->description.theta;
    size_t count = 0;
    lk_entry *entries = design_entries(design, &count);
    sat_encoding encoding;
    sat_encode(&encoding, theta);
    bool unique = true;
    const double start = microseconds();
    for (size_t i = 0; i < REPEATS; i++) {
        lk_completion found;
        unique &= lk_complete(&found, theta, entries, count, NULL, NULL) == LK_OK &&
                  found.verdict == LK_UNIQUE;
        lk_square_free(&found.square);
    }
    const double middle = microseconds();
    for (size_t i = 0; i < REPEATS; i++) {
        unique &= sat_count(&encoding, entries, count, 2) == 1;
    }
    *solver += (microseconds() - middle) / REPEATS;
    *engine += (middle - start) / REPEATS;
    sat_free(&encoding);
    lk_free(entries);
    return unique;
}

int main(void)
{
    static const struct {
        const char *name, *policy;
        lk_theta_kind kind;
        size_t deals;
    } cases[] = {
        {"bank", "d and (a or c) and (b or e)", LK_KIND_ANY, 60},
        {"3-of-5, isotopism", "3 of (a,b,c,d,e)", LK_KIND_ISOTOPISM, 60},
        {"3-of-5, type I", "3 of (a,b,c,d,e)", LK_KIND_TYPE_I, 60},
        {"3-of-5, type II", "3 of (a,b,c,d,e)", LK_KIND_TYPE_II, 60},
        {"4-of-8", "4 of (a,b,c,d,e,f,g,h)", LK_KIND_ANY, 15},
        {"7-of-12", "7 of (a,b,c,d,e,f,g,h,i,j,k,l)", LK_KIND_ANY, 1},
    };
    if (sodium_init() < 0) {
        return 1;
    }
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    bool met = true;
    printf("%-20s %12s %12s %8s   (target %d)\n", "mean proof", "engine", "CaDiCaL", "ratio",
           TARGET);
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        double engine = 0;
        double solver = 0;
        for (size_t deal = 0; deal < cases[i].deals; deal++) {
            lk_design design;
            const lk_design_options wishes = {.kind = cases[i].kind};
            if (design_for(&design, cases[i].policy, &wishes, &rng, NULL) != LK_OK ||
                !time_both(&design, &engine, &solver)) {
                fprintf(stderr, "%s: no uniquely completable set\n", cases[i].name);
                return 1;
            }
            lk_design_free(&design);
        }
        const double deals = (double)cases[i].deals;
        printf("%-20s %9.1f us %9.1f us %8.1f\n", cases[i].name, engine / deals, solver / deals,
               solver / engine);
        met = met && solver >= TARGET * engine;
    }
    return met ? 0 : 1;
}
