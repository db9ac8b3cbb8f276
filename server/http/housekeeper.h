/* The thread that runs the routes' housekeeping about once a second. */
#ifndef LK_SERVER_HTTP_HOUSEKEEPER_H
#define LK_SERVER_HTTP_HOUSEKEEPER_H

#include "server/dealer/dealer.h"

typedef struct lk_housekeeper lk_housekeeper;

LK_MUST lk_status lk_housekeeper_start(lk_housekeeper **keeper, lk_dealer *dealer, lk_error *err);

/* Waits for the current turn to end, and frees it. Accepts NULL. */
void lk_housekeeper_stop(lk_housekeeper *keeper);

#endif
