#include "tests/support/unit.h"

#include "core/base/limits.h"
#include "proto/square/list.h"
#include "proto/square/text.h"

static void expect_square(const char *text, const char *expected, bool expected_from_zero)
{
    LK_AUTO(lk_square_list) list = {0};
    LK_AUTO(lk_buf) printed = {0};
    lk_error err;
    lk_notation notation;
    if (lk_square_list_parse(&list, text, &notation, &err) != LK_OK) {
        fail_msg("%s\n%s", text, err.message);
    }
    for (size_t i = 0; i < list.count; i++) {
        lk_square_print(&printed, &list.squares[i]);
    }
    if (strcmp(lk_buf_text(&printed), expected) != 0 || notation.from_zero != expected_from_zero) {
        fail_msg("%s\nwas read as\n%s", text, lk_buf_text(&printed));
    }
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
        "123231312",
        "Cyclic\n123 231 312\n",
        "[1, 2, 3, 2, 3, 1, 3, 1, 2]",
        "A B C\nB C A\nC A B\n",
        "My square\nA B C\nA B C\nB C A\nC A B\n",
        "[['x', 'y', 'z'], ['y', 'z', 'x'], ['z', 'x', 'y']]",
        "abc/bca/cab",
        "a,b,c\nb,c,a\nc,a,b\n,,\n,,\n",
        "Square one\nABC\nBCA\nCAB\n",
        ",1,2,3\n1,1,2,3\n2,2,3,1\n3,3,1,2\n",
        "\\begin{array}{c|ccc}\\cdot&a&b&c\\\\\\hline a&a&b&c\\\\b&b&c&a\\\\c&c&a&b\\end{array}",
        "\\begin{array}{c|ccc}\\circ&1&2&3\\\\\\hline 1&1&2&3\\\\2&2&3&1\\\\3&3&1&2\\end{array}",
        "ABCBCACAB",
        ("\\begin{array}{|c|c|c|}\\hline\r1 & 2 & 3\\\\ "
         "\\hline\r2&3&1\\\\\r3&1&2\\\\\\hline\\end{array}"),
        "$L_{3} = \\begin{pmatrix} a&b&c \\\\[2pt] b&c&a \\cr c&a&b \\end{pmatrix}$",
        ("\\begin{table}[h]\\begin{tabular}[t]{*{3}{p{1em}}} % 4 & 5\n$\\mathbf{1}$ & {\\bf 2} &\n"
         "\\cellcolor[gray]{0.9}3\\\\\\cline{1-2}2&\\textcolor{red}{3}&1\\\\3&1&2\\end{tabular}\n"
         "\\caption{Order 3}\\end{table}"),
        "1 & 2 & 3 \\\\\n2 & 3 & 1 \\\\\n3 & 1 & 2\n",
        "# \\begin{array}\na b c\n1 2 3\n2 3 1\n3 1 2\n",
    };
    for (size_t i = 0; i < LK_COUNT(forms); i++) {
        expect_square(forms[i], "1 2 3\n2 3 1\n3 1 2\n", false);
    }
    expect_square("0 1 2\n1 2 0\n2 0 1\n", "1 2 3\n2 3 1\n3 1 2\n", true);
    expect_square("012120201\n", "1 2 3\n2 3 1\n3 1 2\n", true);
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
        "1.......2",
        "100000002",
        "A . .\n. . .\n. . B\n",
        "a,,\n,,\n,,b\n",
        "\\begin{bmatrix} 1 & \\cdot & - \\\\ & \\phantom{3} & ~ \\\\ && 2 \\end{bmatrix}",
    };
    for (size_t i = 0; i < LK_COUNT(forms); i++) {
        expect_square(forms[i], "1 . .\n. . .\n. . 2\n", false);
    }
    expect_square("0 . .\n. . .\n. . 1\n", "1 . .\n. . .\n. . 2\n", true);
    expect_square("[ 0 -1 -1]\n[-1 -1 -1]\n[-1 -1  1]\n", "1 . .\n. . .\n. . 2\n", true);
    expect_square("-1.0,\xE2\x88\x92"
                  "1\n-1,1.0\n",
                  ". .\n. 2\n", true);
    expect_square("-1 -1 -1\n0 1 2\n1 2 0\n", ". . .\n1 2 3\n2 3 1\n", true);
    expect_square("0-\n-1\n", "1 .\n. 2\n", true);
    expect_square("a,b,c\n,,\n,,\n,,\n", ". . .\n. . .\n. . .\n", false);
    expect_square("1 -1\n-1 2\n", "1 .\n. 2\n", false);
    expect_square("0 2 3\n2 3 1\n3 1 2\n", ". 2 3\n2 3 1\n3 1 2\n", false);
    expect_square("1,2,\n2,1,\n,,\n", "1 2 .\n2 1 .\n. . .\n", false);
}

static void reads_many_squares(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "123231312\n1221\n",
        "123/231/312\n\n12/21 # small\n",
        "1 2 3 2 3 1 3 1 2\n1 2 2 1\n",
        "1 2 3\n2 3 1\n3 1 2\n\n1 2\n2 1\n",
        "L3.1\n123\n231\n312\nSquare 2\n12\n21\n",
        "3\n1 2 3\n2 3 1\n3 1 2\n2\n1 2\n2 1\n",
        "a,b,c\n1,2,3\n2,3,1\n3,1,2\n,,\n1,2,\n2,1,\n",
        "{\"squares\": [[[1,2,3],[2,3,1],[3,1,2]], [[1,2],[2,1]]]}",
        "[1 2 3; 2 3 1; 3 1 2]\n[1 2; 2 1]\n",
        "ABCBCACAB\nABBA\n",
        ("\\begin{matrix}1&2&3\\\\2&3&1\\\\3&1&2\\end{matrix} and "
         "\\begin{matrix}a&b\\\\b&a\\end{matrix}"),
    };
    for (size_t i = 0; i < LK_COUNT(forms); i++) {
        expect_square(forms[i], "1 2 3\n2 3 1\n3 1 2\n1 2\n2 1\n", false);
    }
    expect_square("0110\n1001\n0110\n0110\n", "1 2\n2 1\n2 1\n1 2\n1 2\n2 1\n1 2\n2 1\n", true);
}

static void reads_letters_after_the_digits(void **state)
{
    (void)state;
    enum {
        ORDER = 12
    };
    LK_AUTO(lk_buf) line = {0};
    LK_AUTO(lk_buf) rows = {0};
    for (size_t cell = 0; cell < (size_t)ORDER * ORDER; cell++) {
        const size_t symbol = (cell / ORDER + cell) % ORDER;
        lk_buf_printf(&line, "%zx", symbol);
        lk_buf_printf(&rows, "%2zu%c", symbol + 1, (cell + 1) % ORDER == 0 ? '\n' : ' ');
    }
    expect_square(lk_buf_text(&line), lk_buf_text(&rows), true);
}

static void names_the_cause_of_a_refusal(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "found no square"},
        {"no square here\n", "found no square"},
        {"a b\nB a\n", "both capital and small letters"},
        {"x . .\n. y .\n. . .\n", "only 2 of the square's 3 letters"},
        {"a b c\nb c\nc a b\n", "row 2 (line 2) has 2 cells"},
        {"ABCBCACAB\nABCBcACAB\nABCBCACAB\n", "square 2 (line 2)"},
        {"a b\nc a\n", "3 different letters"},
        {"0 -1\n-1 2\n", "0 is ambiguous"},
        {"0 -2\n-2 0\n", "found no square"},
        {"012120210", "read as a whole square: the square is not Latin"},
        {"01212020", "its one line of 8 cells"},
        {"012120201\n01212O201\n012120201\n", "square 2 (line 2)"},
        {"O12120201\n012120201\n", "square 1 (line 1)"},
        {"012120201\n01212020", "square 2 (line 2): not a square"},
        {"1 2\n2 1\n\n1 2 3\n2 3 1\n", "square 2 (line 4): not a square"},
        {"1221\n1..1\n", "square 2 (line 2): the square is not Latin"},
        {"\\begin{matrix}1&2\\\\2&1", "cut off"},
        {"\\begin{matrix}1&2\\\\\n2&\\alpha\\end{matrix}", "line 2 has a cell that is neither"},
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
        LK_AUTO(lk_square_list) list = {0};
        lk_notation notation;
        lk_error err;
        assert_error(lk_square_list_parse(&list, cases[i][0], &notation, &err), &err, LK_E_INPUT,
                     cases[i][1]);
        assert_int_equal(list.count, 0);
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
        cmocka_unit_test(reads_many_squares),
        cmocka_unit_test(reads_letters_after_the_digits),
        cmocka_unit_test(names_the_cause_of_a_refusal),
        cmocka_unit_test(reads_the_largest_order_and_no_larger),
    };
    return run_unit(tests, NULL);
}
