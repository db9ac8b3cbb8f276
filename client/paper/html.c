#include "client/paper/html.h"

#include <string.h>

#include "proto/text/labelled.h"
#include "proto/text/text.h"

void lk_html_text(lk_buf *out, const char *text)
{
    LK_AUTO(lk_buf) plain = {0};
    lk_text_escape(&plain, text, strlen(text));
    for (size_t i = 0; i < plain.length; i++) {
        if (strchr("<>&\"'", plain.data[i]) != NULL) {
            lk_buf_printf(out, "&#%d;", plain.data[i]);
        } else {
            lk_buf_add_byte(out, plain.data[i]);
        }
    }
    out->failed |= plain.failed;
}

void lk_html_fact(lk_buf *out, const char *name, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        LK_AUTO(lk_buf) disarmed = {0};
        lk_text_disarm(&disarmed, text);
        lk_buf_printf(out, "<div><dt>%s</dt> <dd><bdi>", name);
        lk_html_text(out, lk_buf_text(&disarmed));
        out->failed |= disarmed.failed;
        lk_buf_add_text(out, "</bdi></dd></div>\n");
    }
}

void lk_html_head(lk_buf *out, const char *kind, const char *holder)
{
    lk_buf_printf(out,
                  "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
                  "<meta http-equiv=\"Content-Security-Policy\" "
                  "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
                  /* A translating browser would send the lines away, and change them. */
                  "<meta name=\"google\" content=\"notranslate\">\n"
                  "<title>latinkey %s of ",
                  kind);
    lk_html_text(out, holder);
    lk_buf_add_text(out, "</title>\n");
}

void lk_html_note(lk_buf *out, const char *note)
{
    if (note == NULL || *note == '\0') {
        return;
    }
    lk_buf_add_text(out, "<div class=\"note\" dir=\"auto\">");
    while (*note != '\0') {
        LK_AUTO(lk_buf) line = {0};
        lk_buf_add(&line, note, strcspn(note, "\r\n"));
        note += strcspn(note, "\r\n");
        note += strspn(note, "\r\n");
        LK_AUTO(lk_buf) disarmed = {0};
        lk_text_disarm(&disarmed, lk_buf_text(&line));
        lk_html_text(out, lk_buf_text(&disarmed));
        lk_buf_add_text(out, *note == '\0' ? "" : "<br>");
        out->failed |= line.failed || disarmed.failed;
    }
    lk_buf_add_text(out, "</div>\n");
}
