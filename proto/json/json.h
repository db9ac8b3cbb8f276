/*
 * JSON through jansson, with its traps closed. After lk_startup every json_t lives in lk_alloc
 * memory and is wiped when freed. No message from here quotes a value.
 */
#ifndef LK_PROTO_JSON_H
#define LK_PROTO_JSON_H

#include <jansson.h>

#include "core/base/buffer.h"

enum {
    LK_MAX_JSON_DEPTH = 32,
    LK_MAX_JSON_PIECES = 512 * 1024 /* allocations of one document: one to three for a value */
};

/* The wiping allocator, for json_set_alloc_funcs. Only a program's start-up may install it. */
void *lk_json_allocate(size_t size);
void lk_json_release(void *block);

/*
 * Parses one object or array of UTF-8. LK_E_INPUT, with line and column, for bad syntax, a NUL, a
 * repeated key, trailing text or a document past the limits above. Release with json_decref.
 */
LK_MUST lk_status lk_json_load(json_t **root, const void *text, size_t length, lk_error *err);

/*
 * As lk_json_load, for a file that a person saved: in any encoding that lk_text_decode knows, in a
 * Markdown fence or not. If it does not parse as it is, a word processor's spaces and quotes are
 * undone.
 */
LK_MUST lk_status lk_json_load_saved(json_t **root, const void *bytes, size_t length,
                                     lk_error *err);

/*
 * Appends `value` with jansson's `flags` (JSON_COMPACT, JSON_INDENT(2)). A NULL value, which is
 * what a failed json_pack returns, gives LK_E_MEMORY.
 */
LK_MUST lk_status lk_json_dump(lk_buf *out, const json_t *value, size_t flags, lk_error *err);

/* These make a new value, or NULL when out of memory. */
json_t *lk_json_text(const char *text); /* bad UTF-8 becomes U+FFFD */
json_t *lk_json_base64(const void *bytes, size_t length);
json_t *lk_json_base64url(const void *bytes, size_t length);
json_t *lk_json_hex(const void *bytes, size_t length);
json_t *lk_json_time(int64_t seconds);

/*
 * These take over `value`. If it or the container is NULL, or memory runs out, they release both
 * and leave the container NULL: build a whole document, then check once.
 */
void lk_json_set(json_t **object, const char *key, json_t *value);
void lk_json_append(json_t **array, json_t *value);

#endif
