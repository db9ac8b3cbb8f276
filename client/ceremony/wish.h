/* From the flags of `ceremony open` to the body of its request. */
#ifndef LK_CLIENT_CEREMONY_WISH_H
#define LK_CLIENT_CEREMONY_WISH_H

#include "client/cli/command.h"
#include "proto/json/json.h"

/* The purpose, the reason, the deadline and the recipient; and what a rotation may change. */
extern const lk_flag lk_wish_flags[];
extern const lk_flag lk_rotation_flags[];

/* `*body` has no "recipient" if none was given. Release it in any case. */
LK_MUST lk_status lk_wish_read(json_t **body, const lk_args *args, lk_error *err);

#endif
