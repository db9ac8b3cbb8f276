/* Request bodies given to the daemon's own handlers, over real storage but with no network. */
#ifndef LK_TESTS_FUZZ_ROUTES_H
#define LK_TESTS_FUZZ_ROUTES_H

#include "server/http/route.h"

/* Calls the POST handler of this path, with `id` for its {id}. `*answer` is a new reference. */
LK_MUST lk_status fuzz_post(json_t **answer, const char *path, const char *id, json_t *body,
                            lk_error *err);

/* From now on every write is undone, so that no input depends on an earlier one. */
void fuzz_freeze_store(void);

/* Makes a deal and ceremonies of each purpose, and seeds the modes `first + n * stride`. */
void fuzz_routes_start(unsigned first, unsigned stride);

/* Posts a body to route number n. */
void fuzz_routes_post(unsigned n, json_t *body);

#endif
