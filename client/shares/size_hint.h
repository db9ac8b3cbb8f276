/* Points to --compact where it would save paper. */
#ifndef LK_SHARES_SIZE_HINT_H
#define LK_SHARES_SIZE_HINT_H

#include "lib/plan.h"

/* Says so on standard error if a share passes one printed page and --compact would shrink it much.
 */
void lk_hint_compact(const lk_plan *plan, const lk_deal_request *request);

#endif
