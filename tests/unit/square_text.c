#include "tests/support/unit.h"

#include "core/base/limits.h"
#include "proto/square/text.h"

static void expect_square(const char *text, const char *expected, bool expected_from_zero)
{
    lk_square square;
    lk_error err;
    bool from_zero = false;
    if (lk_square_parse(&square, text, &from_zero, &err) != LK_OK) {
        fail_msg("%s\n%s", text, err.message);
    }
    lk_buf printed = {0};
    lk_square_print(&printed, &square);
    if (strcmp(lk_buf_text(&printed), expected) != 0 || from_zero != expected_from_zero) {
        fail_msg("%s\nwas read as\n%s", text, lk_buf_text(&printed));
    }
    lk_buf_free(&printed);
    lk_square_free(&square);
}

static void reads_every_form_of_a_full_square(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "1 2 3\n2 3 1\n3 1 2",
        "\xEF\xBB\xBF  1  2\xC2\xA0 3 \r\n\r\n2 3 1\r3 1 2\r\n",
        "1\t2\t3\n2\t3\t1\n3\t1\t2\n",
        "\t1\t\t2\t\t3\n\t2\t\t3\t\t1\n\t3\t\t1\t\t2\n",
        "1,2,3\n2,3,1\n3,1,2\n",
        "1; 2; 3;\n2; 3; 1;\n3; 1; 2;\n",
        "sep=;\n\"1\";\"2\";\"3\"\n\"2\";\"3\";\"1\"\n\"3\";\"1\";\"2\"\n",
        "Carr\xC3\xA9 L3 (order 3),,,\n,,,\n,1,2,3\n,2,3,1\n,3,1,2\n,,,\n,,,\n",
        "c1,c2,c3\n1.0,2.0,3.0\n2.0,3.0,1.0\n3.0,1.0,2.0\n",
        "1.000e+00 2.000e+00 3.000e+00\n2 3 1\n3 1 2\n",
        "0,1,2\n1,2,3\n2,3,1\n3,1,2\n",
        "3\n1 2 3\n2 3 1\n3 1 2\n",
        "row a b c\n1 1 2 3\n2 2 3 1\n3 3 1 2\n",
        "# cyclic\n```text\n1 2 3 # first\n2 3 1\n3 1 2\n```\n",
        "| a | b | c |\n|---|---|---|\n| 1 | 2 | 3 |\n| 2 | 3 | 1 |\n| 3 | 1 | 2 |\n",
        "[[1, 2, 3], [2, 3, 1], [3, 1, 2]]",
        "gap> L := [ [ 1 .. 3 ], [ 2, 3,\n 1 ], [ 3, 1, 2 ] ];",
        "array([[1, 2, 3],\n       [2, 3, 1],\n       [3, 1, 2]])",
        "[[1 2 3]\n [2 3 1]\n [3 1 2]]",
        "[1, 2, 3]\n[2, 3, 1]\n[3, 1, 2]\n",
        "((1, 2, 3), (2, 3, 1), (3, 1, 2))",
        "{\"square\": [[1,2,3],[2,3,1],[3,1,2]]}",
        "[1 2 3; 2 3 1; 3 1 2]",
        "123/231/312\n",
        "123\n231\n312\n",
    };
    for (size_t i = 0; i < LK_COUNT(forms); i++) {
        expect_square(forms[i], "1 2 3\n2 3 1\n3 1 2\n", false);
    }
    expect_square("0 1 2\n1 2 0\n2 0 1\n", "1 2 3\n2 3 1\n3 1 2\n", true);
}

static void reads_every_form_of_an_empty_cell(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "1 . .\n. . .\n. . 2\n",
        "1 0 0\n0 0 0\n0 0 2\n",
        "1 _ _\n_ _ _\n_ _ 2\n",
        "1,,\n,,\n,,2\n",
        "title\n1;;\n;;\n;;2\n",
        "1\t\t\n\t\t\n\t\t2\n",
        "1\n\t\n\t\t2\n",
        "[[1, None, None], [None, None, None], [None, None, 2]]",
        "[ [ 1 ], [  ], [ ,, 2 ] ]",
        "1../.../..2",
    };
    for (size_t i = 0; i < LK_COUNT(forms); i++) {
        expect_square(forms[i], "1 . .\n. . .\n. . 2\n", false);
    }
    expect_square("0 . .\n. . .\n. . 1\n", "1 . .\n. . .\n. . 2\n", true);
    expect_square("0 2 3\n2 3 1\n3 1 2\n", ". 2 3\n2 3 1\n3 1 2\n", false);
    expect_square("1,2,\n2,1,\n,,\n", "1 2 .\n2 1 .\n. . .\n", false);
}

static void names_the_cause_of_a_refusal(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "found no square"},
        {"a b\nb a\n", "found no square"},
        {"1 2 3\n2 3\n3 1 2\n", "row 2 (line 2) has 2 cells"},
        {"[[1,2,3],[2,3],[3,1,2]]", "row 2 (line 1) has 2 cells"},
        {"1 2 3\n2 3 1\n", "it has 2 rows"},
        {"1 2 x\n2 3 1\n3 1 2\n", "line 1 has words"},
        {"1 2 3\n2 x 1\n3 1 2\n", "line 2 has a cell that is neither"},
        {"[[1,2,3],[2,3,1],[3,1", "cut off"},
        {"0 0 .\n. . .\n. . 1\n", "0 is ambiguous"},
        {",,\n1,,\n,,2\n,,\n", "a blank row could be a margin"},
        {"1,2\n2,#N/A\n", "line 2 has a cell that is neither"},
        {"1 2\n2 1.5\n", "line 2 has a cell that is neither"},
        {"1 2\n1 2\n", "not Latin"},
        {"1 2\n2 99999999999999\n", "row 2, column 2 needs a symbol from 1 to 2"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_square square;
        lk_error err;
        assert_error(lk_square_parse(&square, cases[i][0], NULL, &err), &err, LK_E_INPUT,
                     cases[i][1]);
        assert_null(square.cells);
    }
}

static void reads_the_largest_order_and_no_larger(void **state)
{
    (void)state;
    for (size_t order = LK_MAX_ORDER; order <= LK_MAX_ORDER + 1; order++) {
        lk_buf text = {0};
        for (size_t cell = 0; cell < order * order; cell++) {
            lk_buf_printf(&text, "%3zu%c", (cell / order + cell) % order + 1,
                          (cell + 1) % order == 0 ? '\n' : ' ');
        }
        lk_square square;
        if (order == LK_MAX_ORDER) {
            expect_square(lk_buf_text(&text), lk_buf_text(&text), false);
        } else {
            assert_int_equal(lk_square_parse(&square, lk_buf_text(&text), NULL, NULL), LK_E_LIMIT);
        }
        lk_buf_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_form_of_a_full_square),
        cmocka_unit_test(reads_every_form_of_an_empty_cell),
        cmocka_unit_test(names_the_cause_of_a_refusal),
        cmocka_unit_test(reads_the_largest_order_and_no_larger),
    };
    return run_unit(tests, NULL);
}
