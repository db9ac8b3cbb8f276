/* The hierarchy as JSON. docs/policies.md gives the fields. It is public: it reveals no entry. */
#ifndef LK_PROTO_HIERARCHY_H
#define LK_PROTO_HIERARCHY_H

#include <jansson.h>

#include "core/scheme/design.h"

enum {
    LK_DEFAULT_COALITIONS = 1000, /* how many are listed unless the caller asks otherwise */
    LK_MAX_COALITIONS = 100000
};

/*
 * Makes a new object, which the caller owns and may add to; element i of its "holders" is holder i
 * of `access`. `access` has the parts and slots of the description, and may have other holders: a
 * substitute is one more holder of some parts, and a revoked holder has none. NULL means as dealt.
 * The same input always gives the same output, so it can be stored. A hard case can take a second.
 */
LK_MUST lk_status lk_hierarchy_json(json_t **json, const lk_description *description,
                                    const lk_access *access, size_t coalition_limit, lk_error *err);

#endif
