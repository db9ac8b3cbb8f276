/* For libraries that are loaded on demand. */
#ifndef LK_HOST_LIBRARY_H
#define LK_HOST_LIBRARY_H

#include <dlfcn.h>
#include <stdbool.h>
#include <string.h>

/* Stores a function's address in the pointer at `function`; ISO C has no cast for that. */
static inline bool lk_library_find(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

#endif
