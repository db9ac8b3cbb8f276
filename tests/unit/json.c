/* JSON, field lists, problem documents, encodings and times. */
#include "proto/json/fields.h"
#include "proto/problem.h"
#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

static size_t calls_before_failure = SIZE_MAX;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
    return calls_before_failure-- == 0 ? NULL : __real_calloc(count, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void refused(const char *text, size_t length, const char *words)
{
    json_t *root = NULL;
    lk_error err;
    assert_error(lk_json_load(&root, text, length, &err), &err, LK_E_INPUT, words);
    assert_null(root);
    assert_null(strstr(err.message, "hush"));
}

static void bad_json_is_refused_without_being_quoted(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"hush\":1,\"hush\":2}", "twice"},
        {"{\"a\":\n hush}", "line 2"},
        {"{} hush", "follows"},
        {"[\"hush\\u0000\"]", "NUL"},
        {"[\"hush\xff\"]", "UTF-8"},
        {"[\"hush", "too early"},
        {"[99999999999999999999]", "large"},
        {"", "empty"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
    }
    refused("[1\0]", 4, "NUL");
    lk_buf text = {0};
    for (size_t i = 0; i <= LK_MAX_JSON_DEPTH; i++) {
        lk_buf_add_text(&text, "[\"]\\\"]\",");
    }
    refused(lk_buf_text(&text), text.length, "nested");
    lk_buf_truncate(&text, 1);
    for (size_t i = 0; i < LK_MAX_JSON_PIECES; i++) {
        lk_buf_add_text(&text, "0,");
    }
    refused(lk_buf_text(&text), text.length, "too many values");
    /* An error after half a million values: undoing them must not take quadratic time. */
    lk_buf_truncate(&text, 1 + 2 * (LK_MAX_JSON_PIECES - 1000));
    refused(lk_buf_text(&text), text.length, "too early");
    lk_buf_free(&text);
}

static void a_failed_allocation_never_changes_a_document(void **state)
{
    (void)state;
    static const char text[] =
        "{\"a rather long key, longer than the lexer's buffer\":[1,2,3,4,5,6,"
        "7,8,9,{\"b\":\"12345678901234\"}],\"c\":1234567890123456789}";
    lk_status status = LK_E_MEMORY;
    size_t failures = 0;
    for (; status == LK_E_MEMORY; failures++) {
        json_t *root = NULL;
        lk_buf out = {0};
        calls_before_failure = failures;
        status = lk_json_load(&root, text, sizeof text - 1, NULL);
        status = status == LK_OK ? lk_json_dump(&out, root, JSON_COMPACT, NULL) : status;
        calls_before_failure = SIZE_MAX;
        assert_true(status == LK_E_MEMORY || strcmp(lk_buf_text(&out), text) == 0);
        json_decref(root);
        lk_buf_free(&out);
    }
    assert_true(failures > 20);
}

static void saved_json_keeps_curly_quotes_inside_strings(void **state)
{
    (void)state;
    static const char *const texts[] = {"\uFEFF{\"a\":\r\n\"d\u2019or\"}",
                                        "```json\n{\u201Ca\u201D:\u00A0\u201Cd'or\u201D}\n```"};
    for (size_t i = 0; i < LK_COUNT(texts); i++) {
        json_t *root = NULL;
        require_ok(lk_json_load_saved(&root, texts[i], strlen(texts[i]), NULL));
        assert_string_equal(json_string_value(json_object_get(root, "a")),
                            i == 0 ? "d\u2019or" : "d'or");
        json_decref(root);
    }
}

static void an_error_names_the_bad_field(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{}", "\"n\" is missing"},
        {"{'n':3.0}", "\"n\" must be a whole number from 1 to 5"},
        {"{'n':-1}", "\"n\" must be"},
        {"{'n':6}", "\"n\" must be"},
        {"{'n':1,'t':'abcd'}", "\"t\" has 4 bytes; the limit is 3"},
        {"{'n':1,'t':1}", "\"t\" must be a string"},
        {"{'n':1,'f':'true'}", "\"f\" must be true or false"},
        {"{'n':1,'b':'QQ'}", "\"b\" must be standard base64"},
        {"{'n':1,'x\\u001b':0}", "unknown field \"x\\x1b\"; the fields are: n, t, f, b"},
        {"[]", "object"},
        {"{'n':5,'t':null,'f':true,'b':'QQ=='}", NULL},
    };
    size_t number = 0;
    const char *text = NULL;
    bool flag = false;
    lk_buf bytes = {0};
    const lk_field fields[] = {
        {"n", .number = &number, .min = 1, .max = 5},
        {"t", .text = &text, .max = 3, .optional = true},
        {"f", .flag = &flag, .optional = true},
        {"b", .base64 = &bytes, .optional = true},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        json_t *object = quoted_json(cases[i][0]);
        lk_error err = {0};
        text = NULL;
        assert_error(lk_fields_read(object, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, &err),
                     &err, cases[i][1] == NULL ? LK_OK : LK_E_INPUT,
                     cases[i][1] == NULL ? "" : cases[i][1]);
        json_decref(object);
    }
    assert_true(number == 5 && text == NULL && flag);
    assert_string_equal(lk_buf_text(&bytes), "A");
    lk_buf_free(&bytes);
}

static void problems_travel_and_arrive_safe_to_print(void **state)
{
    (void)state;
    json_t *document = lk_problem_json(&(lk_error){LK_E_MIXED_DEALS, "a\x1b[2Jb\xff"});
    assert_string_equal(json_string_value(json_object_get(document, "code")), "mixed_deals");
    assert_int_equal(json_integer_value(json_object_get(document, "status")), 422);
    lk_buf body = {0};
    lk_error err;
    require_ok(lk_json_dump(&body, document, 0, NULL));
    assert_error(lk_problem_read(body.data, body.length, 422, &err), &err, LK_E_MIXED_DEALS,
                 "a\\x1b[2Jb\uFFFD");
    assert_error(lk_problem_read("<html>", 6, 502, &err), &err, LK_E_NETWORK, "HTTP 502");
    assert_int_equal(lk_problem_read("{\"code\":\"ok\"}", 13, 500, &err), LK_E_INTERNAL);
    json_decref(document);
    lk_buf_free(&body);
}

static void base64_has_one_spelling(void **state)
{
    (void)state;
    static const char *const bad[] = {"QR", "Q", "QQ==", "Q Q", "\xff\xff\xff\xff", "+/+/"};
    lk_buf out = {0};
    for (size_t i = 0; i < LK_COUNT(bad); i++) {
        assert_int_equal(lk_base64_decode(&out, bad[i], strlen(bad[i]), LK_BASE64_URL, NULL),
                         LK_E_INPUT);
    }
    require_ok(lk_base64_decode(&out, "QQ", 2, LK_BASE64_URL, NULL));
    lk_hex_add(&out, "\xab\x01", 2);
    lk_base64_add(&out, "\xfb\xff", 2, LK_BASE64);
    assert_string_equal(lk_buf_text(&out), "Aab01+/8=");
    assert_false(lk_hex_decode((uint8_t[2]){0}, 2, "ab0g", 4));
    lk_buf_free(&out);
}

static void times_follow_rfc_3339(void **state)
{
    (void)state;
    static const char *const same[] = {"2024-02-29T23:30:05Z", "2024-03-01t01:00:05.999+01:30",
                                       "2024-02-29T18:30:05-05:00"};
    static const char *const bad[] = {"2023-02-29T00:00:00Z",  "2024-00-10T00:00:00Z",
                                      "2024-01-01T24:00:00Z",  "2024-01-01T00:00:00",
                                      "2024-01-01T00:00:00.Z", "2024-01-01T00:00:00Z ",
                                      "2024-01-00T00:00:00Z",  "2024"};
    int64_t seconds = 0;
    for (size_t i = 0; i < LK_COUNT(same); i++) {
        assert_true(lk_time_parse(&seconds, same[i]));
        assert_int_equal(seconds, 1709249405);
    }
    assert_string_equal(lk_time_text(seconds).text, same[0]);
    assert_string_equal(lk_time_text(INT64_MAX).text, "9999-12-31T23:59:59Z");
    for (size_t i = 0; i < LK_COUNT(bad); i++) {
        assert_false(lk_time_parse(&seconds, bad[i]));
    }
    /* The C library writes these; the step is under a day, so every date to 2438 is among them. */
    for (int64_t moment = 0; moment < 14800000000; moment += 86003) {
        assert_true(lk_time_parse(&seconds, lk_time_text(moment).text));
        assert_int_equal(seconds, moment);
    }
    assert_false(lk_time_parse(&seconds, "2100-02-29T00:00:00Z"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_json_is_refused_without_being_quoted),
        cmocka_unit_test(a_failed_allocation_never_changes_a_document),
        cmocka_unit_test(saved_json_keeps_curly_quotes_inside_strings),
        cmocka_unit_test(an_error_names_the_bad_field),
        cmocka_unit_test(problems_travel_and_arrive_safe_to_print),
        cmocka_unit_test(base64_has_one_spelling),
        cmocka_unit_test(times_follow_rfc_3339),
    };
    return run_unit(tests, start_up);
}
