/* The daemon's rounds over the deals that ask for regular drills. */
#ifndef LK_SERVER_CHECK_OVERDUE_H
#define LK_SERVER_CHECK_OVERDUE_H

#include "server/dealer/dealer.h"

/*
 * Call about once a second, from one thread. It works for about 20 ms at most, counts the overdue
 * drills, and records each that no replica has recorded yet.
 */
LK_MUST lk_status lk_overdue_turn(const lk_dealer *dealer, lk_error *err);

#endif
