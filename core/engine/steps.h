/* Step budgets. A step is one look at an option or an item: a nanosecond or two. */
#ifndef LK_ENGINE_STEPS_H
#define LK_ENGINE_STEPS_H

#include <stdint.h>

#define LK_DEFAULT_STEPS UINT64_C(4000000000)

/* Takes up to `wanted` steps from a budget, and returns how many it got. */
static inline uint64_t lk_steps_take(uint64_t *budget, uint64_t wanted)
{
    const uint64_t taken = wanted < *budget ? wanted : *budget;
    *budget -= taken;
    return taken;
}

#endif
