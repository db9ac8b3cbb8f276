/*
 * The trivial Θ of each square of order 6: the census beside the plain method, which takes minutes.
 * LK_SQUARES="6.2 6.10" picks some of the 12.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/startup.h"
#include "tests/support/census_race.h"
#include "tests/support/figures.h"

enum {
    TARGET = 10,
    MOST_SECONDS = 120
};

int main(void)
{
    if (lk_startup(0, NULL, NULL) != LK_OK) {
        return 1;
    }
    const char *picked = getenv("LK_SQUARES");
    char names[128] = "6.1 6.2 6.3 6.4 6.5 6.6 6.7 6.8 6.9 6.10 6.11 6.12";
    if (picked != NULL && picked[strspn(picked, " ,")] != '\0') {
        snprintf(names, sizeof names, "%s", picked);
    }
    bool met = true;
    race_time total = {0};
    size_t count = 0;
    race_print_heading();
    char *rest = NULL;
    for (char *name = strtok_r(names, " ,", &rest); name; name = strtok_r(NULL, " ,", &rest)) {
        if (json_object_get(figures("squares"), name) == NULL) {
            fprintf(stderr, "LK_SQUARES: no square is named %s; use 6.1 to 6.12\n", name);
            return 2;
        }
        race_result result = {0};
        census_race(&result, name, true);
        met = race_print(name, &result, TARGET) && met;
        total.wall += result.census.wall;
        total.cpu += result.census.cpu;
        count++;
    }
    printf("%zu of the 12 squares: %.2f s wall, %.2f s CPU; target %d s for all: %s\n", count,
           total.wall, total.cpu, MOST_SECONDS, total.wall <= MOST_SECONDS ? "met" : "MISSED");
    return race_print_memory() && met && total.wall <= MOST_SECONDS ? 0 : 1;
}
