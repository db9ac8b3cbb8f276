/* A signature vouches for a dealt share's entries, but not for those of an endorsed one. */
#ifndef LK_LIB_ENDORSED_H
#define LK_LIB_ENDORSED_H

#include "lib/read/judge.h"

/*
 * For a verdict that has recovered: recovers again with each endorsed share's parts in place of
 * other copies, and holds its points against the rest. LK_E_SHARE names the first that fails.
 */
LK_MUST lk_status lk_endorsed_check(const lk_verdict *verdict, lk_error *err);

#endif
