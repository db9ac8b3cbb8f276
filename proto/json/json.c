#include "proto/json/json.h"

#include <setjmp.h>
#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

/*
 * jansson's lexer ignores a failed allocation: it drops a character, or aborts. So during a load
 * the allocator never returns NULL. It jumps out, and we free the blocks that it has listed.
 */
static _Thread_local struct {
    bool active;
    jmp_buf escape;
    void **blocks;
    size_t count;
    void *retired; /* listed blocks that jansson has released, each pointing to the next */
} loading;

enum {
    RECENT_BLOCKS = 16
};

static void *allocate(size_t size)
{
    if (!loading.active) {
        return lk_alloc(size, 1);
    }
    void **blocks = loading.count < LK_MAX_JSON_PIECES
                        ? lk_grow(loading.blocks, loading.count + 64, sizeof *blocks)
                        : NULL;
    if (blocks != NULL) {
        loading.blocks = blocks;
        blocks[loading.count] = lk_alloc(size < sizeof(void *) ? sizeof(void *) : size, 1);
    }
    if (blocks == NULL || blocks[loading.count] == NULL) {
        longjmp(loading.escape, 1);
    }
    return blocks[loading.count++];
}

/*
 * The parser mostly frees what it allocated last, but after a syntax error it frees the whole tree,
 * oldest first. Searching the list for each block would take quadratic time, so old ones wait.
 */
static void release(void *block)
{
    if (!loading.active || block == NULL) {
        lk_free(block);
        return;
    }
    for (size_t i = loading.count; i > 0 && loading.count - i < RECENT_BLOCKS; i--) {
        if (loading.blocks[i - 1] == block) {
            loading.blocks[i - 1] = loading.blocks[--loading.count];
            lk_free(block);
            return;
        }
    }
    *(void **)block = loading.retired;
    loading.retired = block;
}

static void free_retired(void)
{
    while (loading.retired != NULL) {
        void *block = loading.retired;
        loading.retired = *(void **)block;
        lk_free(block);
    }
}

void lk_json_start(void)
{
    json_set_alloc_funcs(allocate, release);
    json_object_seed(randombytes_random() | 1U);
}

/* jansson's own limit is deep enough to overflow a small thread's stack. */
static bool too_deep(const char *text, size_t length)
{
    size_t depth = 0;
    bool quoted = false;
    for (size_t i = 0; i < length && depth <= LK_MAX_JSON_DEPTH; i++) {
        if (quoted && text[i] == '\\') {
            i++;
        } else if (text[i] == '"') {
            quoted = !quoted;
        } else if (!quoted && (text[i] == '[' || text[i] == '{')) {
            depth++;
        } else if (!quoted && (text[i] == ']' || text[i] == '}') && depth > 0) {
            depth--;
        }
    }
    return depth > LK_MAX_JSON_DEPTH;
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

static lk_status parse(json_t **root, const char *text, size_t length, json_error_t *error,
                       lk_error *err)
{
    if (setjmp(loading.escape) == 0) {
        *root = json_loadb(text, length, JSON_REJECT_DUPLICATES, error);
        free_retired();
        return *root != NULL ? LK_OK
                             : LK_FAIL(err, LK_E_INPUT, "not valid JSON: %s at line %d, column %d",
                                       cause_of(error), error->line, error->column);
    }
    for (size_t i = 0; i < loading.count; i++) {
        lk_free(loading.blocks[i]);
    }
    loading.retired = NULL;
    return loading.count < LK_MAX_JSON_PIECES
               ? LK_NO_MEMORY(err)
               : LK_FAIL(err, LK_E_INPUT, "the JSON has too many values; the limit is about %d",
                         LK_MAX_JSON_PIECES);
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
    if (too_deep(text, length)) {
        return LK_FAIL(err, LK_E_INPUT, "the JSON is nested deeper than the limit of %d",
                       LK_MAX_JSON_DEPTH);
    }
    json_error_t error;
    loading.active = true;
    const lk_status status = parse(root, text, length, &error, err);
    lk_free(loading.blocks);
    loading.blocks = NULL;
    loading.count = 0;
    loading.active = false;
    sodium_memzero(&error, sizeof error); /* it quotes the input */
    return status;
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

json_t *lk_json_packed(const void *bytes, size_t length)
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
