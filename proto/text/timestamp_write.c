/* The present time, and times as text. timestamp.c parses them. */
#include "proto/text/timestamp.h"

#include <time.h>

static const int64_t last_second = 253402300799; /* of the year 9999 */

int64_t lk_time_now(void)
{
    return time(NULL);
}

lk_timestamp lk_time_text(int64_t seconds)
{
    const int64_t moment = seconds < 0 ? 0 : seconds > last_second ? last_second : seconds;
    const int64_t days = moment / 86400;
    int64_t year = 1970 + days / 366;
    while (lk_first_of_month(year, 13) <= days) {
        year++;
    }
    int month = 1;
    while (lk_first_of_month(year, month + 1) <= days) {
        month++;
    }
    const struct tm parts = {.tm_year = (int)year - 1900,
                             .tm_mon = month - 1,
                             .tm_mday = (int)(days - lk_first_of_month(year, month)) + 1,
                             .tm_hour = (int)(moment / 3600 % 24),
                             .tm_min = (int)(moment / 60 % 60),
                             .tm_sec = (int)(moment % 60)};
    lk_timestamp stamp = {{0}};
    strftime(stamp.text, sizeof stamp.text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return stamp;
}
