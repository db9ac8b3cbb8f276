/* What the printable pages have in common. Check `out` afterwards. */
#ifndef LK_PAPER_HTML_H
#define LK_PAPER_HTML_H

#include "core/base/buffer.h"

/* Appends untrusted text, escaped. */
void lk_html_text(lk_buf *out, const char *text);

/* Starts a page that loads nothing, as far as its title: "latinkey KIND of HOLDER". */
void lk_html_head(lk_buf *out, const char *kind, const char *holder);

/* Appends a term and its text to a <dl>, or nothing if the text is NULL or empty. */
void lk_html_fact(lk_buf *out, const char *name, const char *text);

enum {
    LK_MAX_NOTE = 400 /* bytes */
};

/* The owner's own words with their line breaks, or nothing for NULL. */
void lk_html_note(lk_buf *out, const char *note);

#endif
