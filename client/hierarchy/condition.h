/* What `list`, `show` and `audit` say of a deal's condition. `deal` is the dealer's JSON. */
#ifndef LK_CLIENT_HIERARCHY_CONDITION_H
#define LK_CLIENT_HIERARCHY_CONDITION_H

#include "proto/json/json.h"

/* The state, or in its place what keeps the dealer from recovering the deal. Not escaped. */
const char *lk_condition_word(const json_t *deal);

/* A sentence on what keeps the dealer from recovering the deal, or NULL if nothing does. */
const char *lk_condition_obstacle(const json_t *deal);

/* Whether the deal has a mark that ends the enforcement of revocations. */
bool lk_condition_exposed(const json_t *deal);

/* Appends a line for each way in which the secret or a quorum has left the dealer. */
void lk_condition_add_marks(lk_buf *out, const json_t *deal);

/* Appends lines on blindness, recoverers and the delay, for a deal that has them. */
void lk_condition_add_rules(lk_buf *out, const json_t *deal);

#endif
