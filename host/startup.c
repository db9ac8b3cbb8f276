#include "host/startup.h"

#include <errno.h>
#include <sodium.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "core/base/memory.h"
#include "proto/json/json.h"

static bool forbid_core_dumps(void)
{
#ifndef __SANITIZE_ADDRESS__ /* LeakSanitizer has to trace the process */
    /* The size limit alone does not bind a dump that is piped to a crash reporter. */
    if (prctl(PR_SET_DUMPABLE, 0, 0, 0, 0) != 0) {
        return false;
    }
#endif
    return setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0;
}

lk_status lk_startup(size_t locked_bytes, bool *locked, lk_error *err)
{
    if (!forbid_core_dumps()) {
        return LK_FAIL(err, LK_E_IO, "cannot turn core dumps off: %s", strerror(errno));
    }
    if (sodium_init() < 0) {
        return LK_FAIL(err, LK_E_INTERNAL, "libsodium cannot start");
    }
    json_set_alloc_funcs(lk_json_allocate, lk_json_release);
    json_object_seed(randombytes_random() | 1U);
    const bool have_arena = locked_bytes > 0 && lk_memory_lock(locked_bytes);
    if (locked != NULL) {
        *locked = have_arena;
    }
    return LK_OK;
}
