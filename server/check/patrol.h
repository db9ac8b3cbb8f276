/* The daemon's own survey of its deals, a little at a time and over and over. */
#ifndef LK_SERVER_CHECK_PATROL_H
#define LK_SERVER_CHECK_PATROL_H

#include "server/dealer/dealer.h"

/* Call about once a second, from one thread. It works for about 20 ms at most. */
LK_MUST lk_status lk_patrol_turn(lk_dealer *dealer, lk_error *err);

/* "damaged", "verified", or "unverified" until the first round ends. Any thread may ask. */
const char *lk_patrol_finding(void);

/* Begins a new round at the next turn. Any thread may ask. */
void lk_patrol_hurry(void);

/* After the last turn. */
void lk_patrol_free(void);

#endif
