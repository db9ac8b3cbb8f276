/* What the commands of a ceremony need to know of this machine: its terminal and its clock. */
#ifndef LK_CLIENT_CEREMONY_SCREEN_H
#define LK_CLIENT_CEREMONY_SCREEN_H

#include "proto/ceremony/consent.h"

enum {
    LK_CLOCK_TOLERANCE = 5 * 60 /* seconds by which two clocks may differ without a warning */
};

/* The width of the terminal at `fd`, or the usual one if there is none or it is wider. */
size_t lk_screen_columns(int fd);

/* Says that the dealer did `act` at a time that this machine's clock contradicts. */
void lk_warn_of_clocks(const char *act, int64_t dealer_time);

#endif
