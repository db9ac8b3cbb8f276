/* Text as people save it, on the way in; untrusted text made harmless, on the way out. */
#ifndef LK_PROTO_TEXT_H
#define LK_PROTO_TEXT_H

#include "core/base/buffer.h"

/* What lk_text_decode undoes besides the encoding and the line ends. */
enum {
    LK_TEXT_SPACES = 1, /* no-break and other spaces become ' '; zero-width ones go */
    LK_TEXT_DASHES = 2, /* each hyphen, dash or minus sign becomes one '-' */
    LK_TEXT_QUOTES = 4, /* curly quotes become straight */
    LK_TEXT_TYPED = LK_TEXT_SPACES | LK_TEXT_DASHES | LK_TEXT_QUOTES,
    LK_TEXT_LOSSY = 8 /* for files of which only the ASCII counts: no encoding is an error */
};

/*
 * Appends a file's text as UTF-8 with LF line ends and no NUL. Reads UTF-8, UTF-16 and UTF-32, with
 * or without a byte-order mark, and CR or CRLF. A legacy code page cannot be told from another, so
 * it gives LK_E_INPUT, naming the line. Never pass a secret's own bytes through this.
 */
LK_MUST lk_status lk_text_decode(lk_buf *out, const void *bytes, size_t length, unsigned options,
                                 lk_error *err);

/*
 * Appends text so that it stays on one line and cannot steer a terminal or forge a log record:
 * controls, direction marks and bad UTF-8 become \n, \x1b or \u202e. Escaping twice changes
 * nothing.
 */
void lk_text_escape(lk_buf *out, const char *text, size_t length);

/* The same, but line feeds stay. */
void lk_text_escape_lines(lk_buf *out, const char *text, size_t length);

/* Whether lk_text_escape would leave the text as it is. */
bool lk_text_is_plain(const char *text, size_t length);

typedef struct {
    char text[256];
} lk_brief;

/* Escaped and cut to fit, with no allocation: `LK_FAIL(..., "%s", lk_text_brief(path).text)`. */
lk_brief lk_text_brief(const char *text);

/* Appends text with U+FFFD for each byte that is not UTF-8. */
void lk_text_repair(lk_buf *out, const char *text, size_t length);

#endif
