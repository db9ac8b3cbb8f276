/* Every non-trivial class of orders 3 to 6: the census beside the plain method. */
#include <stdio.h>

#include "host/startup.h"
#include "tests/support/census_race.h"
#include "tests/support/figures.h"

enum {
    TARGET = 100
};

int main(void)
{
    if (lk_startup(0, NULL, NULL) != LK_OK) {
        return 1;
    }
    race_result all = {0};
    json_t *squares = figures("squares");
    for (void *at = json_object_iter(squares); at; at = json_object_iter_next(squares, at)) {
        census_race(&all, json_object_iter_key(at), false);
    }
    char label[32];
    snprintf(label, sizeof label, "%zu classes", all.classes);
    race_print_heading();
    const bool met = race_print(label, &all, TARGET);
    return race_print_memory() && met ? 0 : 1;
}
