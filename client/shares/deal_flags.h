/* The flags that describe a deal, for every command that makes or plans one. */
#ifndef LK_SHARES_DEAL_FLAGS_H
#define LK_SHARES_DEAL_FLAGS_H

#include "host/cli/command.h"
#include "proto/deal/request.h"

/* --policy, --threshold, --holders, their -file forms, --layout, and the options for the square. */
extern const lk_flag lk_design_flags[];

/* --label, --recipient and --recipients. */
extern const lk_flag lk_delivery_flags[];

/* --delay and --drill-every, which need a dealer. The reader changes only what they give. */
extern const lk_flag lk_timing_flags[];
LK_MUST lk_status lk_timing_flags_read(lk_deal_request *request, const lk_args *args,
                                       lk_error *err);

/* Whether the flags give a policy, a threshold, holders or a layout. */
bool lk_design_flags_given(const lk_args *args);

/*
 * These fill their part of a request that started as {0}; free it even on failure. The first needs
 * exactly one of a policy, a threshold and a layout.
 */
LK_MUST lk_status lk_design_flags_read(lk_deal_request *request, const lk_args *args,
                                       lk_error *err);
LK_MUST lk_status lk_delivery_flags_read(lk_deal_request *request, const lk_args *args,
                                         lk_error *err);

/* The part of lk_design_flags_read that does not say who may recover. */
LK_MUST lk_status lk_design_options_read(lk_deal_request *request, const lk_args *args,
                                         lk_error *err);

#endif
