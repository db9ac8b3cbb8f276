/* Loads JSON as a person saved it. */
#include "proto/json/json.h"

#include <string.h>

#include "proto/text/text.h"

/* Blanks the lines of a Markdown fence, which keeps the line numbers. No JSON line starts so. */
static void blank_fences(lk_buf *text)
{
    for (size_t at = 0; at < text->length;) {
        char *line = (char *)text->data + at;
        const size_t length = strcspn(line, "\n");
        if (strncmp(line + strspn(line, " \t"), "```", 3) == 0) {
            memset(line, ' ', length);
        }
        at += length + 1;
    }
}

static lk_status load_as(json_t **root, const void *bytes, size_t length, unsigned options,
                         lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, bytes, length, options, err));
    blank_fences(&text);
    return lk_json_load(root, text.data, text.length, err);
}

lk_status lk_json_load_saved(json_t **root, const void *bytes, size_t length, lk_error *err)
{
    static const unsigned attempts[] = {0, LK_TEXT_SPACES, LK_TEXT_SPACES | LK_TEXT_QUOTES};
    *root = NULL;
    lk_status status = LK_E_INPUT;
    for (size_t i = 0; i < LK_COUNT(attempts) && status == LK_E_INPUT; i++) {
        status = load_as(root, bytes, length, attempts[i], err);
    }
    return status;
}
