/* From the flags of `ceremony open` to the body of its request. */
#ifndef LK_CLIENT_CEREMONY_OPEN_REQUEST_H
#define LK_CLIENT_CEREMONY_OPEN_REQUEST_H

#include "host/cli/command.h"
#include "proto/json/json.h"

/* The purpose, the reason, the deadline and the recipient; and what a rotation may change. */
extern const lk_flag lk_open_request_flags[];
extern const lk_flag lk_rotation_flags[];

/* `*body` has the "recipient" as it was typed, if any. Release it in any case. */
LK_MUST lk_status lk_open_request_from_flags(json_t **body, const lk_args *args, lk_error *err);

#endif
