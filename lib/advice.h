/* Who could complete a quorum. All of it is public. */
#ifndef LK_LIB_ADVICE_H
#define LK_LIB_ADVICE_H

#include "core/policy/access.h"

/* Every set is empty if the parts at hand cover a slot, or if nobody left can help to. */
typedef struct {
    lk_holder_set completers; /* each would complete the quorum alone */
    lk_holder_set helpers;    /* each has a missing part or point that can still be of use */
    lk_holder_set example;    /* enough together, with nobody to spare */
    bool any_will_do;         /* any helpers are enough, if they are as many as the example */
} lk_advice;

/* `unavailable` holders, such as the revoked, are never suggested. */
lk_advice lk_advice_for(const lk_access *access, const lk_part_set *have,
                        const lk_holder_set *unavailable);

/* Appends a sentence for parts that cover no slot: "Add one of: cat, dan, eve." */
void lk_advice_write(lk_buf *out, const lk_advice *advice, const lk_access *access);

/* Appends "ann, bob and cat", with `last` between the last two. A long list ends in "and 9 more".
 */
void lk_names_list(lk_buf *out, const lk_name *const *names, size_t count, const char *last);

#endif
