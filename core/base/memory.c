#include "core/base/memory.h"

#include <pthread.h>
#include <sodium.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Precedes every block, and keeps it aligned. */
typedef struct {
    _Alignas(max_align_t) size_t bytes;
} header;

enum {
    GRAIN = 128
};

/* One mapping rather than sodium_malloc, which costs four pages a key and fails to lock silently.
 */
static struct {
    pthread_mutex_t lock;
    uint8_t *memory;
    uint8_t *used; /* a flag for each grain */
    size_t grains;
} arena = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool total_bytes(size_t count, size_t size, size_t *bytes)
{
    return !__builtin_mul_overflow(count, size, bytes) && *bytes < PTRDIFF_MAX / 2;
}

static size_t grains_for(size_t bytes)
{
    return (sizeof(header) + bytes + GRAIN - 1) / GRAIN;
}

void *lk_alloc(size_t count, size_t size)
{
    size_t bytes = 0;
    header *block = total_bytes(count, size, &bytes) ? calloc(1, sizeof *block + bytes) : NULL;
    if (block == NULL) {
        return NULL;
    }
    block->bytes = bytes;
    return block + 1;
}

void *lk_alloc_locked(size_t count, size_t size)
{
    size_t bytes = 0;
    if (!total_bytes(count, size, &bytes)) {
        return NULL;
    }
    const size_t wanted = grains_for(bytes);
    header *block = NULL;
    pthread_mutex_lock(&arena.lock);
    for (size_t end = 0, run = 0; end < arena.grains && block == NULL; end++) {
        run = arena.used[end] ? 0 : run + 1;
        if (run == wanted) {
            memset(arena.used + end + 1 - run, 1, run);
            block = (header *)(void *)(arena.memory + (end + 1 - run) * GRAIN);
        }
    }
    pthread_mutex_unlock(&arena.lock);
    if (block == NULL) {
        return lk_alloc(count, size);
    }
    block->bytes = bytes;
    return block + 1;
}

void lk_free(void *memory)
{
    if (memory == NULL) {
        return;
    }
    header *block = (header *)memory - 1;
    const size_t bytes = block->bytes;
    sodium_memzero(block, sizeof *block + bytes);
    const size_t grain = ((uintptr_t)block - (uintptr_t)arena.memory) / GRAIN;
    if (grain >= arena.grains) {
        free(block);
        return;
    }
    pthread_mutex_lock(&arena.lock);
    memset(arena.used + grain, 0, grains_for(bytes));
    pthread_mutex_unlock(&arena.lock);
}

void lk_free_variable(const void *address)
{
    void *memory = NULL;
    memcpy(&memory, address, sizeof memory);
    lk_free(memory);
}

void *lk_memdup(const void *items, size_t count, size_t size)
{
    void *copy = lk_alloc(count, size);
    if (copy != NULL && count > 0) {
        memcpy(copy, items, count * size);
    }
    return copy;
}

char *lk_strdup(const char *text)
{
    return lk_memdup(text, strlen(text) + 1, 1);
}

bool lk_text_keep(char **copy, const char *text)
{
    *copy = text == NULL ? NULL : lk_strdup(text);
    return text == NULL || *copy != NULL;
}

void *lk_grow(void *items, size_t count, size_t size)
{
    const size_t have = items == NULL ? 0 : ((const header *)items - 1)->bytes;
    size_t bytes = 0;
    if (!total_bytes(count, size, &bytes)) {
        return NULL;
    }
    if (items != NULL && bytes <= have) {
        return items;
    }
    void *larger = lk_alloc(bytes > 2 * have ? bytes : 2 * have, 1);
    if (larger != NULL && items != NULL) {
        memcpy(larger, items, have);
        lk_free(items);
    }
    return larger;
}

bool lk_memory_lock(size_t bytes)
{
    const size_t grains = bytes / GRAIN;
    const size_t mapped = grains * GRAIN + grains;
    uint8_t *memory =
        mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        return false;
    }
    if (sodium_mlock(memory, mapped) != 0) {
        munmap(memory, mapped);
        return false;
    }
    arena.memory = memory;
    arena.used = memory + grains * GRAIN;
    arena.grains = grains;
    return true;
}
