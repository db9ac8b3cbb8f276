/* What every latinkey program and test does first. */
#ifndef LK_HOST_STARTUP_H
#define LK_HOST_STARTUP_H

#include <stdbool.h>
#include <stddef.h>

#include "core/base/status.h"

/*
 * Starts libsodium, gives jansson the wiping allocator, turns core dumps off and, unless it is 0,
 * locks `locked_bytes` of memory for keys. Call it once, before any thread starts. A system that
 * will not lock that much is no error; `locked`, which may be NULL, says whether it did.
 */
LK_MUST lk_status lk_startup(size_t locked_bytes, bool *locked, lk_error *err);

#endif
