/* Parses JSON within bounds on its depth, its size and its memory. */
#include "proto/json/json.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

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
    ALIGNMENT = 16,
    MOST_DOUBLINGS = 64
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
    const size_t lexer = 4 * size.longest + (size_t)MOST_DOUBLINGS * ALIGNMENT;
    return parse(root, text, length, BYTES_PER_PIECE * size.pieces + 2 * length + lexer, err);
}
