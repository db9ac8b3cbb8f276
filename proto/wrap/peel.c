#include "proto/wrap/peel.h"

#include "proto/text/armor.h"
#include "proto/text/text.h"
#include "proto/wrap/kind.h"
#include "proto/wrap/wrappers.h"

enum {
    LAYER_COST = 256, /* besides its bytes, so that empty parts are not free */
    MOST_PROSE = 20   /* lines before the first block */
};

typedef struct {
    lk_layer_visitor *visit;
    void *context;
    size_t budget;
    lk_error *excess;
    lk_error *err;
} walk;

typedef struct {
    lk_parts parts; /* first, so that a wrapper's pointer leads here */
    walk *walk;
    size_t depth;
    bool guessing;
    bool found;
} level;

/* The first that finds something wins, so those that can hide another's marks come first. */
static lk_wrapper *const wrappers[] = {
    lk_peel_mail,   lk_peel_soft_breaks, lk_peel_rtf,     lk_peel_json,   lk_peel_terminal,
    lk_peel_markup, lk_peel_quoted,      lk_peel_escapes, lk_peel_base64, lk_peel_columns,
};

static bool starts_with(const char *at, const char *end, const char *words)
{
    return (size_t)(end - at) >= strlen(words) && memcmp(at, words, strlen(words)) == 0;
}

static bool skip_written_block(const char **at, const char *end)
{
    const lk_text_line first = lk_take_line(at, end);
    if (!starts_with(first.start, end, "-----BEGIN LATINKEY ") || first.end[-1] != '-') {
        return false;
    }
    while (end - *at > LK_ARMOR_WIDTH && (*at)[LK_ARMOR_WIDTH] == '\n' &&
           memchr(*at, '\n', LK_ARMOR_WIDTH) == NULL) {
        *at += LK_ARMOR_WIDTH + 1;
    }
    lk_text_line line = lk_take_line(at, end);
    if (!starts_with(line.start, end, "-----END ")) {
        if (lk_line_length(line) > LK_ARMOR_WIDTH) {
            return false;
        }
        while (line.start < line.end && lk_is_base64_digit(*line.start)) {
            line.start++;
        }
        if (lk_line_length(line) > 2 || memcmp(line.start, "==", lk_line_length(line)) != 0) {
            return false;
        }
        line = lk_take_line(at, end);
    }
    return starts_with(line.start, end, "-----END ") && line.end[-1] == '-' &&
           lk_line_length(line) + 2 == lk_line_length(first);
}

static bool is_as_written(const void *bytes, size_t length)
{
    const char *at = length == 0 ? "" : bytes;
    const char *end = at + length;
    if (starts_with(at, end, "This is a latinkey share.") ||
        starts_with(at, end, "This is a reply to a latinkey")) {
        for (size_t i = 0; i < MOST_PROSE && at < end && *at != '-'; i++) {
            lk_take_line(&at, end);
        }
    }
    bool written = skip_written_block(&at, end);
    while (written && at < end) {
        written = skip_written_block(&at, end);
    }
    return written;
}

static lk_status peel(walk *all, const uint8_t *bytes, size_t length, size_t depth);

static lk_status give(lk_parts *parts, lk_buf *given)
{
    level *here = (level *)parts;
    walk *all = here->walk;
    LK_AUTO(lk_buf) part = LK_TAKE(*given);
    LK_TRY(lk_buf_check(&part, all->err));
    here->found = true;
    if (here->depth == LK_PEEL_DEPTH || part.length + LAYER_COST > all->budget) {
        lk_error_set(all->excess, LK_E_LIMIT,
                     "it has wrappers more than %d deep, or unpacks to more than %d times its size "
                     "or %d MiB; take the text out by hand",
                     LK_PEEL_DEPTH, LK_PEEL_FACTOR, LK_PEEL_MOST >> 20);
        return LK_E_LIMIT;
    }
    all->budget -= part.length + LAYER_COST;
    if (part.length == 0) {
        return LK_OK;
    }
    const lk_layer guess = {part.data, part.length, LK_LAYER_GUESS, here->depth + 1, false};
    return here->guessing ? all->visit(all->context, &guess, all->err)
                          : peel(all, part.data, part.length, here->depth + 1);
}

/* Our own limit ends only this wrapper, but a visitor's ends all. */
static lk_status run(lk_wrapper *wrapper, level *here, const lk_buf *text)
{
    lk_error *err = here->walk->err;
    err->status = LK_OK;
    const lk_status status = wrapper(&here->parts, lk_buf_text(text), text->length);
    if (status == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    return status == LK_E_LIMIT && err->status != LK_E_LIMIT ? LK_OK : status;
}

static lk_status peel(walk *all, const uint8_t *bytes, size_t length, size_t depth)
{
    lk_layer layer = {bytes, length, LK_LAYER_CORE, depth, is_as_written(bytes, length)};
    if (layer.as_written || lk_age_is_binary(bytes, length) ||
        lk_binary_kind_of(bytes, length).family != LK_FILE_UNKNOWN) {
        return all->visit(all->context, &layer, all->err);
    }
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, bytes, length, LK_TEXT_LOSSY | LK_TEXT_SPACES, all->err));
    level here = {{give}, all, depth, false, false};
    for (size_t i = 0; i < LK_COUNT(wrappers) && !here.found; i++) {
        LK_TRY(run(wrappers[i], &here, &text));
    }
    layer.role = here.found ? LK_LAYER_WRAPPER : LK_LAYER_CORE;
    LK_TRY(all->visit(all->context, &layer, all->err));
    here.guessing = true;
    return here.found ? LK_OK : run(lk_peel_pages, &here, &text);
}

lk_status lk_peel(const void *bytes, size_t length, lk_layer_visitor *visit, void *context,
                  lk_error *excess, lk_error *err)
{
    const size_t most = (LK_PEEL_MOST - LK_PEEL_LEAST) / LK_PEEL_FACTOR;
    lk_error unread;
    walk all = {visit, context, LK_PEEL_LEAST + LK_PEEL_FACTOR * (length < most ? length : most),
                excess, err != NULL ? err : &unread};
    return peel(&all, length == 0 ? (const void *)"" : bytes, length, 0);
}

static lk_status add_normal(void *context, const lk_layer *layer, lk_error *err)
{
    lk_buf *all = context;
    if (all->data == NULL) {
        return lk_armor_normalise(all, layer->bytes, layer->length, err);
    }
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, layer->bytes, layer->length, err));
    lk_buf_add(all, normal.data, normal.length);
    return lk_buf_check(all, err);
}

lk_status lk_peel_normalise(lk_buf *normal, const void *bytes, size_t length, lk_error *err)
{
    return lk_peel(bytes, length, add_normal, normal, NULL, err);
}
