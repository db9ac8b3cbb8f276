/* The check on names in stored shares. It needs no Unicode table, so it never changes. */
#include <string.h>
#include <strings.h>

#include "core/base/utf8.h"
#include "core/policy/name.h"

/* Windows takes these for devices, whatever follows the first full stop. */
static bool is_device(const char *text, size_t length)
{
    static const char *const devices[] = {"con", "prn", "aux", "nul", "com", "lpt"};
    const char *stop = memchr(text, '.', length);
    size_t stem = stop == NULL ? length : (size_t)(stop - text);
    while (stem > 0 && text[stem - 1] == ' ') {
        stem--;
    }
    for (size_t i = 0; i < LK_COUNT(devices); i++) {
        const bool fits = i < 4 ? stem == 3 : stem == 4 && text[3] >= '0' && text[3] <= '9';
        if (fits && strncasecmp(text, devices[i], 3) == 0) {
            return true;
        }
    }
    return false;
}

bool lk_name_is_safe(const char *text, size_t length)
{
    if (length == 0 || length > LK_MAX_NAME || text[0] == '.' || text[0] == '-' || text[0] == ' ' ||
        is_device(text, length)) {
        return false;
    }
    for (size_t at = 0; at < length;) {
        const int32_t point = lk_utf8_next(text, length, &at);
        if (!lk_utf8_is_printable(point) ||
            (point < 0x80 && strchr("/\\:*?\"<>|", point) != NULL)) {
            return false;
        }
    }
    return true;
}
