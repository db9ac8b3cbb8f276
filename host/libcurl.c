#include "host/libcurl.h"

#include <stdlib.h>

#include "core/base/memory.h"
#include "host/library.h"

lk_libcurl lk_curl;

static void *note_failure(void *memory)
{
    if (memory == NULL) {
        lk_curl.out_of_memory = true;
    }
    return memory;
}

/* libcurl's buffers hold tokens, shares and secrets, so it gets the allocator that wipes. */
static void *allocate_items(size_t count, size_t size)
{
    return note_failure(lk_alloc(count, size));
}

static void *allocate(size_t size)
{
    return allocate_items(size, 1);
}

static void *reallocate(void *memory, size_t size)
{
    return note_failure(lk_grow(memory, size, 1));
}

static char *duplicate(const char *text)
{
    return note_failure(lk_strdup(text));
}

lk_status lk_curl_load(lk_error *err)
{
    static bool loaded;
    if (loaded) {
        return LK_OK;
    }
    /* libcurl would write the keys of every TLS session there. */
    unsetenv("SSLKEYLOGFILE");
    void *library = dlopen("libcurl.so.4", RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) lk_library_find(library, "curl_" #name, &lk_curl.name)
    if (library == NULL || !FIND(global_init_mem) || !FIND(easy_init) || !FIND(easy_setopt) ||
        !FIND(easy_perform) || !FIND(easy_getinfo) || !FIND(easy_cleanup) || !FIND(easy_strerror)) {
        return LK_FAIL(err, LK_E_IO, "this command needs libcurl; install libcurl4 (%s)",
                       dlerror());
    }
#undef FIND
    loaded = lk_curl.global_init_mem(CURL_GLOBAL_DEFAULT, allocate, lk_free, reallocate, duplicate,
                                     allocate_items) == CURLE_OK;
    return loaded ? LK_OK : LK_FAIL(err, LK_E_INTERNAL, "libcurl does not start");
}

void lk_curl_close(CURL *handle)
{
    if (handle != NULL) {
        lk_curl.easy_cleanup(handle);
    }
}
