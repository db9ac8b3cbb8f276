/* cmocka with the headers that it expects, and assertions on statuses. */
#ifndef LK_TESTS_UNIT_H
#define LK_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/status.h"

/* LK_CASE picks cases by name. A name that picks none must not look like a pass. */
static inline int run_cases(const struct CMUnitTest *tests, size_t count, CMFixtureFunction setup)
{
    const char *wanted = getenv("LK_CASE");
    size_t picked = 0;
    for (size_t i = 0; i < count; i++) {
        picked += wanted == NULL || fnmatch(wanted, tests[i].name, 0) == 0;
    }
    if (picked == 0) {
        print_error("No case is named %s.\n", wanted);
        return 1;
    }
    cmocka_set_test_filter(wanted);
    return _cmocka_run_group_tests("tests", tests, count, setup, NULL);
}
#define run_unit(tests, setup) run_cases((tests), LK_COUNT(tests), (setup))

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
