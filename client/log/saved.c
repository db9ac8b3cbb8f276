#include "client/log/saved.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/input.h"
#include "core/base/memory.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

#define TOKEN_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
#define WRAPPING " \t\n>"

enum {
    MAX_FILE = 16 * 1024 * 1024,
    MAX_TOKEN = 1024
};

void lk_saved_head_write(lk_buf *out, const lk_log_head *head, const char *token)
{
    lk_buf_printf(out, "latinkey log head: record %" PRId64 ", signed %s by %s\n%s\n",
                  head->sequence, lk_time_text(head->signed_at).text,
                  lk_paserk_of(&head->dealer).text, token);
}

/* What follows the header if a token starts here, even one wrapped in mid-header; else NULL. */
static const char *after_header(const char *text)
{
    for (const char *wanted = LK_TOKEN_HEADER; *wanted != '\0'; wanted++) {
        if (*text != *wanted) {
            return NULL;
        }
        text += 1 + strspn(text + 1, WRAPPING);
    }
    return text;
}

/* A wrapped token has no mark at its end, so pieces are joined until the signature fits. */
static lk_status open_pieces(lk_log_head *head, const char *text, lk_error *err)
{
    char token[MAX_TOKEN] = LK_TOKEN_HEADER;
    size_t length = strlen(LK_TOKEN_HEADER);
    lk_status status = LK_E_LOG_BROKEN;
    while (status == LK_E_LOG_BROKEN) {
        text += strspn(text, WRAPPING);
        const size_t piece = strspn(text, TOKEN_DIGITS);
        if (piece == 0 || piece > sizeof token - length) {
            return LK_FAIL(err, LK_E_INPUT, "it is cut off or altered; use another copy");
        }
        memcpy(token + length, text, piece);
        length += piece;
        text += piece;
        status = lk_log_head_open(head, token, length, err);
    }
    return status;
}

static lk_status add_head(lk_saved_heads *heads, const char *text, lk_error *err)
{
    LK_TRY(LK_GROW(heads->items, heads->count + 1, err));
    LK_TRY(open_pieces(&heads->items[heads->count], text, err));
    heads->count++;
    return LK_OK;
}

static int by_sequence(const void *a, const void *b)
{
    const int64_t left = ((const lk_log_head *)a)->sequence;
    const int64_t right = ((const lk_log_head *)b)->sequence;
    return (left > right) - (left < right);
}

lk_status lk_saved_heads_read(lk_saved_heads *heads, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_input_text(&text, path, MAX_FILE, LK_TEXT_TYPED | LK_TEXT_LOSSY, err));
    const size_t earlier = heads->count;
    for (size_t at = 0; at < text.length; at++) {
        const char *body = after_header(lk_buf_text(&text) + at);
        const lk_status status = body == NULL ? LK_OK : add_head(heads, body, err);
        if (status != LK_OK) {
            lk_error_prefix(err, "%s: head %zu", lk_input_name(path), heads->count - earlier + 1);
            return status;
        }
    }
    if (heads->count == earlier) {
        return LK_FAIL(err, LK_E_INPUT, "%s holds no head of a log; `latinkey log head` prints one",
                       lk_input_name(path));
    }
    qsort(heads->items, heads->count, sizeof *heads->items, by_sequence);
    return LK_OK;
}

void lk_saved_heads_free(lk_saved_heads *heads)
{
    lk_free(heads->items);
    *heads = (lk_saved_heads){0};
}
