/* The hierarchy for a terminal, shared by `plan` and `audit`. */
#ifndef LK_CLIENT_HIERARCHY_VIEW_H
#define LK_CLIENT_HIERARCHY_VIEW_H

#include "host/cli/command.h"
#include "proto/hierarchy.h"

enum {
    LK_SHOWN_COALITIONS = 20 /* in text, unless --coalitions says otherwise */
};

/* --coalitions. */
extern const lk_flag lk_hierarchy_flags[];

/*
 * Prints the JSON of lk_hierarchy_json, with "deal", "state" and "policy" if it has them: as it is
 * with --json, else as text that lists at most `shown` coalitions. It may come from a dealer, so
 * its shape is not trusted and its texts are escaped.
 */
LK_MUST lk_status lk_hierarchy_print(const lk_args *args, const json_t *hierarchy, size_t shown,
                                     lk_error *err);

/* The table of holders, by level. */
void lk_hierarchy_add_holders(lk_buf *out, const json_t *hierarchy);

#endif
