/* Worker threads in separate lanes, each behind a bounded queue. */
#ifndef LK_SERVER_HTTP_LANES_H
#define LK_SERVER_HTTP_LANES_H

#include "server/http/route.h"

typedef struct lk_lanes lk_lanes;

/* Called on a thread of `lane`. The request is the callee's from then on. */
typedef void lk_lane_work(lk_request *request, lk_lane lane);

/* Threads start when there is work for them, so an idle dealer has none. NULL if out of memory. */
LK_MUST lk_lanes *lk_lanes_new(lk_lane_work *work);

/* False when the lane's queue is full. */
LK_MUST bool lk_lanes_submit(lk_lanes *lanes, lk_lane lane, lk_request *request);

/* Finishes what is queued and joins the threads. Accepts NULL. */
void lk_lanes_free(lk_lanes *lanes);

#endif
