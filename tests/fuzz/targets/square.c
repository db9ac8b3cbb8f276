/* Squares as text. What is accepted is a partial Latin square, and survives being printed. */
#include <string.h>

#include "proto/square/list.h"
#include "proto/square/text.h"
#include "tests/fuzz/fuzz.h"

void fuzz_start(void)
{
    static const char *const forms[] = {
        "1 2 3\n2 . 1\n_ 1 0\n",
        "My square\n1;2;3\n2;;1\n3;1;2\n",
        "# from GAP\nL := [ [ 1 .. 3 ], [ 2,, 1 ], [ 3 ] ];",
        "array([[0., 1.], [1., nan]])",
        "{{1, None}, {null, 1}}",
        "[1 2; 2 1]",
        "132/213/321",
        "3\n1\t\t2\t3\n2\t3\t\t1\n3\t1\t2\n",
        "```\n| 1 | 2 |\n|---|---|\n| 1 | 2 |\n| 2 | * |\n```\n",
        ",,,\n,\"1\",\"2\",\n,\"2\",\"1\",\n",
        "[[1 .. 600]]",
        "0123103223013210\n012120201\n",
        "First\n1 2\n2 1\n\n3\n123/231/312\n",
        "[ 0 -1 -1]\n[-1 -1.0 -1]\n[-1 -1  1]\n",
        "a b c\nb . a\nc a b\n",
        "XYZYZXZXY",
        "\\begin{array}[t]{|c|c|}\\cline{1} %\n\\mathbf{1} & \\cdot\\\\[1pt] &1\\end{array}",
        "\\begin{pmatrix}a&b\\cr b&a\\end{pmatrix}\\begin{matrix}1&2\\\\2&1\\end{matrix}",
    };
    for (size_t i = 0; i < LK_COUNT(forms); i++) {
        fuzz_seed_text(0, forms[i]);
    }
    lk_square cyclic;
    REQUIRE(lk_square_init(&cyclic, 11, NULL) == LK_OK);
    for (size_t cell = 0; cell < lk_square_size(&cyclic); cell++) {
        cyclic.cells[cell] = (uint16_t)((cell / cyclic.order + cell) % cyclic.order);
    }
    lk_buf text = {0};
    lk_square_print(&text, &cyclic);
    fuzz_seed_text(0, lk_buf_text(&text));
    lk_buf_free(&text);
    lk_square_free(&cyclic);
}

static bool same(const lk_square *a, const lk_square *b)
{
    return a->order == b->order &&
           memcmp(a->cells, b->cells, lk_square_size(a) * sizeof *a->cells) == 0;
}

static void check_printing(const lk_square *square)
{
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_square) again = {0};
    bool from_zero = false;
    lk_square_print(&text, square);
    REQUIRE(lk_square_parse(&again, lk_buf_text(&text), &from_zero, NULL) == LK_OK);
    REQUIRE(!from_zero && same(&again, square));
}

void fuzz_one(const fuzz_input *input)
{
    LK_AUTO(lk_square_list) list = {0};
    LK_AUTO(lk_square) as_rows = {0};
    lk_notation notation;
    lk_error err = {0};
    const bool accepted =
        fuzz_accepted(lk_square_list_parse(&list, input->text, &notation, &err), &err);
    REQUIRE(accepted == (list.count > 0));
    const bool has_rows = lk_square_parse(&as_rows, input->text, NULL, NULL) == LK_OK;
    for (size_t cell = 0; has_rows && cell < lk_square_size(&as_rows); cell++) {
        if (as_rows.cells[cell] != LK_EMPTY) {
            REQUIRE(list.count == 1 && same(&as_rows, list.squares));
            break;
        }
    }
    for (size_t i = 0; i < list.count; i++) {
        REQUIRE(lk_square_check(&list.squares[i], list.count > 1, NULL) == LK_OK);
        check_printing(&list.squares[i]);
    }
}
