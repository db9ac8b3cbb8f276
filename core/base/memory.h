/* The one allocator. Everything is wiped when freed, so no caller has to decide what is secret. */
#ifndef LK_BASE_MEMORY_H
#define LK_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#include "core/base/status.h"

/* Zeroed memory for `count` items, or NULL. A count of 0 gives a valid pointer. */
LK_MUST void *lk_alloc(size_t count, size_t size);

/* As lk_alloc, for keys: from the locked arena while it has room, else from the heap. */
LK_MUST void *lk_alloc_locked(size_t count, size_t size);

/* Wipes and frees. Accepts NULL. */
void lk_free(void *memory);

/* `LK_AUTO_FREE char *copy = lk_strdup(text);` is freed when it goes out of scope. */
#define LK_AUTO_FREE LK_CLEANUP(lk_free_variable)
void lk_free_variable(const void *address);

LK_MUST void *lk_memdup(const void *items, size_t count, size_t size);
LK_MUST char *lk_strdup(const char *text);

/* Copies a text that may be NULL, for lk_free. False when out of memory. */
LK_MUST bool lk_text_keep(char **copy, const char *text);

/*
 * Returns an array with room for at least `count` items: `items` itself (which may be NULL), or a
 * larger copy, the old one being wiped and freed. On failure returns NULL and leaves `items` alone.
 */
LK_MUST void *lk_grow(void *items, size_t count, size_t size);

/*
 * lk_alloc and lk_grow for LK_TRY: `LK_TRY(LK_NEW(deal->shares, count, err));`. They name `pointer`
 * more than once.
 */
/* NOLINTBEGIN(bugprone-sizeof-expression): the items may be pointers. */
#define LK_NEW(pointer, count, err)                                                                \
    (((pointer) = lk_alloc((count), sizeof *(pointer))) == NULL ? LK_NO_MEMORY(err) : LK_OK)
#define LK_GROW(pointer, count, err)                                                               \
    __extension__({                                                                                \
        void *lk_grown = lk_grow((pointer), (count), sizeof *(pointer));                           \
        (pointer) = lk_grown == NULL ? (pointer) : lk_grown;                                       \
        lk_grown == NULL ? LK_NO_MEMORY(err) : LK_OK;                                              \
    })
/* NOLINTEND(bugprone-sizeof-expression) */

/*
 * Creates the arena of lk_alloc_locked. Call it once, before any thread starts. Returns false when
 * the system will not lock that much; keys then live on the heap.
 */
LK_MUST bool lk_memory_lock(size_t bytes);

#endif
