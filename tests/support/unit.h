/* cmocka with the headers that it expects, and assertions on statuses. */
#ifndef LK_TESTS_UNIT_H
#define LK_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdlib.h>
#include <string.h>

#include "core/base/status.h"

/* The abort is never reached; it tells analysers that a failed check does not return. */
#define require(condition)                                                                         \
    ((condition) ? (void)0 : (fail_at(#condition, __FILE__, __LINE__), abort()))
#define require_ok(call) require((call) == LK_OK)

static inline void fail_at(const char *what, const char *file, int line)
{
    _assert_true(0, what, file, line);
}

static inline void assert_error(lk_status got, const lk_error *err, lk_status wanted,
                                const char *words)
{
    assert_int_equal(got, wanted);
    if (strstr(err->message, words) == NULL) {
        fail_msg("\"%s\" is not in \"%s\"", words, err->message);
    }
}

#endif
