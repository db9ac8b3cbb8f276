#include "server/notices/sentence.h"

#include <ctype.h>
#include <string.h>

#include "core/base/utf8.h"
#include "proto/text/text.h"

enum {
    TO_FULL_WIDTH = 0xFF01 - '!',
    MOST_ITEMS = 12
};

/* <x> is member x of the data, in quotes; {x} is one that the dealer made; [...] needs them all. */
#define DEAL "deal {deal}[ <label>]"
static const char *const sentences[][2] = {
    {"ceremony.opened",
     "<actor> opened ceremony {ceremony} ({purpose}) for " DEAL ".[ Its deadline is {deadline}.]"},
    {"ceremony.completed", "Ceremony {ceremony} ({purpose}) for " DEAL " has its quorum: <holders>."
                           "[ A holder can veto it until {releases_at}.]"},
    {"ceremony.vetoed", "<holder> vetoed ceremony {ceremony} for " DEAL "."},
    {"ceremony.collected", "<actor> collected the result of ceremony {ceremony} for " DEAL "."},
    {"holder.revoked", "<actor> revoked <holder> in " DEAL ".[ Reason: <reason>]"},
    {"holder.appointed", "<actor> appointed <holder> to stand for <stands_for> in " DEAL "."},
    {"token.created", "<actor> made the admin token <name>."},
    {"token.revoked", "<actor> revoked the {role} token <name>."},
    {"key.changed", "The dealer's signing key was changed."},
    {"check.failed", "A check of the dealer failed ({subjects}). Run latinkeyd check for details."},
    {"drill.overdue", "A drill of " DEAL " has been overdue since {due}."},
};

static bool is_among(int32_t character, const char *set)
{
    return character > 0 && character < 0x80 && strchr(set, character) != NULL;
}

/*
 * Services differ in their markup and their escapes, and link a bare host name. So each ASCII mark
 * that could mean something becomes its full-width twin, which means nothing to any of them.
 */
static void add_inert(lk_buf *out, const char *raw, const char *spared)
{
    const lk_brief brief = lk_text_brief(raw);
    const size_t length = strlen(brief.text);
    for (size_t at = 0; at < length;) {
        const int32_t next = lk_utf8_next(brief.text, length, &at);
        if (next == '.' || next == 0x3002 || next == 0xFF0E || next == 0xFF61) {
            lk_buf_add_text(out, LK_INERT_STOP); /* all four divide a host name */
        } else if (next == 0x201C || next == 0x201D) {
            lk_buf_add_byte(out, '\''); /* so that the text cannot close its own quotes */
        } else if (next > ' ' && next <= '~' && !isalnum(next) && !is_among(next, spared)) {
            lk_utf8_add(out, next + TO_FULL_WIDTH);
        } else {
            lk_utf8_add(out, next > 0 ? next : 0xFFFD);
        }
    }
}

static void add_text(lk_buf *out, const char *text, bool quoted)
{
    const bool is_time = strlen(text) > 0 && text[strspn(text, "0123456789-T:Z")] == '\0';
    lk_buf_add_text(out, quoted ? "\u201c" : "");
    add_inert(out, text, is_time && !quoted ? "-:" : "-,'?()");
    lk_buf_add_text(out, quoted ? "\u201d" : "");
}

/* Whether there was anything to add. */
static bool add_value(lk_buf *out, const json_t *value, bool quoted)
{
    if (json_is_string(value)) {
        add_text(out, json_string_value(value), quoted);
    }
    for (size_t i = 0; i < json_array_size(value) && i < MOST_ITEMS; i++) {
        const char *item = json_string_value(json_array_get(value, i));
        lk_buf_add_text(out, i == 0 ? "" : ", ");
        add_text(out, item == NULL ? "" : item, quoted);
    }
    if (json_array_size(value) > MOST_ITEMS) {
        lk_buf_printf(out, " and %zu more", json_array_size(value) - MOST_ITEMS);
    }
    return json_string_length(value) > 0 || json_array_size(value) > 0;
}

static void fill(lk_buf *out, const char *form, const json_t *data)
{
    size_t optional_from = 0;
    bool whole = true;
    for (const char *at = form; *at != '\0'; at++) {
        if (*at == '<' || *at == '{') {
            const size_t length = strcspn(at + 1, ">}");
            whole &= add_value(out, json_object_getn(data, at + 1, length), *at == '<');
            at += length + 1;
        } else if (*at == '[') {
            optional_from = out->length;
            whole = true;
        } else if (*at != ']') {
            lk_buf_add(out, at, 1);
        } else if (!whole) {
            lk_buf_truncate(out, optional_from);
        }
    }
}

void lk_sentence_write(lk_buf *out, const char *type, const json_t *data)
{
    lk_buf_add_text(out, "latinkey: ");
    for (size_t i = 0; i < LK_COUNT(sentences); i++) {
        if (strcmp(sentences[i][0], type) == 0) {
            fill(out, sentences[i][1], data);
            return;
        }
    }
    add_text(out, type, true); /* queued by a later release */
}
