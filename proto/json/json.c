#include "proto/json/json.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

/*
 * jansson's lexer ignores a failed allocation: it drops a character, or aborts. So a load first
 * reserves all that the document could need. If an allocation then fails, the parser goes on in the
 * reserve, and its result is thrown away.
 */
static _Thread_local struct {
    uint8_t *memory;
    size_t size;
    size_t used;
} reserve;

enum {
    BYTES_PER_PIECE = 160, /* a value, its share of a growing array or table, and alignment */
    ALIGNMENT = 16
};

void *lk_json_allocate(size_t size)
{
    void *block = lk_alloc(size, 1);
    const size_t room = (size / ALIGNMENT + 1) * ALIGNMENT;
    if (block == NULL && reserve.memory != NULL && room <= reserve.size - reserve.used) {
        block = reserve.memory + reserve.used;
        reserve.used += room;
    }
    return block;
}

void lk_json_release(void *block)
{
    if ((uintptr_t)block - (uintptr_t)reserve.memory >= reserve.size) {
        lk_free(block);
    }
}

typedef struct {
    size_t depth;
    size_t pieces;
    size_t longest; /* run of bytes between two commas or brackets: no token is longer */
} extent;

static extent measure(const char *text, size_t length)
{
    extent most = {.pieces = 1};
    size_t depth = 0;
    size_t run = 0;
    bool quoted = false;
    for (size_t i = 0; i < length; i++) {
        const char c = text[i];
        if (c == '"') {
            quoted = !quoted;
            most.pieces += quoted;
        } else if (quoted) {
            i += c == '\\';
        } else if (c == '[' || c == '{' || c == ',') {
            depth += c != ',';
            most.depth = depth > most.depth ? depth : most.depth;
            most.pieces += c == ',' ? 1 : 2;
            most.longest = i - run > most.longest ? i - run : most.longest;
            run = i;
        } else if ((c == ']' || c == '}') && depth > 0) {
            depth--;
        }
    }
    most.longest = length - run > most.longest ? length - run : most.longest;
    return most;
}

static const char *cause_of(const json_error_t *error)
{
    switch (json_error_code(error)) {
    case json_error_invalid_utf8:
        return "the text is not UTF-8";
    case json_error_premature_end_of_input:
        return "the text ends too early";
    case json_error_end_of_input_expected:
        return "more text follows the end";
    case json_error_null_character:
    case json_error_null_byte_in_key:
        return "a string holds a NUL";
    case json_error_duplicate_key:
        return "a key appears twice";
    case json_error_numeric_overflow:
        return "a number is too large";
    default:
        return "a syntax error (such as a comment, a missing comma or one too many)";
    }
}

static lk_status parse(json_t **root, const char *text, size_t length, size_t needed, lk_error *err)
{
    /* Not lk_alloc, whose wiping would touch every page of what is hardly ever used. */
    reserve.memory = calloc(1, needed);
    if (reserve.memory == NULL) {
        return LK_NO_MEMORY(err);
    }
    reserve.size = needed;
    json_error_t error;
    *root = json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);
    lk_status status = LK_OK;
    if (reserve.used > 0) {
        json_decref(*root);
        *root = NULL;
        status = LK_NO_MEMORY(err);
    } else if (*root == NULL) {
        status = LK_FAIL(err, LK_E_INPUT, "not valid JSON: %s at line %d, column %d",
                         cause_of(&error), error.line, error.column);
    }
    sodium_memzero(&error, sizeof error); /* it quotes the input */
    sodium_memzero(reserve.memory, reserve.used);
    free(reserve.memory);
    memset(&reserve, 0, sizeof reserve);
    return status;
}

lk_status lk_json_load(json_t **root, const void *text, size_t length, lk_error *err)
{
    *root = NULL;
    if (length == 0) {
        return LK_FAIL(err, LK_E_INPUT, "not valid JSON: the text is empty");
    }
    if (memchr(text, 0, length) != NULL) {
        return LK_FAIL(err, LK_E_INPUT, "not valid JSON: the text holds a NUL byte");
    }
    /* jansson's own limit is deep enough to overflow a small thread's stack. */
    const extent size = measure(text, length);
    if (size.depth > LK_MAX_JSON_DEPTH) {
        return LK_FAIL(err, LK_E_INPUT, "the JSON is nested deeper than the limit of %d",
                       LK_MAX_JSON_DEPTH);
    }
    if (size.pieces > LK_MAX_JSON_PIECES) {
        return LK_FAIL(err, LK_E_INPUT, "the JSON has too many values; the limit is about %d",
                       LK_MAX_JSON_PIECES);
    }
    /* A key is copied twice, and the lexer's buffer doubles until it holds the longest token. */
    return parse(root, text, length, BYTES_PER_PIECE * size.pieces + 2 * length + 4 * size.longest,
                 err);
}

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

lk_status lk_json_load_saved(json_t **root, const void *bytes, size_t length, lk_error *err)
{
    static const unsigned attempts[] = {0, LK_TEXT_SPACES, LK_TEXT_SPACES | LK_TEXT_QUOTES};
    *root = NULL;
    lk_status status = LK_E_INPUT;
    for (size_t i = 0; i < LK_COUNT(attempts) && status == LK_E_INPUT; i++) {
        lk_buf text = {0};
        status = lk_text_decode(&text, bytes, length, attempts[i], err);
        if (status == LK_OK) {
            blank_fences(&text);
            status = lk_json_load(root, text.data, text.length, err);
        }
        lk_buf_free(&text);
    }
    return status;
}

static int add_piece(const char *piece, size_t length, void *out)
{
    lk_buf_add(out, piece, length);
    return 0;
}

lk_status lk_json_dump(lk_buf *out, const json_t *value, size_t flags, lk_error *err)
{
    if (value == NULL || json_dump_callback(value, add_piece, out, flags | JSON_ENCODE_ANY) != 0) {
        return LK_NO_MEMORY(err);
    }
    return lk_buf_check(out, err);
}

static json_t *take_string(lk_buf *text)
{
    json_t *value = text->failed ? NULL : json_stringn_nocheck(lk_buf_text(text), text->length);
    lk_buf_free(text);
    return value;
}

json_t *lk_json_text(const char *text)
{
    lk_buf valid = {0};
    lk_text_repair(&valid, text, strlen(text));
    return take_string(&valid);
}

json_t *lk_json_base64(const void *bytes, size_t length)
{
    lk_buf text = {0};
    lk_base64_add(&text, bytes, length, LK_BASE64);
    return take_string(&text);
}

json_t *lk_json_base64url(const void *bytes, size_t length)
{
    lk_buf text = {0};
    lk_base64_add(&text, bytes, length, LK_BASE64_URL);
    return take_string(&text);
}

json_t *lk_json_hex(const void *bytes, size_t length)
{
    lk_buf text = {0};
    lk_hex_add(&text, bytes, length);
    return take_string(&text);
}

json_t *lk_json_time(int64_t seconds)
{
    return json_string(lk_time_text(seconds).text);
}

void lk_json_set(json_t **object, const char *key, json_t *value)
{
    if (json_object_set_new(*object, key, value) != 0) {
        json_decref(*object);
        *object = NULL;
    }
}

void lk_json_append(json_t **array, json_t *value)
{
    if (json_array_append_new(*array, value) != 0) {
        json_decref(*array);
        *array = NULL;
    }
}
