/* Decoding text as people save it, and escaping it for terminals and logs. */
#include <utf8proc.h>

#include "core/base/utf8.h"
#include "proto/text/text.h"
#include "tests/support/unit.h"

#define BYTES(literal) (literal), sizeof(literal) - 1

static void utf_8_agrees_with_utf8proc(void **state)
{
    (void)state;
    static const uint8_t tails[] = {0x41, 0x80, 0xBF, 0xC0};
    lk_buf again = {0};
    for (size_t i = 0; i < 256 * 256 * 16; i++) {
        const uint8_t bytes[] = {(uint8_t)i, (uint8_t)(i >> 8), tails[i >> 16 & 3], tails[i >> 18]};
        const size_t length = i % 7 == 0 ? 1 + i / 7 % 3 : 4;
        int32_t wanted = 0;
        const utf8proc_ssize_t size = utf8proc_iterate(bytes, (utf8proc_ssize_t)length, &wanted);
        size_t used = 0;
        const int32_t got = lk_utf8_next((const char *)bytes, length, &used);
        require(size > 0 ? got == wanted && used == (size_t)size : got == -1 && used == 1);
        if (got >= 0) {
            lk_buf_truncate(&again, 0);
            lk_utf8_add(&again, got);
            require(again.length == used && memcmp(again.data, bytes, used) == 0);
        }
    }
    lk_buf_free(&again);
}

static void every_encoding_gives_the_same_text(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t length;
    } files[] = {
        {BYTES("a \u00E9\n\U0001F511\n")},
        {BYTES("\uFEFFa \u00E9\r\n\U0001F511\r")},
        {BYTES("\xFF\xFE"
               "a\0 \0\xE9\0\r\0\n\0\x3D\xD8\x11\xDD\n\0")},
        {BYTES("a\0 \0\xE9\0\r\0\x3D\xD8\x11\xDD\n\0")},
        {BYTES("\xFE\xFF\0a\0 \0\xE9\0\n\xD8\x3D\xDD\x11\0\n")},
        {BYTES("\0a\0 \0\xE9\0\n\xD8\x3D\xDD\x11\0\n")},
        {BYTES("a\0\0\0 \0\0\0\xE9\0\0\0\n\0\0\0\x11\xF5\x01\0\n\0\0\0")},
    };
    for (size_t i = 0; i < LK_COUNT(files); i++) {
        lk_buf text = {0};
        require_ok(lk_text_decode(&text, files[i].bytes, files[i].length, 0, NULL));
        assert_string_equal(lk_buf_text(&text), files[0].bytes);
        lk_buf_free(&text);
    }
}

static void typography_is_undone_only_on_request(void **state)
{
    (void)state;
    static const char typed[] = "\u201Ca\u201D\u00A0b\u200B\u2013c\u2019";
    lk_buf text = {0};
    require_ok(lk_text_decode(&text, BYTES(typed), 0, NULL));
    assert_string_equal(lk_buf_text(&text), typed);
    lk_buf_truncate(&text, 0);
    require_ok(lk_text_decode(&text, BYTES(typed), LK_TEXT_TYPED, NULL));
    assert_string_equal(lk_buf_text(&text), "\"a\" b-c'");
    lk_buf_free(&text);
}

static void a_code_page_is_not_guessed(void **state)
{
    (void)state;
    lk_buf text = {0};
    lk_error err;
    assert_error(lk_text_decode(&text, BYTES("ann\r\nJos\xE9"), 0, &err), &err, LK_E_INPUT,
                 "line 2 is not UTF-8");
    assert_error(lk_text_decode(&text, BYTES("some text\0"), 0, &err), &err, LK_E_INPUT, "NUL");
    assert_int_equal(lk_text_decode(&text, BYTES("\xFF\xFE\x3D\xD8"), 0, NULL), LK_E_INPUT);
    require_ok(
        lk_text_decode(&text, BYTES("Jos\xE9,\xA0\x96\0"), LK_TEXT_LOSSY | LK_TEXT_TYPED, NULL));
    assert_string_equal(lk_buf_text(&text), "Jos\uFFFD, -");
    lk_buf_free(&text);
}

static void escaped_text_cannot_steer_a_terminal(void **state)
{
    (void)state;
    /* With U+202E, which reverses the text after it, and U+202C, which ends that. */
    static const char hostile[] = "Jos\u00E9\n\x1b[0m\xC2\x9B\xE2\x80\xAE\xE2\x80\xAC\xFF\0";
    static const char shown[] = "Jos\u00E9\\n\\x1b[0m\\u009b\\u202e\\u202c\\xff\\x00";
    lk_buf text = {0};
    lk_text_escape(&text, BYTES(hostile));
    assert_string_equal(lk_buf_text(&text), shown);
    assert_true(lk_text_is_plain(BYTES(shown)));
    assert_false(lk_text_is_plain(BYTES(hostile)));
    for (size_t i = 0; i < 200; i++) {
        lk_buf_add_text(&text, "\u20AC");
    }
    const lk_brief brief = lk_text_brief(lk_buf_text(&text));
    assert_non_null(strstr(brief.text, "\u20AC..."));
    lk_buf_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(utf_8_agrees_with_utf8proc),
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(typography_is_undone_only_on_request),
        cmocka_unit_test(a_code_page_is_not_guessed),
        cmocka_unit_test(escaped_text_cannot_steer_a_terminal),
    };
    return run_unit(tests, NULL);
}
