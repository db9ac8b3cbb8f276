/* Files of a folder that brought nothing, by cause. They matter only if the shares are too few. */
#ifndef LK_SHARES_PASSED_OVER_H
#define LK_SHARES_PASSED_OVER_H

#include "proto/text/text.h"

enum {
    LK_MAX_CAUSES = 8
};

/* Start from {0}. */
typedef struct {
    size_t count;
    struct {
        char why[256];
        lk_brief first;
        size_t files;
    } causes[LK_MAX_CAUSES];
    size_t others; /* files with yet other causes */
    size_t plain;  /* files of which there is nothing to say */
    lk_brief first_plain;
} lk_passed_over;

/* `why` may be NULL. */
void lk_pass_over(lk_passed_over *list, const char *name, const char *why);

/* One line for each cause. */
void lk_passed_over_tell(const lk_passed_over *list);

#endif
