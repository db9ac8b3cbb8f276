/* Which text is safe to print as it is. */
#include "proto/text/text.h"

#include "core/base/utf8.h"

bool lk_text_is_plain(const char *text, size_t length)
{
    bool plain = true;
    for (size_t at = 0; at < length && plain;) {
        plain = lk_utf8_is_printable(lk_utf8_next(text, length, &at));
    }
    return plain;
}
