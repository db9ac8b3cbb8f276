/* UTF-8 alone. Any call into utf8proc would add its 340 KB of tables to latinkey-recover. */
#ifndef LK_BASE_UTF8_H
#define LK_BASE_UTF8_H

#include "core/base/buffer.h"

/* The character at `*at`, which moves past it; or -1, moving one byte, if that is not UTF-8. */
int32_t lk_utf8_next(const char *text, size_t length, size_t *at);

void lk_utf8_add(lk_buf *out, int32_t character);

/*
 * False for -1, controls, line separators, and what reorders or hides the text around it. Names in
 * signed tokens are held to this, so it must never refuse a character that a name may have.
 */
bool lk_utf8_is_printable(int32_t c);

#endif
