#include "proto/text/timestamp.h"

#include <string.h>

/* Years count from March here, to put the leap day last. */
int64_t lk_first_of_month(int64_t year, int month)
{
    const int64_t years = year + 400 - (month < 3);
    const int64_t months = month < 3 ? month + 9 : month - 3;
    const int64_t epoch = 146097 + 719468; /* 400 years, and March of the year 0 to 1970 */
    return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 - epoch;
}

/* Reads a number of exactly `width` digits, then one of the characters of `then`, if any. */
static bool take(const char **text, int *number, size_t width, int max, const char *then)
{
    *number = 0;
    for (size_t i = 0; i < width; i++, (*text)++) {
        if (**text < '0' || **text > '9') {
            return false;
        }
        *number = *number * 10 + (**text - '0');
    }
    if (then != NULL && (**text == '\0' || strchr(then, *(*text)++) == NULL)) {
        return false;
    }
    return *number <= max;
}

static bool take_offset(const char *text, int *seconds)
{
    const char sign = *text++;
    int hours = 0;
    int minutes = 0;
    if (sign == '+' || sign == '-') {
        if (!take(&text, &hours, 2, 23, ":") || !take(&text, &minutes, 2, 59, NULL)) {
            return false;
        }
    } else if (sign != 'Z' && sign != 'z') {
        return false;
    }
    *seconds = (sign == '-' ? -60 : 60) * (hours * 60 + minutes);
    return *text == '\0';
}

bool lk_time_parse(int64_t *seconds, const char *text)
{
    int year = 0;
    int month = 0;
    int day = 0;
    int hour = 0;
    int minute = 0;
    int second = 0;
    int offset = 0;
    if (!take(&text, &year, 4, 9999, "-") || !take(&text, &month, 2, 12, "-") ||
        !take(&text, &day, 2, 31, "Tt ") || !take(&text, &hour, 2, 23, ":") ||
        !take(&text, &minute, 2, 59, ":") || !take(&text, &second, 2, 60, NULL)) {
        return false;
    }
    const size_t fraction = *text == '.' ? strspn(text + 1, "0123456789") : 0;
    const int64_t days = lk_first_of_month(year, month) + day - 1;
    if (!take_offset(fraction > 0 ? text + 1 + fraction : text, &offset) || month == 0 ||
        day == 0 || days >= lk_first_of_month(year, month + 1)) {
        return false;
    }
    *seconds = ((days * 24 + hour) * 60 + minute) * 60 + second - offset;
    return true;
}
