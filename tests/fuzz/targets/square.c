/* Squares as text. What is accepted is a partial Latin square, and survives being printed. */
#include <string.h>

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

void fuzz_one(const fuzz_input *input)
{
    lk_square square;
    lk_error err = {0};
    bool from_zero = false;
    if (!fuzz_accepted(lk_square_parse(&square, input->text, &from_zero, &err), &err)) {
        return;
    }
    REQUIRE(lk_square_check(&square, false, NULL) == LK_OK);
    lk_buf text = {0};
    lk_square again;
    lk_square_print(&text, &square);
    REQUIRE(lk_square_parse(&again, lk_buf_text(&text), &from_zero, NULL) == LK_OK);
    REQUIRE(!from_zero && again.order == square.order);
    REQUIRE(memcmp(again.cells, square.cells, lk_square_size(&square) * sizeof *square.cells) == 0);
    lk_buf_free(&text);
    lk_square_free(&again);
    lk_square_free(&square);
}
