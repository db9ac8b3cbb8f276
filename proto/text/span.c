#include "proto/text/span.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    uint32_t seconds;
} units[] = {{"d", 24 * 60 * 60}, {"h", 60 * 60}, {"m", 60}, {"s", 1}};

lk_span lk_span_text(int64_t seconds)
{
    lk_span span = {"0s"};
    size_t length = 0;
    for (size_t i = 0; i < LK_COUNT(units); i++) {
        if (seconds >= units[i].seconds) {
            length +=
                (size_t)snprintf(span.text + length, sizeof span.text - length, "%s%" PRId64 "%s",
                                 length > 0 ? " " : "", seconds / units[i].seconds, units[i].name);
            seconds %= units[i].seconds;
        }
    }
    return span;
}

bool lk_span_parse(size_t *seconds, const char *text, size_t longest)
{
    char *unit = NULL;
    const long long count = strtoll(text, &unit, 10);
    for (size_t i = 0; i < LK_COUNT(units) && unit != text; i++) {
        if ((strcmp(unit, units[i].name) == 0 || strcmp(text, "0") == 0) && count >= 0 &&
            count <= (long long)(longest / units[i].seconds)) {
            *seconds = (size_t)count * units[i].seconds;
            return true;
        }
    }
    return false;
}
